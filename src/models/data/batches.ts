// One pass over a split, in batches. Their order is a function of the seed and the epoch.
import { Dataset } from "../../dataset/operators/dataset.js";
import type { NdArray } from "../../features/tensors/nd-array.js";
import { formatCount, plural } from "../../support/format.js";
import { ModelError } from "../errors.js";
import { unpacked, type BatchArrays, type SequenceArrays } from "../network/batch.js";
import type { Hparams } from "../network/hparams.js";

import type { IdExample, TrainingData } from "./training-data.js";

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

/** What becomes of an example under `max_length`, or why nothing does. */
function fitted(
  example: IdExample,
  { task: { kind }, packedLength }: TrainingData,
  maxLength: number,
): IdExample[] | string {
  const { inputs, targets } = example;
  const limit = Math.max(maxLength || Infinity, packedLength ?? 0);
  if (targets.length === 0) return "no targets";
  if (kind === "class") return targets[0] < 0 ? "no label" : [{ targets, inputs: inputs.slice(0, limit) }];
  if (Math.max(inputs?.length ?? 0, targets.length) <= limit) return [example];
  if (kind === "text" || packedLength) return `more than ${formatCount(limit)} ids (the hparam max_length)`;
  const pieces = Math.ceil(targets.length / limit);
  return Array.from({ length: pieces }, (_, at) => ({ targets: targets.subarray(at * limit, (at + 1) * limit) }));
}

export async function* batchesOf(data: TrainingData, hparams: Hparams, pass: Pass): AsyncGenerator<BatchArrays> {
  const { split, order, skip = 0 } = pass;
  const leftOut = new Map<string, number>();
  let hasAny = false;
  let room = (pass.aboutBatches ?? Infinity) * hparams.batchSize;
  let examples = Dataset.from(async function* () {
    for await (const example of data.examples(split, order?.seed).atEpoch(order?.epoch ?? 0)) {
      const result = fitted(example, data, hparams.maxLength);
      hasAny ||= typeof result !== "string";
      if (typeof result === "string") {
        if (!leftOut.has(result)) pass.onNotice(`Examples with ${result} are left out of ${split}.`);
        leftOut.set(result, (leftOut.get(result) ?? 0) + 1);
        continue;
      }
      for (const piece of result) {
        yield piece;
        room -= hparams.useFixedBatchSize ? 1 : Math.max(piece.inputs?.length ?? 0, piece.targets.length);
        if (room <= 0) return;
      }
    }
  });
  if (order) examples = examples.shuffle(hparams.shuffleBufferSize, { seed: order.seed }).atEpoch(order.epoch);
  const batches = hparams.useFixedBatchSize
    ? examples.paddedBatch(hparams.batchSize, { dtypes: "int32" })
    : examples.batchByTokens(hparams.batchSize, { dtypes: "int32" });
  for await (const batch of batches.skip(skip)) yield arraysOf(batch as Record<string, NdArray<"int32">>, data, split);

  const reasons = [...leftOut].map(([reason, count]) => `${plural(count, "example")} with ${reason}`).join(", and ");
  if (!hasAny)
    throw new ModelError(
      `The split ${split} of ${data.name} has ${reasons ? `only ${reasons}` : "no examples"}. --train_split and --eval_split name others.`,
    );
  if (reasons) pass.onNotice(`Left out of ${split}: ${reasons}.`);
}

function arraysOf(batch: Record<string, NdArray<"int32">>, { task, name }: TrainingData, split: string): BatchArrays {
  const checked = (side: string, limit: number): Int32Array => {
    const { data } = batch[side];
    const odd = data.find((id) => id < 0 || id >= limit);
    if (odd === undefined) return data;
    throw new ModelError(
      `The split ${split} of ${name} has the id ${odd} in its ${side}, which go from 0 to ${limit - 1}. ` +
        "Is it the right vocabulary? `t2t verify` checks the data.",
    );
  };
  const sequencesOf = (side: string): SequenceArrays => {
    const sequences = unpacked(checked(side, task.vocabSize), batch[side].shape[0]);
    const [segments, positions] = [batch[`${side}_segmentation`], batch[`${side}_position`]];
    return segments ? { ...sequences, segments: segments.data, positions: positions.data } : sequences;
  };
  const inputs = task.kind === "language_model" ? undefined : sequencesOf("inputs");
  if (task.kind === "class") return { inputs, labels: checked("targets", task.labels.length) };
  return { inputs, targets: sequencesOf("targets") };
}
