// Predictions for the examples of a stored split, each beside its input and its right target.
import { unpack } from "../../dataset/open/packing.js";
import { LOSS_MASK } from "../../formats/shard-format.js";
import type { Example } from "../../records/example.js";
import { formatCount } from "../../support/format.js";
import { checkIds } from "../data/batches.js";
import type { IdExample, TrainingData } from "../data/training-data.js";
import { atPlace, fitInput, predictIds, type PredictRun, type Prediction } from "./predict.js";
import { readingHparamsOf } from "../network/hparams.js";

/** Examples are sorted by length, and then batched, within groups of this many. */
const GROUP_SIZE = 256;

export interface Comparison {
  input: string;
  prediction: Prediction;
  target: string;
}

/** The ids that the model is given, with their text and that of the right answer. */
interface Question extends Omit<Comparison, "prediction"> {
  ids: number[];
}

function examplesInPack(pack: IdExample): IdExample[] {
  const features = Object.entries(pack).map(([name, ids]) => [name, { kind: "int64", values: [...ids] }]);
  return unpack(Object.fromEntries(features) as Example).map((example) =>
    Object.fromEntries(
      Object.entries(example).map(([name, { values }]) => [name, Int32Array.from(values as number[])]),
    ),
  );
}

/** A language model is prompted with all that comes before the last answer, or without a loss mask with half of the text. */
function promptLengthOf(example: IdExample): number {
  const mask = example[LOSS_MASK];
  return mask ? mask.lastIndexOf(0, mask.lastIndexOf(1)) + 1 : Math.floor(example.targets.length / 2);
}

function questionOf(example: IdExample, { network, codec }: PredictRun): Question {
  const { task } = network;
  const targets = [...example.targets];
  if (task.kind === "language_model") {
    const ids = codec.withoutStart(targets.slice(0, promptLengthOf(example)));
    return { ids, input: codec.decodeTargets(ids), target: codec.decodeStoredTargets(targets) };
  }
  const ids = [...example.inputs];
  const target = task.kind === "class" ? (task.labels[targets[0]] ?? "") : codec.decodeStoredTargets(targets);
  return { ids, input: codec.decodeInputs(ids), target };
}

/** Takes the first `limit` examples of `split`, in stored order, and gives them in groups. */
export async function* predictSplit(
  data: TrainingData,
  split: string,
  limit: number,
  run: PredictRun,
): AsyncGenerator<Comparison[]> {
  const placeOf = (index: number): string => `Example ${formatCount(index + 1)} of ${split}`;
  let count = 0;
  let group: Question[] = [];
  const answerGroup = async (): Promise<Comparison[]> => {
    const firstIndex = count - group.length;
    const onProgress = (done: number): void => run.onProgress?.(firstIndex + done);
    const rows = group.map(({ ids }, at) => atPlace(firstIndex + at, { placeOf }, () => fitInput(ids, run)));
    const predictions = await predictIds(rows, { ...run, firstIndex, onProgress });
    const comparisons = group.map(({ input, target }, at) => ({ input, prediction: predictions[at], target }));
    group = [];
    return comparisons;
  };
  for await (const stored of data.examples(split, undefined, readingHparamsOf(run.network.hparams))) {
    const examples = data.packedLength === undefined ? [stored] : examplesInPack(stored);
    for (const example of examples.slice(0, limit - count)) {
      // A class of -1 means that the example has no label.
      checkIds(data.task.kind === "class" ? { inputs: example.inputs } : example, data, split);
      group.push(questionOf(example, run));
      count++;
    }
    if (count >= limit) break;
    if (group.length >= GROUP_SIZE) yield await answerGroup();
  }
  yield await answerGroup();
}
