// Cuts UTF-8 into lines. By default it does so as Tensor2Tensor does: at `\n` only, trimmed, and with any `\r` inside
// dropped.
import { isUtf8 } from "node:buffer";
import { InputError } from "../../support/errors.js";
import { plural } from "../../support/format.js";
import { rangeBlocks } from "../files/buffer-pool.js";
import { moveOrigin, withOrigins } from "../origins.js";
import { tooLong, type Fault } from "../read-options.js";
import type { TextBatch } from "../text-source.js";
import type { TextFile } from "../text/text-file.js";
import { CR, encodingFault, joinBytes, LF } from "../text/utf8.js";
import { WATCHED_TEXTS } from "../trimming.js";
import { cutLines } from "./cut-lines.js";
import { lineEnds } from "./line-ends.js";

const FEW_ROWS_BYTES = 2 ** 15;

/** Whole lines of a file. */
export interface CheckedLines {
  bytes: Buffer;
  /** What is wrong with each broken line, by its index. Unless broken lines are skipped, it has only the first. */
  faults: Map<number, Fault>;
}

/** Consecutive lines of one file. Broken lines keep their rows, so that parallel files stay aligned. */
export interface LineBatch extends TextBatch, CheckedLines {
  bytes: Buffer;
  /** The number of the first line, from 1. */
  line: number;
}

/** All lines of a file, which this closes. */
export async function* lineBatches(file: TextFile): AsyncGenerator<LineBatch, void> {
  const { reading } = file;
  let line = 1;
  for await (const { bytes, faults } of checkedLines(file, { ownsBytes: true })) {
    if (reading.onError === "fail") for (const [row, fault] of faults) file.reject(line + row, fault);
    const rows = lineEnds(bytes).length + (bytes.at(-1) === LF ? 0 : 1);
    const bounds = new Int32Array(2 * rows);
    if (reading.trimWatch?.isWatching) {
      const untrimmed = cutLines(bytes, { trim: false, keepCarriageReturns: true }, WATCHED_TEXTS, bounds);
      reading.trimWatch.look({ bytes, bounds: bounds.subarray(0, 2 * untrimmed.rows) });
    }
    cutLines(bytes, reading, rows, bounds);
    yield { rows, bytes, bounds, line, faults };
    line += rows;
  }
}

/**
 * All of a file, which this closes. A line that is too long to be held comes as an empty one with a fault. With
 * `ownsBytes`, each stretch of lines is copied to a buffer of its own, which may be changed or sent to another thread.
 * Without it, a stretch is good only until the next one is asked for.
 */
export async function* checkedLines(
  file: TextFile,
  { ownsBytes }: { ownsBytes: boolean },
): AsyncGenerator<CheckedLines, void> {
  for await (const bytes of wholeLines(file, ownsBytes)) {
    if (bytes) yield { bytes, faults: findFaults(bytes, file) };
    else yield { bytes: joinBytes([Buffer.of(LF)]), faults: new Map([[0, tooLong("line", file.reading)]]) };
  }
}

export function findFaults(bytes: Buffer, { encoding, reading }: TextFile): Map<number, Fault> {
  const faults = new Map<number, Fault>();
  if (bytes.length <= reading.maxSampleBytes && isUtf8(bytes)) return faults;
  for (let at = 0, row = 0; at < bytes.length; row++) {
    const end = bytes.indexOf(LF, at);
    const line = bytes.subarray(at, end < 0 ? bytes.length : end);
    const fault = line.length > reading.maxSampleBytes ? tooLong("line", reading) : encodingFault(line, encoding);
    if (fault) faults.set(row, fault);
    if (fault && reading.onError === "fail") break;
    at += line.length + 1;
  }
  return faults;
}

/** Whether a file has no `\n`. A first line over the limit could not be read anyway, so the search ends there. */
async function endsLinesAtReturn({ blocks, reading, mayEndLinesAtReturn }: TextFile): Promise<boolean> {
  if (!mayEndLinesAtReturn) return false;
  const start = await blocks.peekUntil((bytes) => bytes.includes(LF), reading.maxSampleBytes);
  return !start.includes(LF);
}

/** Stretches of whole lines. A line too long to be held comes as undefined. */
async function* wholeLines(file: TextFile, ownsBytes: boolean): AsyncGenerator<Buffer | undefined, void> {
  const { blocks, reading } = file;
  try {
    const endsAtReturn = await endsLinesAtReturn(file);
    // The start of the line that the last block ended in.
    let open: Buffer[] = [];
    let openBytes = 0;
    let isDiscarding = false;
    for await (let block of reading.wantsFewRows ? blocks.inBlocksOf(FEW_ROWS_BYTES) : blocks) {
      if (endsAtReturn) for (let at = block.indexOf(CR); at >= 0; at = block.indexOf(CR, at)) block[at] = LF;
      if (isDiscarding) {
        const end = block.indexOf(LF);
        if (end < 0) continue;
        block = block.subarray(end + 1);
        isDiscarding = false;
      }
      const whole = block.lastIndexOf(LF) + 1;
      if (whole > 0) {
        const restOfLine = openBytes > 0 ? block.indexOf(LF) + 1 : 0;
        const copied = ownsBytes ? whole : restOfLine;
        if (copied > 0) yield joinBytes([...open, block.subarray(0, copied)]);
        if (copied < whole) yield block.subarray(copied, whole);
        open = [];
        openBytes = 0;
      }
      open.push(Buffer.from(block.subarray(whole)));
      openBytes += block.length - whole;
      rangeBlocks.giveBack(block);
      if (openBytes > reading.maxSampleBytes) {
        open = [];
        openBytes = 0;
        isDiscarding = true;
        yield undefined;
      }
    }
    if (openBytes > 0) yield joinBytes(open);
  } finally {
    await blocks.close();
  }
}

export function unequalLengths(paths: readonly string[], counts: readonly number[]): InputError {
  const other = counts.findIndex((count) => count !== counts[0]);
  return new InputError(
    { file: paths[0] },
    `it has ${plural(counts[0], "line")}, but ${paths[other]} has ${plural(counts[other], "line")}. ` +
      "Parallel files need one line each for every example; look for a missing, extra or empty line.",
  );
}

/** Takes the rows with an empty cell out of a batch of pairs, in place. */
export function withoutEmptySides(
  { rows, bytes, bounds, origins }: TextBatch,
  dropped: (reason: string, count: number) => void,
): TextBatch {
  let end = 0;
  for (let at = 0; at < 4 * rows; at += 4) {
    if (bounds[at] === bounds[at + 1] || bounds[at + 2] === bounds[at + 3]) continue;
    if (end < at) for (let i = 0; i < 4; i++) bounds[end + i] = bounds[at + i];
    moveOrigin(origins, at / 4, end / 4);
    end += 4;
  }
  if (end < 4 * rows) dropped("pair with an empty side", rows - end / 4);
  return withOrigins({ rows: end / 4, bytes, bounds: bounds.subarray(0, end) }, origins);
}
