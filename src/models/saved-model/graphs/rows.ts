// Padded rows of ids in a graph.
import { NO_TOKEN } from "../../network/batch.js";
import type { Value } from "../format/value.js";

/** Rows that start in the first column. There is at least one column. */
export interface Rows {
  /** [rows, length], with `NO_TOKEN` after the end of each. */
  marked: Value;
  /** [rows] */
  lengths: Value;
}

/** Takes the padding, which `isId` does not mark, from both ends of each row. A row keeps at most `maxLength` ids. */
export function trimmed(ids: Value, isId: Value, maxLength = 0): Rows {
  const { graph } = ids;
  const width = ids.size(1);
  const columns = graph.range(width);
  const starts = isId.choose(columns, width).reduce("Min", 1).atMost(width);
  const ends = isId.choose(columns.add(1), 0).reduce("Max", 1).atLeast(0);
  const wholeLengths = ends.sub(starts).atLeast(0);
  const lengths = maxLength > 0 ? wholeLengths.atMost(maxLength) : wholeLengths;
  const kept = graph.range(lengths.reduce("Max", 0).atLeast(1));
  // A place after a row's end reads from a further column, which holds the mark.
  const sources = kept.less(lengths.expand(1)).choose(kept.add(starts.expand(1)), width);
  const marks = graph.fill([ids.size(0), 1], NO_TOKEN, "int32");
  return { marked: ids.concat(marks, 1).gatherInRows(sources), lengths };
}

/** `ids` with `replacement` for each `NO_TOKEN`. */
export function unmarked(ids: Value, replacement: number): Value {
  return ids.notEqual(NO_TOKEN).choose(ids, replacement);
}

/** Where `ids` has neither `NO_TOKEN` nor the padding id. */
export function isToken(ids: Value, padId: number | undefined): Value {
  const isUnmarked = ids.notEqual(NO_TOKEN);
  return padId === undefined ? isUnmarked : isUnmarked.and(ids.notEqual(padId));
}
