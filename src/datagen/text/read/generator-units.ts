// The units that call a problem's generators, which the stages `read` and `generate` share.
import type { TextEncoder } from "../../../../encoders/core/text-encoder.js";
import type { Job } from "../../job/job.js";
import type { Attempt } from "../../job/stage.js";
import type { ChunkInfo } from "../chunks/chunk.js";
import { callsOf } from "../plan.js";
import { runGenerator } from "./run-generator.js";
import { SampleCollector } from "./sample-collector.js";
import { untilEnoughRead } from "./trial-sample.js";

/** Parts differ in size, so each worker gets many units. */
const UNITS_FOR_A_WORKER = 16;

/** Whole calls, one after another on one instance of the problem, which may carry state from split to split. */
type WholeUnit = { kind: "whole"; calls: number[] };
/** The parts of one call from `first` up to `end`. */
type PartsUnit = { kind: "parts"; call: number; first: number; end: number };

export type GeneratorUnit = WholeUnit | PartsUnit;

export function planGeneratorUnits(job: Job, calls: number[]): GeneratorUnit[] {
  const { locator, options } = job.spec;
  const units: GeneratorUnit[] = [];
  const whole: number[] = [];
  for (const call of calls) {
    const { parts, limit } = callsOf(job)[call];
    if (!parts || limit !== undefined || !locator || options.dryRunDir !== undefined) {
      whole.push(call);
      continue;
    }
    const step = Math.ceil(parts.length / (UNITS_FOR_A_WORKER * options.workers));
    for (let first = 0; first < parts.length; first += step)
      units.push({ kind: "parts", call, first, end: Math.min(parts.length, first + step) });
  }
  return whole.length > 0 ? [...units, { kind: "whole", calls: whole }] : units;
}

export async function runGeneratorUnit(
  unit: GeneratorUnit,
  attempt: Attempt,
  encoders: Record<string, TextEncoder> = {},
): Promise<ChunkInfo[]> {
  const chunks: ChunkInfo[] = [];
  for (const index of unit.kind === "whole" ? unit.calls : [unit.call]) {
    const call = callsOf(attempt.job)[index];
    const parts = unit.kind === "whole" ? { first: 0, end: call.parts?.length ?? 1 } : unit;
    const collector = new SampleCollector(attempt, index);
    await untilEnoughRead(runGenerator({ attempt, call, collector, encoders }, parts));
    for (const chunk of await collector.finish()) chunks.push(chunk);
  }
  return chunks;
}
