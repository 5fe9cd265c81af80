import { setImmediate } from "node:timers/promises";
import { trimWhiteSpace } from "../../../encoders/white-space.js";
import { UsageError } from "../../support/errors.js";
import { resolvePath } from "../../support/files.js";
import { bleu } from "../bleu/bleu.js";
import { alignSentences, readSentences } from "../bleu/sentences.js";
import { batchesOf } from "../data/batches.js";
import type { TrainingData } from "../data/training-data.js";
import { predictSettings } from "../decoding/options.js";
import { encodeInputs, predict } from "../decoding/predict.js";
import type { Network } from "../network/network.js";
import { emptyTally, type Tally } from "../network/softmax-loss.js";
import type { TrainOptions } from "./options.js";

const EVAL_SPLITS = ["eval", "validation", "dev", "test"];

type Metrics = Record<string, number>;
export type Evaluate = () => Promise<Metrics>;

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
  const { schedule, evalSteps = Infinity, stopThreshold, bleuSource } = options;
  const split = options.evalSplit ?? EVAL_SPLITS.find((name) => data.splitNames.includes(name));
  const hasNothing = split === undefined && bleuSource === undefined;
  if (schedule === "train" || hasNothing) {
    const why = hasNothing
      ? `${data.name} has no eval split. --eval_split="train[90%:]" with --train_split="train[:90%]" makes one.`
      : "--schedule=train has none.";
    if (schedule === "evaluate" || stopThreshold !== undefined)
      throw new UsageError(`That needs an evaluation, and ${why}`);
    if (schedule !== "train") onNotice(`Nothing is evaluated: ${why}`);
    return undefined;
  }
  if (split === "test" && options.evalSplit === undefined)
    onNotice('Evaluating on test. To choose settings, hold out a slice of train, as with --eval_split="train[90%:]".');
  const translate = bleuSource === undefined ? undefined : await prepareBleu(network, data, options);
  if (split === undefined) return translate;
  const batches = (): ReturnType<typeof batchesOf> => batchesOf(data, network.hparams, { split, onNotice });
  for await (const _ of batches()) break;

  return async () => {
    const tally = emptyTally();
    let done = 0;
    for await (const batch of batches()) {
      network.score(batch, tally);
      if (++done >= evalSteps) break;
      await setImmediate();
    }
    return { ...metricsOf(tally), ...(await translate?.()) };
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
  const run = { network, codec, settings: predictSettings(options.decodeHparams), placeOf };
  encodeInputs(sources, run);
  return async () => {
    const outputs = (await predict(sources, run)).map(({ output }) => output);
    return { bleu_uncased: bleu(outputs, references, { cased: false }), bleu_cased: bleu(outputs, references) };
  };
}
