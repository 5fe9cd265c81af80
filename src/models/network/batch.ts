// What a model is given: first as arrays, then as tensors.
import type { Tensor2D } from "../backend/types.js";
import { PAD_ID } from "../../../encoders/core/text-encoder.js";
import { tf } from "../backend/backend.js";

/** Padded rows of ids. Each tensor is int32, of the shape [rows, length]. */
export interface Sequences {
  /** The ids in the vocabulary. */
  ids: Tensor2D;
  /** 0 on padding, and else the number of the example within its row: 1, or in a pack 1, 2, ... */
  segments: Tensor2D;
  /** From 0 in each example. */
  positions: Tensor2D;
}

/** What a model computes from. */
export interface Batch {
  /** A language model has none. */
  inputs?: Sequences;
  /** At each place of the targets, the id before it, or 0 at an example's start. A class problem has none. */
  history?: Sequences;
}

export type SequenceArrays = Record<keyof Sequences, Int32Array> & { rows: number; length: number };

export interface BatchArrays {
  inputs?: SequenceArrays;
  targets?: SequenceArrays;
  labels?: Int32Array;
}

/** Rows of one example each, from their ids with padding at the end. */
export function unpacked(ids: Int32Array, rows: number): SequenceArrays {
  if (ids.length === 0) ids = new Int32Array(rows);
  const length = ids.length / rows;
  const segments = ids.map((id) => (id === PAD_ID ? 0 : 1));
  return { rows, length, ids, segments, positions: ids.map((_, at) => at % length) };
}

export function padded(rows: readonly (readonly number[])[]): SequenceArrays {
  const length = rows.reduce((longest, row) => Math.max(longest, row.length), 0);
  const ids = new Int32Array(rows.length * length);
  rows.forEach((row, at) => ids.set(row, at * length));
  return unpacked(ids, rows.length);
}

export function historyOf(targets: SequenceArrays): SequenceArrays {
  const { ids, positions, length } = targets;
  return { ...targets, ids: ids.map((_, at) => (positions[at] === 0 || at % length === 0 ? PAD_ID : ids[at - 1])) };
}

export function tensorsOf({ ids, segments, positions, rows, length }: SequenceArrays): Sequences {
  const tensor = (values: Int32Array): Tensor2D => tf.tensor2d(values, [rows, length], "int32");
  return { ids: tensor(ids), segments: tensor(segments), positions: tensor(positions) };
}
