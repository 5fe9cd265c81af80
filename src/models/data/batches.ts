// One pass over a split, in batches. Their order is a function of the seed and the epoch.
import { Dataset } from "../../dataset/operators/dataset.js";
import type { NdArray } from "../../features/tensors/nd-array.js";
import { formatCount, plural } from "../../support/format.js";
import { ModelError } from "../errors.js";
import { NO_TOKEN, unpacked, type BatchArrays, type SequenceArrays } from "../network/batch.js";
import { readingHparamsOf, type Hparams } from "../network/hparams.js";
import type { IdExample, TrainingData } from "./training-data.js";
import { LOSS_MASK } from "../../formats/shard-format.js";

export interface Pass {
  split: string;
  /** Without this, the examples come in stored order. */
  order?: { seed: number; epoch: number };
  /** How many batches to step over. */
  skip?: number;
  /** Takes only the first examples, enough for about so many batches. The first batches of all would be of like length. */
  aboutBatches?: number;
  /** Told what is left out, and at the end how much. */
  onNotice(message: string): void;
}

const hasLoss = (example: IdExample): boolean => example[LOSS_MASK]?.includes(1) ?? true;

/** The examples that `example` becomes under `max_length`, or the reason why it is left out. */
function fitToLength(example: IdExample, data: TrainingData, maxLength: number): IdExample[] | string {
  const { task, packedLength } = data;
  const { inputs, targets } = example;
  const limit = Math.max(maxLength || Infinity, packedLength ?? 0);
  if (targets.length === 0) return "no targets";
  if (!hasLoss(example)) return "nothing to learn";
  if (task.kind === "class") return targets[0] < 0 ? "no label" : [{ targets, inputs: inputs.slice(0, limit) }];
  if (Math.max(inputs?.length ?? 0, targets.length) <= limit) return [example];
  if (task.kind === "text" || packedLength) return `more than ${formatCount(limit)} ids (the hparam max_length)`;
  const count = Math.ceil(targets.length / limit);
  const cut = (at: number): IdExample =>
    Object.fromEntries(
      Object.entries(example).map(([name, ids]) => [name, ids.subarray(at * limit, (at + 1) * limit)]),
    );
  return Array.from({ length: count }, (_, at) => cut(at)).filter(hasLoss);
}

export function checkIds(example: IdExample, { task, name }: TrainingData, split: string): void {
  const limits = {
    inputs: task.inputVocabSize ?? task.vocabSize,
    targets: task.kind === "class" ? task.labels.length : task.vocabSize,
  };
  for (const [side, limit] of Object.entries(limits)) {
    const outOfRange = example[side]?.find((id) => id < 0 || id >= limit);
    if (outOfRange === undefined) continue;
    throw new ModelError(
      `The split ${split} of ${name} has the id ${outOfRange} in its ${side}, which go from 0 to ${limit - 1}. ` +
        "Is it the right vocabulary? `t2t verify` checks the data.",
    );
  }
}

/** What one pass has made of a split's examples. */
interface Counts {
  kept: number;
  /** By reason. */
  leftOut: Map<string, number>;
}

async function* examplesOf(
  data: TrainingData,
  hparams: Hparams,
  pass: Pass,
  counts: Counts,
): AsyncGenerator<IdExample> {
  const { split, order } = pass;
  let room = (pass.aboutBatches ?? Infinity) * hparams.batchSize;
  for await (const stored of data.examples(split, order?.seed, readingHparamsOf(hparams)).atEpoch(order?.epoch ?? 0)) {
    const result = fitToLength(stored, data, hparams.maxLength);
    if (typeof result === "string") {
      if (!counts.leftOut.has(result)) pass.onNotice(`Examples with ${result} are left out of ${split}.`);
      counts.leftOut.set(result, (counts.leftOut.get(result) ?? 0) + 1);
      continue;
    }
    counts.kept++;
    for (const example of result) {
      checkIds(example, data, split);
      yield example;
      room -= hparams.useFixedBatchSize ? 1 : Math.max(example.inputs?.length ?? 0, example.targets.length);
      if (room <= 0) return;
    }
  }
}

export async function* batchesOf(data: TrainingData, hparams: Hparams, pass: Pass): AsyncGenerator<BatchArrays> {
  const { split, order, skip = 0 } = pass;
  const counts: Counts = { kept: 0, leftOut: new Map() };
  let examples = Dataset.from(() => examplesOf(data, hparams, pass, counts));
  if (order) examples = examples.shuffle(hparams.shuffleBufferSize, { seed: order.seed }).atEpoch(order.epoch);
  const paddingValues = { targets: NO_TOKEN, ...(data.task.kind !== "language_model" && { inputs: NO_TOKEN }) };
  const batches = hparams.useFixedBatchSize
    ? examples.paddedBatch(hparams.batchSize, { dtypes: "int32", paddingValues })
    : examples.batchByTokens(hparams.batchSize, { dtypes: "int32", paddingValues });
  for await (const batch of batches.skip(skip)) yield arraysOf(batch as Record<string, NdArray<"int32">>, data);

  const reasons = [...counts.leftOut]
    .map(([reason, count]) => `${plural(count, "example")} with ${reason}`)
    .join(", and ");
  if (counts.kept === 0)
    throw new ModelError(
      `The split ${split} of ${data.name} has ${reasons ? `only ${reasons}` : "no examples"}. --train_split and --eval_split name others.`,
    );
  if (reasons) pass.onNotice(`Left out of ${split}: ${reasons}.`);
}

function arraysOf(batch: Record<string, NdArray<"int32">>, { task, codec }: TrainingData): BatchArrays {
  const sequencesOf = (side: string): SequenceArrays => {
    const sequences = unpacked(batch[side].data, batch[side].shape[0], codec.specialIds);
    const segments = batch[`${side}_segmentation`];
    const positions = batch[`${side}_position`];
    return segments ? { ...sequences, segments: segments.data, positions: positions.data } : sequences;
  };
  const inputs = task.kind === "language_model" ? undefined : sequencesOf("inputs");
  if (task.kind === "class") return { inputs, labels: batch.targets.data };
  return { inputs, targets: sequencesOf("targets"), lossMask: batch[LOSS_MASK]?.data };
}
