// Finds where the rows of a large CSV file start, a block at a time and on any thread.
//
// A block cannot know whether it begins inside a quoted cell. So it starts to read rows a little earlier, at some line,
// and a wrong start nearly always rights itself by the end of that cell. The plan then checks that each block's first
// row starts where the last row of the block before it ends, and scans a block again in the rare case that it does not.
import { isUtf8 } from "node:buffer";
import { readStoredInto } from "../../files/inputs.js";
import type { FileBlock } from "../../ranges/range-format.js";
import { LF } from "../../text/utf8.js";
import type { CsvLayout } from "./layout.js";
import { INCOMPLETE, QUOTE, RowScanner } from "./scanner.js";

const RUN_UP_BYTES = 2 ** 15;
/** How far past its end a block looks for the end of its last row, at first and at most. */
const FIRST_TAIL_BYTES = 2 ** 15;
const LONGEST_TAIL_BYTES = 2 ** 21;

/** The rows that start in a block. */
interface Rows {
  start: number;
  end: number;
  isUtf8: boolean;
}

export interface CsvBlock {
  end: number;
  /** Absent if the last row is too long for a guess to be worth it. */
  rows?: Rows;
}

export function scanCsvBlock(layout: CsvLayout, block: FileBlock): CsvBlock {
  const from = Math.max(layout.bodyStart, block.start - RUN_UP_BYTES);
  return { end: block.end, rows: findRows(layout, block, from, LONGEST_TAIL_BYTES) };
}

/** Joins blocks into ranges of whole rows. Returns undefined if the file needs decoding, or has a row over the limit. */
export function joinCsvBlocks(
  path: string,
  layout: CsvLayout,
  blocks: readonly CsvBlock[],
  rangeBytes: number,
  maxSampleBytes: number,
): FileBlock[] | undefined {
  // With a lower limit, a reader would give up on a quote that the scan has followed to its end.
  if (maxSampleBytes < 2 * LONGEST_TAIL_BYTES) return undefined;
  const ranges: FileBlock[] = [];
  let start = layout.bodyStart;
  for (const block of blocks) {
    if (start >= block.end) continue;
    const isConfirmed = block.rows?.start === start;
    const rows = isConfirmed
      ? block.rows
      : findRows(layout, { path, start, end: block.end }, start, maxSampleBytes / 2);
    if (!rows?.isUtf8) return undefined;
    const last = ranges.at(-1);
    if (last && last.end - last.start < rangeBytes) last.end = rows.end;
    else ranges.push({ path, start, end: rows.end });
    start = rows.end;
  }
  return ranges;
}

/** Reads rows from `from`, as if one started there. */
function findRows(layout: CsvLayout, block: FileBlock, from: number, longestTail: number): Rows | undefined {
  const scanner = new RowScanner(layout.dialect, layout.columns.length);
  for (let tail = FIRST_TAIL_BYTES; tail <= longestTail; tail *= 4) {
    const size = Math.max(0, block.end - from) + tail;
    const bytes = readStoredInto(block.path, Buffer.allocUnsafeSlow(size), from);
    const isLast = bytes.length < size;
    const start = firstRowFrom(scanner, bytes, 0, block.start - from, isLast);
    const end = start === INCOMPLETE ? start : firstRowFrom(scanner, bytes, start, block.end - from, isLast);
    if (end !== INCOMPLETE) return { start: from + start, end: from + end, isUtf8: isUtf8(bytes.subarray(start, end)) };
  }
  return undefined;
}

/** Passes over rows from `start`, and returns where the first one starts that is not before `goal`. */
function firstRowFrom(scanner: RowScanner, bytes: Buffer, start: number, goal: number, isLast: boolean): number {
  let at = start;
  let nextQuote = -1;
  while (at < Math.min(goal, bytes.length) && at !== INCOMPLETE) {
    if (nextQuote < at) {
      // Up to the line with the next quote, every line is a row.
      nextQuote = bytes.indexOf(QUOTE, at);
      if (nextQuote < 0) nextQuote = bytes.length;
      const plainEnd = Math.min(nextQuote, goal) - 1;
      if (plainEnd > at) at = Math.max(at, bytes.lastIndexOf(LF, plainEnd - 1) + 1);
    }
    at = scanner.scan(bytes, at, isLast);
  }
  return at;
}
