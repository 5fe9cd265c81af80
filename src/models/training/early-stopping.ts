// Stops a run when a metric of its evaluations has reached a plateau.
import { UsageError } from "../../support/errors.js";
import type { Measurement, TrainOptions } from "./options.js";

const DEFAULT_DELTA = 0.1;
const FALLING_METRICS = ["loss", "perplexity"];
const BLEU_METRICS = ["bleu_uncased", "bleu_cased"];
const METRICS = [...FALLING_METRICS, "accuracy", ...BLEU_METRICS];

export interface EarlyStopping {
  metric: string;
  steps: number;
  delta: number;
  minimize: boolean;
}

/** Undefined if the options ask for none. */
export function earlyStoppingOf(options: TrainOptions): EarlyStopping | undefined {
  const { evalEarlyStoppingSteps: steps, evalEarlyStoppingMetric: named } = options;
  const { evalEarlyStoppingMetricDelta: delta, evalEarlyStoppingMetricMinimize: minimize } = options;
  if (steps === undefined) {
    if ((named ?? delta ?? minimize) === undefined) return undefined;
    throw new UsageError("Early stopping needs --eval_early_stopping_steps, the number of steps to wait for a gain.");
  }
  // Tensor2Tensor's names are paths, such as metrics-my_problem/targets/accuracy.
  const metric = (named ?? "loss").split("/").at(-1)!;
  if (!METRICS.includes(metric))
    throw new UsageError(`--eval_early_stopping_metric takes one of ${METRICS.join(", ")}, not "${named}".`);
  if (BLEU_METRICS.includes(metric) && options.bleuSource === undefined)
    throw new UsageError(`Early stopping by ${metric} needs --bleu_source and --bleu_ref.`);
  return { metric, steps, delta: delta ?? DEFAULT_DELTA, minimize: minimize ?? FALLING_METRICS.includes(metric) };
}

export const needsEvalSplit = ({ metric }: EarlyStopping): boolean => !BLEU_METRICS.includes(metric);

/**
 * The baseline is the latest evaluation that is at least `steps` older than the last. The metric is on a plateau if no
 * evaluation since then has beaten the baseline by `delta`.
 */
export function isOnPlateau(evaluations: readonly Measurement[], rule: EarlyStopping): boolean {
  const measured = evaluations.filter(({ metrics }) => rule.metric in metrics);
  const lastStep = measured.at(-1)?.step ?? 0;
  const baseline = measured.findLast(({ step }) => lastStep - step >= rule.steps);
  if (!baseline) return false;
  const direction = rule.minimize ? -1 : 1;
  const beatsBaseline = ({ step, metrics }: Measurement): boolean => {
    const gain = direction * (metrics[rule.metric] - baseline.metrics[rule.metric]);
    return step > baseline.step && gain > 0 && gain >= rule.delta;
  };
  return !measured.some(beatsBaseline);
}
