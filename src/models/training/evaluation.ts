import { setImmediate } from "node:timers/promises";
import { trimWhiteSpace } from "../../../encoders/core/white-space.js";
import { UsageError } from "../../support/errors.js";
import { resolvePath } from "../../support/files.js";
import { bleu } from "../bleu/bleu.js";
import { alignSentences, readSentences } from "../bleu/sentences.js";
import { batchesOf } from "../data/batches.js";
import type { TrainingData } from "../data/training-data.js";
import { predictSettings } from "../decoding/options.js";
import { encodeInputs, predict } from "../decoding/predict.js";
import type { BatchArrays } from "../network/batch.js";
import type { Network } from "../network/network.js";
import { emptyTally, type Tally } from "../network/softmax-loss.js";
import { earlyStoppingOf, needsEvalSplit } from "./early-stopping.js";
import type { TrainOptions } from "./options.js";

const EVAL_SPLITS = ["eval", "validation", "dev", "test"];

export function defaultEvalSplit({ splitNames }: TrainingData): string | undefined {
  return EVAL_SPLITS.find((name) => splitNames.includes(name));
}

const HOLD_OUT = '--train_split="train[:90%]" with --eval_split="train[90%:]" holds out a part of train.';

type Metrics = Record<string, number>;
/** Gives nothing if the run is stopped meanwhile. */
export type Evaluate = () => Promise<Metrics | undefined>;

export function metricsOf({ targets, loss, correct }: Tally): Metrics {
  return { loss: loss / targets, accuracy: correct / targets, perplexity: Math.exp(loss / targets) };
}

/** Whatever could be wrong with the evaluation shows here, before any training. Undefined if there is none. */
export async function prepareEvaluation(
  network: Network,
  data: TrainingData,
  options: TrainOptions,
  onNotice: (message: string) => void,
): Promise<Evaluate | undefined> {
  const { schedule, evalSteps, stopThreshold, bleuSource, signal, trainSplit = "train" } = options;
  // A slice that makes no sense is refused here.
  if (schedule !== "evaluate") data.examples(trainSplit);
  const split = options.evalSplit ?? defaultEvalSplit(data);
  const earlyStopping = earlyStoppingOf(options);
  const hasNothing = split === undefined && bleuSource === undefined;
  if (schedule === "train" || hasNothing) {
    const why = hasNothing ? `${data.name} has no eval split. ${HOLD_OUT}` : "--schedule=train has none.";
    if (schedule === "evaluate" || stopThreshold !== undefined || earlyStopping)
      throw new UsageError(`That needs an evaluation, and ${why}`);
    if (schedule !== "train" || bleuSource !== undefined) onNotice(`Nothing is evaluated: ${why}`);
    return undefined;
  }
  if (split === undefined && earlyStopping && needsEvalSplit(earlyStopping))
    throw new UsageError(`Early stopping by ${earlyStopping.metric} needs an eval split. ${HOLD_OUT}`);
  if (split === "test" && options.evalSplit === undefined)
    onNotice(`Evaluating on test, which is not for choosing settings. ${HOLD_OUT}`);
  const translate = bleuSource === undefined ? undefined : await prepareBleu(network, data, options);
  const batches = (): AsyncIterable<BatchArrays> | [] =>
    split === undefined ? [] : batchesOf(data, network.hparams, { split, aboutBatches: evalSteps, onNotice });
  for await (const _ of batches()) break;
  if (schedule !== "evaluate" && split !== undefined && data.overlap(trainSplit, split))
    onNotice(`The eval split ${split} has examples that are trained on, in ${trainSplit}. ${HOLD_OUT}`);

  return async () => {
    const tally = emptyTally();
    try {
      for await (const batch of batches()) {
        network.score(batch, tally);
        await setImmediate();
        signal?.throwIfAborted();
      }
      return { ...(split !== undefined && metricsOf(tally)), ...(await translate?.()) };
    } catch (error) {
      if (signal?.aborted && error === signal.reason) return undefined;
      throw error;
    }
  };
}

async function prepareBleu(
  network: Network,
  { codec, task, name }: TrainingData,
  options: TrainOptions,
): Promise<Evaluate> {
  if (task.kind !== "text") throw new UsageError(`BLEU is for problems from text to text, and ${name} is none.`);
  const source = resolvePath(options.bleuSource!);
  const reference = resolvePath(options.bleuRef!);
  const sources = (await readSentences(source)).map(trimWhiteSpace);
  const references = await readSentences(reference);
  alignSentences({ file: source, lines: sources }, { file: reference, lines: references });
  const placeOf = (index: number): string => `${source}, line ${index + 1}`;
  const run = {
    network,
    codec,
    settings: predictSettings(options.decodeHparams),
    placeOf,
    onProgress: () => options.signal?.throwIfAborted(),
  };
  encodeInputs(sources, run);
  return async () => {
    const outputs = (await predict(sources, run)).map(({ output }) => output);
    return { bleu_uncased: bleu(outputs, references, { cased: false }), bleu_cased: bleu(outputs, references) };
  };
}
