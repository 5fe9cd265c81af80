// A language model's example as columns. `transformers` shifts the labels itself, so label i is the id at place i.
import { IntList } from "../../../encoders/core/growing.js";
import type { Example, Feature } from "../../records/example.js";
import { RecordError } from "../../records/framing.js";
import type { ExampleBatch } from "../example-batch.js";
import { LOSS_MASK, type Schema } from "../shard-format.js";
import type { Cell, Column, ColumnValues, NumberLists } from "./columns.js";

/** The label that PyTorch's loss leaves out. */
const IGNORED = -100;

/** How one feature, with those that accompany it, becomes columns and comes back from them. */
export interface Mapping {
  columns: Column[];
  write(batch: ExampleBatch): ColumnValues[];
  read(cells: Cell[]): Example;
}

export const idColumn = (name: string): Column => ({ name, type: "int32", isList: true });

export const int64s = (values: number[]): Feature => ({ kind: "int64", values });

export function listsOf(batch: ExampleBatch, name: string): NumberLists {
  const { ids, starts } = batch.ids(name);
  return { values: ids, starts };
}

export function languageModelMapping({ hasLossMask = false, packedLength }: Schema): Mapping {
  const isPacked = packedLength !== undefined;
  const names = ["input_ids"];
  if (hasLossMask || isPacked) names.push("labels");
  if (isPacked) names.push("position_ids", "seq_lengths");
  return {
    columns: names.map(idColumn),

    write(batch) {
      const ids = listsOf(batch, "targets");
      if (names.length === 1) return [ids];
      const labels = { values: ids.values.slice(), starts: ids.starts };
      if (hasLossMask) ignoreUnmasked(labels, companionOf(batch, LOSS_MASK, ids));
      if (!isPacked) return [ids, labels];
      const lengths = markBoundaries(labels, companionOf(batch, "targets_segmentation", ids));
      return [ids, labels, companionOf(batch, "targets_position", ids), lengths];
    },

    read(cells) {
      const [ids, labels = ids, positions = ids, lengths = [ids.length]] = cells as number[][];
      const total = lengths.reduce((sum, length) => (length < 0 ? NaN : sum + length), 0);
      if ([labels.length, positions.length, total].some((length) => length !== ids.length))
        throw new RecordError("the columns of a row differ in length. The file is damaged.");
      const example: Example = { targets: int64s(ids) };
      if (hasLossMask) example[LOSS_MASK] = int64s(labels.map((label) => (label === IGNORED ? 0 : 1)));
      if (isPacked) {
        example.targets_segmentation = int64s(lengths.flatMap((length, at) => new Array<number>(length).fill(at + 1)));
        example.targets_position = int64s(positions);
      }
      return example;
    },
  };
}

/** A feature that has one value for each id. */
function companionOf(batch: ExampleBatch, name: string, ids: NumberLists): NumberLists {
  const lists = listsOf(batch, name);
  if (lists.starts.every((start, row) => start === ids.starts[row])) return lists;
  throw new RecordError(`An example's ${name} is not as long as its targets.`);
}

function ignoreUnmasked({ values: labels }: NumberLists, { values: mask }: NumberLists): void {
  for (let at = 0; at < labels.length; at++) if (mask[at] === 0) labels[at] = IGNORED;
}

/**
 * Takes the label off each example's first id, which would otherwise be predicted from the example before it.
 * Returns the lengths of each pack's examples.
 */
function markBoundaries({ values: labels }: NumberLists, { values: segments, starts }: NumberLists): NumberLists {
  const lengths = new IntList();
  const lengthStarts = new Int32Array(starts.length);
  for (let row = 1; row < starts.length; row++) {
    const packEnd = starts[row];
    let start = starts[row - 1];
    while (start < packEnd) {
      let end = start + 1;
      while (end < packEnd && segments[end] === segments[start]) end++;
      labels[start] = IGNORED;
      lengths.push(end - start);
      start = end;
    }
    lengthStarts[row] = lengths.length;
  }
  return { values: lengths.view(), starts: lengthStarts };
}
