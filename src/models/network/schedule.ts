// The learning rate, as a product of Tensor2Tensor's named factors.
import { UsageError } from "../../support/errors.js";

export interface Schedule {
  learningRateSchedule: string;
  learningRateConstant: number;
  learningRateWarmupSteps: number;
  hiddenSize: number;
}

const FACTORS = new Map<string, (schedule: Schedule, step: number) => number>([
  ["constant", ({ learningRateConstant }) => learningRateConstant],
  ["linear_warmup", ({ learningRateWarmupSteps: warmup }, step) => Math.min(1, step / warmup)],
  ["rsqrt_decay", ({ learningRateWarmupSteps: warmup }, step) => Math.max(step, warmup) ** -0.5],
  ["rsqrt_normalized_decay", ({ learningRateWarmupSteps: warmup }, step) => Math.max(step / warmup, 1) ** -0.5],
  ["rsqrt_hidden_size", ({ hiddenSize }) => hiddenSize ** -0.5],
]);

const factorsIn = (schedule: string): string[] => schedule.split("*").map((name) => name.trim());

export function checkSchedule(schedule: string): void {
  const unknown = factorsIn(schedule).find((name) => !FACTORS.has(name));
  if (unknown === undefined) return;
  throw new UsageError(
    `learning_rate_schedule has no factor "${unknown}". Join some of these with *: ${[...FACTORS.keys()].join(", ")}.`,
  );
}

/** The first step is 1. */
export function learningRate(schedule: Schedule, step: number): number {
  return factorsIn(schedule.learningRateSchedule).reduce((rate, name) => rate * FACTORS.get(name)!(schedule, step), 1);
}
