// Reads plain line files in parts, on any number of threads or machines, with no process reading everything:
// blocks are scanned for line ends side by side, one process plans the parts from the counts alone, and the parts
// are read side by side. Blocks and parts are JSON.
import { isUtf8 } from "node:buffer";
import { changedInput, readInputInto } from "../files/inputs.js";
import { byteOrderMark } from "../text/detect-encoding.js";
import { cutLines, unequalLengths } from "./line-batches.js";
import { lineEnds } from "./line-ends.js";
import { startReading } from "../read-options.js";
import type { TextBatch } from "../text-source.js";
import { CR, isContinuation, LF } from "../text/utf8.js";

/** Line ends are counted for each stretch of this size, so a part reads at most two of them in vain for a file. */
const STRETCH_BYTES = 2 ** 16;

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

export interface LinePart {
  rows: number;
  /** For each column, a byte range that holds the part's lines, after `skip` line ends. */
  ranges: { path: string; start: number; end: number; skip: number }[];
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
  const padded = readInputInto(path, Buffer.allocUnsafeSlow(size + 3), start);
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
  return {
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
    const isBareMark = file.size === 3 && byteOrderMark(readInputInto(file.path, Buffer.alloc(3), 0)) !== undefined;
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

  range(from: number, to: number): LinePart["ranges"][number] {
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
 * Cuts one group of `lineFiles()` into even parts of about `partBytes`. Returns undefined if a file needs `batches()`
 * after all: it is not valid UTF-8, its lines end in `\r`, or one of them is over the sample size limit.
 */
export function planLineParts(
  files: readonly ScannedFile[],
  partBytes: number,
  maxSampleBytes = startReading().maxSampleBytes,
): LinePart[] | undefined {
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
  const partCount = Math.ceil(size / partBytes);
  const position = (line: number): number => indexes.reduce((sum, index) => sum + index.position(line), 0);
  const parts: LinePart[] = [];
  for (let part = 1, from = 0; from < lines; part++) {
    const goal = (size * part) / partCount;
    const to = part >= partCount ? lines : firstWhere(from, lines, (line) => position(line) >= goal);
    if (to > from) parts.push({ rows: to - from, ranges: indexes.map((index) => index.range(from, to)) });
    from = to;
  }
  return parts;
}

export function readLinePart({ rows, ranges }: LinePart): TextBatch {
  const bytes = Buffer.allocUnsafeSlow(ranges.reduce((size, { start, end }) => size + end - start, 0));
  const bounds = new Int32Array(2 * rows * ranges.length);
  let offset = 0;
  for (const [column, { path, start, end, skip }] of ranges.entries()) {
    const range = readInputInto(path, bytes.subarray(offset, offset + end - start), start);
    let first = start === 0 && skip === 0 ? (byteOrderMark(range)?.length ?? 0) : 0;
    for (let skipped = 0; skipped < skip; skipped++) {
      first = range.indexOf(LF, first) + 1;
      if (first === 0) throw changedInput(path);
    }
    const lines = range.subarray(first);
    const cut = cutLines(lines, rows, bounds.subarray(2 * column), 2 * ranges.length, offset + first);
    if (range.length < end - start || cut.rows < rows || !isUtf8(lines.subarray(0, cut.end))) throw changedInput(path);
    offset += range.length;
  }
  return { rows, bytes, bounds };
}
