// How likely a model finds a given target.
import { setImmediate } from "node:timers/promises";
import { UsageError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";
import { didYouMean } from "../../support/suggest.js";
import { padded, type BatchArrays } from "../network/batch.js";
import { emptyTally } from "../network/softmax-loss.js";
import { atPlace, fitInput, type PredictRun } from "./predict.js";
import { readingHparamsOf } from "../network/hparams.js";

export interface Pair {
  /** A language model needs none. If it gets one, that is a prompt, whose own ids are not scored. */
  input?: string;
  /** A text, or a class by its name or number. */
  target: string;
}

export interface PairScore {
  /** The mean negative log-probability of the target's ids, those that end it included. */
  loss: number;
  /** How many ids that is the mean of. A class counts as one. */
  length: number;
}

function labelOf(target: string, labels: readonly string[]): number {
  if (labels.includes(target)) return labels.indexOf(target);
  if (/^\d+$/.test(target) && Number(target) < labels.length) return Number(target);
  throw new UsageError(`The model has no class ${showValue(target)}.${didYouMean(target, labels)}`);
}

function targetsOf(ids: number[], promptLength: number, run: PredictRun): BatchArrays {
  if (ids.length <= promptLength) throw new UsageError("There is nothing to score.");
  const lossMask = Int32Array.from(ids, (_, at) => Number(at >= promptLength));
  return { targets: padded([fitInput(ids, run)], run.network.specialIds), lossMask };
}

function batchOf({ input, target }: Pair, run: PredictRun): BatchArrays {
  const { network, codec } = run;
  const { task, specialIds } = network;
  if (task.kind === "language_model") {
    const { ids, promptLength } = codec.encodeContinuation(input, target);
    return targetsOf(ids, promptLength, run);
  }
  if (input === undefined) throw new UsageError("This model scores an input and a target, with a tab between them.");
  const inputs = padded([fitInput(codec.encodeInputs(input, readingHparamsOf(network.hparams)), run)], specialIds);
  if (task.kind === "class") return { inputs, labels: Int32Array.of(labelOf(target, task.labels)) };
  return { inputs, ...targetsOf(codec.encodeTargets(target), 0, run) };
}

/** Every pair is checked before the first is scored. */
export async function scorePairs(pairs: readonly Pair[], run: PredictRun): Promise<PairScore[]> {
  for (const [index, pair] of pairs.entries()) atPlace(index, run, () => batchOf(pair, run));
  const scores: PairScore[] = [];
  for (const pair of pairs) {
    const tally = emptyTally();
    run.network.score(batchOf(pair, run), tally);
    scores.push({ loss: tally.loss / tally.targets, length: tally.targets });
    run.onProgress?.(scores.length);
    await setImmediate();
  }
  return scores;
}
