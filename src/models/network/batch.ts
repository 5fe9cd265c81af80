// What a model is given: first as arrays, then as tensors.
import type { Tensor2D } from "../backend/types.js";
import { tf } from "../backend/backend.js";
import type { SpecialIds } from "./special-ids.js";

/** Padded rows of ids. Each tensor is int32, of the shape [rows, length]. */
export interface Sequences {
  /** The ids in the vocabulary. Padding may hold a real token's id, so tell it by `segments`. */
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
  /**
   * At each place of the targets, the id before it. An example starts with the id that fills the padding, which is 0 in
   * our own vocabularies. A class problem has none.
   */
  history?: Sequences;
}

export type SequenceArrays = Record<keyof Sequences, Int32Array> & { rows: number; length: number };

export interface BatchArrays {
  inputs?: SequenceArrays;
  targets?: SequenceArrays;
  /** If given, the loss is only on the places of `targets` where this has 1. */
  lossMask?: Int32Array;
  labels?: Int32Array;
}

/** Marks the places after a row's end while a batch is put together. No vocabulary has this id. */
export const NO_TOKEN = -1;

type Padding = Pick<SpecialIds, "padId" | "fillerId">;

/** Rows of one example each, from their ids with `NO_TOKEN` after the end of each. */
export function unpacked(marked: Int32Array, rows: number, { padId, fillerId }: Padding): SequenceArrays {
  // A tensor needs at least one column.
  if (marked.length === 0) marked = new Int32Array(rows).fill(NO_TOKEN);
  const length = marked.length / rows;
  const ids = marked.map((id) => (id === NO_TOKEN ? fillerId : id));
  const segments = marked.map((id) => (id === NO_TOKEN || id === padId ? 0 : 1));
  return { rows, length, ids, segments, positions: ids.map((_, at) => at % length) };
}

export function padded(rows: readonly (readonly number[])[], padding: Padding): SequenceArrays {
  const length = rows.reduce((longest, row) => Math.max(longest, row.length), 0);
  const marked = new Int32Array(rows.length * length).fill(NO_TOKEN);
  rows.forEach((row, at) => marked.set(row, at * length));
  return unpacked(marked, rows.length, padding);
}

export function historyOf(targets: SequenceArrays, { fillerId }: Padding): SequenceArrays {
  const { ids, positions, length } = targets;
  const startsExample = (at: number): boolean => positions[at] === 0 || at % length === 0;
  return { ...targets, ids: ids.map((_, at) => (startsExample(at) ? fillerId : ids[at - 1])) };
}

export function tensorsOf({ ids, segments, positions, rows, length }: SequenceArrays): Sequences {
  const tensor = (values: Int32Array): Tensor2D => tf.tensor2d(values, [rows, length], "int32");
  return { ids: tensor(ids), segments: tensor(segments), positions: tensor(positions) };
}
