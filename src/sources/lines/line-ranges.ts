// Reads plain line files in ranges, so that no process has to read everything. Parallel files must be cut at the same
// lines, so their blocks are first scanned for line ends, and the ranges are planned from the counts alone.
import { isUtf8 } from "node:buffer";
import { BufferPool } from "../files/buffer-pool.js";
import { changedInput } from "../files/input-errors.js";
import { readStoredInto } from "../files/inputs.js";
import { byteOrderMark } from "../text/detect-encoding.js";
import { cutLines, type LineRules } from "./cut-lines.js";
import { unequalLengths } from "./line-batches.js";
import { lineEnds } from "./line-ends.js";
import type { TextBatch } from "../text-source.js";
import { CR, isContinuation, LF } from "../text/utf8.js";

/** Line ends are counted for each stretch of this size, so a range reads at most two of them in vain for a file. */
const STRETCH_BYTES = 2 ** 16;

const scannedBlocks = new BufferPool();

export interface LineBlock {
  start: number;
  end: number;
  /** The count of `\n`. */
  newlines: number;
  /** The same, for each stretch of the block. */
  stretches: number[];
  /** Whether the characters that start in the block are valid. */
  isUtf8: boolean;
  hasReturn: boolean;
  /** The bytes before the first `\n`, after the last, and the most between two. Without any, all are the size. */
  head: number;
  tail: number;
  longest: number;
}

export interface LineRange {
  /** Counted from 1. */
  firstLine: number;
  rows: number;
  /** For each column, the bytes that hold the range's lines, after `skip` line ends. */
  files: { path: string; start: number; end: number; skip: number }[];
}

export interface ScannedFile {
  path: string;
  size: number;
  /** Consecutive, and covering the file. */
  blocks: LineBlock[];
}

/** Counts the line ends in each stretch, and returns the length of the longest line. */
function tallyLines(ends: Int32Array, stretches: number[]): number {
  let longest = 0;
  let before = -1;
  for (let line = 0; line < ends.length; line++) {
    stretches[Math.floor(ends[line] / STRETCH_BYTES)]++;
    longest = Math.max(longest, ends[line] - before - 1);
    before = ends[line];
  }
  return longest;
}

export function scanLineBlock(path: string, start: number, end: number): LineBlock {
  const size = end - start;
  const padded = readStoredInto(path, scannedBlocks.borrow(size + 3), start);
  if (padded.length < size) throw changedInput(path);
  // Neighbours move their shared edge past the same continuation bytes, so each byte is validated once.
  const align = (edge: number): number => {
    let at = edge;
    while (start + edge > 0 && at < edge + 3 && isContinuation(padded[at])) at++;
    return at;
  };

  const bytes = padded.subarray(0, size);
  const stretches = new Array<number>(Math.ceil(size / STRETCH_BYTES)).fill(0);
  const ends = lineEnds(bytes);
  const longest = tallyLines(ends, stretches);
  const block = {
    start,
    end,
    newlines: ends.length,
    stretches,
    isUtf8: isUtf8(padded.subarray(align(0), align(size))),
    hasReturn: bytes.includes(CR),
    head: ends[0] ?? size,
    tail: size - 1 - (ends.at(-1) ?? -1),
    longest: ends.length === 0 ? size : longest,
  };
  scannedBlocks.giveBack(padded);
  return block;
}

/** Finds lines by their number, from 0, to the nearest stretch. */
class LineIndex {
  readonly lines: number;
  readonly longestLine: number;
  /** For each stretch and for the end of the file: its position, and the count of `\n` before it. */
  private readonly starts: Float64Array;
  private readonly before: Float64Array;

  constructor(private readonly file: ScannedFile) {
    const count = file.blocks.reduce((sum, block) => sum + block.stretches.length, 0);
    this.starts = new Float64Array(count + 1).fill(file.size);
    this.before = new Float64Array(count + 1);
    let stretch = 0;
    let openLine = 0;
    let longest = 0;
    for (const block of file.blocks) {
      for (const [index, newlines] of block.stretches.entries()) {
        this.starts[stretch] = block.start + index * STRETCH_BYTES;
        this.before[stretch + 1] = this.before[stretch] + newlines;
        stretch++;
      }
      longest = Math.max(longest, openLine + block.head, block.longest, block.tail);
      openLine = block.newlines > 0 ? block.tail : openLine + block.tail;
    }
    // A file with nothing but a byte-order mark is empty.
    const isBareMark = file.size === 3 && byteOrderMark(readStoredInto(file.path, Buffer.alloc(3), 0)) !== undefined;
    this.lines = this.before[count] + (openLine > 0 && !isBareMark ? 1 : 0);
    this.longestLine = longest;
  }

  /** The stretch with the `\n` that comes before `line`. */
  private stretchBefore(line: number): number {
    return firstWhere(0, this.before.length - 2, (stretch) => this.before[stretch + 1] >= line);
  }

  /** About where `line` starts. */
  position(line: number): number {
    const stretch = this.stretchBefore(line);
    const share = (line - this.before[stretch]) / (this.before[stretch + 1] - this.before[stretch] + 1);
    return this.starts[stretch] + share * (this.starts[stretch + 1] - this.starts[stretch]);
  }

  range(from: number, to: number): LineRange["files"][number] {
    const first = this.stretchBefore(from);
    const end = this.starts[this.stretchBefore(to) + 1];
    return { path: this.file.path, start: this.starts[first], end, skip: from - this.before[first] };
  }
}

/** The first number from `low` to `high` for which a test, once true, holds; `high` if there is none. */
function firstWhere(low: number, high: number, holds: (value: number) => boolean): number {
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (holds(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}

/**
 * Cuts files that are read side by side into even ranges of about `rangeBytes`. Returns undefined if a file needs `batches()`
 * after all: it is not valid UTF-8, its lines end in `\r`, or one of them is over the sample size limit.
 */
export function planLineRanges(
  files: readonly ScannedFile[],
  rangeBytes: number,
  maxSampleBytes: number,
): LineRange[] | undefined {
  for (const { blocks } of files) {
    if (!blocks.every((block) => block.isUtf8)) return undefined;
    if (blocks.every((block) => block.newlines === 0) && blocks.some((block) => block.hasReturn)) return undefined;
  }
  const indexes = files.map((file) => new LineIndex(file));
  if (indexes.some((index) => index.longestLine > maxSampleBytes)) return undefined;
  const paths = files.map((file) => file.path);
  const counts = indexes.map((index) => index.lines);
  const [lines] = counts;
  if (counts.some((count) => count !== lines)) throw unequalLengths(paths, counts);

  const size = files.reduce((sum, file) => sum + file.size, 0);
  const rangeCount = Math.ceil(size / rangeBytes);
  const position = (line: number): number => indexes.reduce((sum, index) => sum + index.position(line), 0);
  const ranges: LineRange[] = [];
  for (let count = 1, from = 0; from < lines; count++) {
    const goal = (size * count) / rangeCount;
    const to = count >= rangeCount ? lines : firstWhere(from, lines, (line) => position(line) >= goal);
    if (to > from)
      ranges.push({ rows: to - from, firstLine: from + 1, files: indexes.map((index) => index.range(from, to)) });
    from = to;
  }
  return ranges;
}

export function readLineRange({ rows, files }: LineRange, rules: LineRules): TextBatch {
  const bytes = Buffer.allocUnsafeSlow(files.reduce((size, { start, end }) => size + end - start, 0));
  const bounds = new Int32Array(2 * rows * files.length);
  let offset = 0;
  for (const [column, { path, start, end, skip }] of files.entries()) {
    const range = readStoredInto(path, bytes.subarray(offset, offset + end - start), start);
    let first = start === 0 && skip === 0 ? (byteOrderMark(range)?.length ?? 0) : 0;
    for (let skipped = 0; skipped < skip; skipped++) {
      first = range.indexOf(LF, first) + 1;
      if (first === 0) throw changedInput(path);
    }
    const lines = range.subarray(first);
    const cut = cutLines(lines, rules, rows, bounds.subarray(2 * column), 2 * files.length, offset + first);
    if (range.length < end - start || cut.rows < rows || !isUtf8(lines.subarray(0, cut.end))) throw changedInput(path);
    offset += range.length;
  }
  return { rows, bytes, bounds };
}
