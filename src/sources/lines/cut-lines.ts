// Finds where each line of some bytes starts and ends. Most lines need no trimming, and the two loops that pass over
// those call nothing, since V8 is slow to optimise a loop with calls in it.
import type { Reading } from "../read-options.js";
import { CR, trimmedEnd, trimmedStart } from "../text/utf8.js";
import { IS_VISIBLE_ASCII } from "../trimming.js";
import { lineEnds } from "./line-ends.js";

export type LineRules = Pick<Reading, "trim" | "keepCarriageReturns">;

/**
 * Writes the bounds of up to `rows` lines of `bytes` to `bounds`, `stride` numbers apart, with `offset` added.
 * Returns the count of lines, and where the next one starts. A `\r` that is dropped is closed up in place.
 */
export function cutLines(
  bytes: Buffer,
  { trim, keepCarriageReturns }: LineRules,
  rows: number,
  bounds: Int32Array,
  stride = 2,
  offset = 0,
): { rows: number; end: number } {
  const ends = endsOfLines(bytes).subarray(0, rows);
  setBounds(ends, bounds, stride, offset);
  const returnFrom = (start: number): number => {
    const found = keepCarriageReturns ? -1 : bytes.indexOf(CR, start);
    return found < 0 ? bytes.length : found;
  };
  let nextReturn = returnFrom(0);
  for (let row = nextOddLine(bytes, ends, 0, nextReturn); row < ends.length;) {
    let start = row === 0 ? 0 : ends[row - 1] + 1;
    let end = ends[row];
    if (trim) start = trimmedStart(bytes, start, end);
    if (trim) end = trimmedEnd(bytes, start, end);
    else if (start < end && bytes[end - 1] === CR) end--;
    if (nextReturn < start) nextReturn = returnFrom(start);
    if (nextReturn < end) end = dropReturns(bytes, nextReturn, end);
    if (nextReturn < ends[row]) nextReturn = returnFrom(ends[row]);
    bounds[row * stride] = offset + start;
    bounds[row * stride + 1] = offset + end;
    row = nextOddLine(bytes, ends, row + 1, nextReturn);
  }
  return { rows: ends.length, end: Math.min((ends.at(-1) ?? -1) + 1, bytes.length) };
}

/** The last line may have no `\n`. */
function endsOfLines(bytes: Buffer): Int32Array {
  const ends = lineEnds(bytes);
  if ((ends.at(-1) ?? -1) + 1 === bytes.length) return ends;
  const all = new Int32Array(ends.length + 1);
  all.set(ends);
  all[ends.length] = bytes.length;
  return all;
}

function setBounds(ends: Int32Array, bounds: Int32Array, stride: number, offset: number): void {
  let start = 0;
  for (let row = 0; row < ends.length; row++) {
    bounds[row * stride] = offset + start;
    bounds[row * stride + 1] = offset + ends[row];
    start = ends[row] + 1;
  }
}

/** The first line from `first` on that may have white space at an end, or that has the `\r` at `nextReturn`. */
function nextOddLine(bytes: Buffer, ends: Int32Array, first: number, nextReturn: number): number {
  let row = first;
  let start = first === 0 ? 0 : ends[first - 1] + 1;
  for (; row < ends.length; row++) {
    const end = ends[row];
    if (!IS_VISIBLE_ASCII[bytes[start]] || !IS_VISIBLE_ASCII[bytes[end - 1]] || nextReturn < end) break;
    start = end + 1;
  }
  return row;
}

function dropReturns(bytes: Buffer, start: number, end: number): number {
  let kept = start;
  for (let at = start; at < end; at++) if (bytes[at] !== CR) bytes[kept++] = bytes[at];
  bytes.fill(0x20, kept, end);
  return kept;
}
