// What sources share when they decide how their files are cut. See ./range-format.ts.
import { T2TError } from "../../support/errors.js";
import { inputStatus, isInArchive, readStoredInto } from "../files/inputs.js";
import { startReading, type Reading, type ReadOptions } from "../read-options.js";
import type { TextBatch } from "../text-source.js";
import { HEAD_BYTES } from "../text/detect-encoding.js";
import { startsAsUtf8 } from "../text/text-file.js";
import { TrimWatch, WATCHED_TEXTS } from "../trimming.js";
import type { Cut } from "./range-format.js";

/** A file below this size is not worth cutting. */
export const SMALL_FILE_BYTES = 2 ** 20;
/** A file that one thread reads whole may hold this share of a source. With more, the other threads would wait for it. */
const LARGEST_WHOLE_SHARE = 0.25;

/** Undefined unless every path is a file that any thread can open for itself at little cost. */
export function sizedFiles(paths: readonly string[], reading: Reading): Cut["files"] | undefined {
  const files: Cut["files"] = [];
  for (const path of paths) {
    if (isInArchive(path)) return undefined;
    reading.dependsOn(path);
    const status = inputStatus(path);
    if (status?.kind !== "file") return undefined;
    files.push({ path, bytes: status.bytes });
  }
  return files;
}

/** The job has depended on a range's files since they were cut, and saying so again for each would take time. */
export function startReadingRange(options: ReadOptions): Reading {
  return { ...startReading(options), dependsOn() {} };
}

/** Whether a file is, as far as its start shows, UTF-8 that is stored as it is. */
export function isPlainText({ path, bytes }: Cut["files"][number], reading: Reading): boolean {
  const head = readStoredInto(path, Buffer.alloc(HEAD_BYTES));
  // Files that the system makes up as they are read claim to be empty.
  return head.length <= bytes && startsAsUtf8(head, reading);
}

/** Adds files that are read whole to a list of cuts, in one cut with those before them if it can be. */
export function addWholeFiles(cuts: Cut[], cut: Cut): void {
  if (cuts.at(-1)?.format === cut.format) cuts.at(-1)!.files.push(...cut.files);
  else cuts.push(cut);
}

/** Whether the threads can share the work evenly. If not, one thread reads and the others take its batches. */
export function isEvenEnough(cuts: readonly Cut[]): boolean {
  const whole = cuts.filter(({ format }) => format.startsWith("whole")).flatMap(({ files }) => files);
  const total = cuts.flatMap(({ files }) => files).reduce((sum, { bytes }) => sum + bytes, 0);
  const limit = Math.max(LARGEST_WHOLE_SHARE * total, cuts.length > 1 ? SMALL_FILE_BYTES : 0);
  return whole.every(({ bytes }) => bytes <= limit);
}

/**
 * Reads a source's first rows for the notices that rest on them, which no range gives. It counts no row as left out,
 * since the ranges will.
 */
export async function readFirstRows(
  reading: Reading,
  watchesTrimming: boolean,
  read: (reading: Reading) => AsyncIterable<TextBatch>,
): Promise<void> {
  const trimWatch = watchesTrimming ? new TrimWatch(reading.notice) : undefined;
  let rows = 0;
  for await (const batch of read({ ...reading, trimWatch, wantsFewRows: true, dropped() {} })) {
    rows += batch.rows;
    if (rows >= WATCHED_TEXTS) break;
  }
  trimWatch?.finish();
}

/** A file that cannot be read makes no cuts. Reading it in order then reports the fault, after any that come before it. */
export async function unlessBroken(cut: () => Promise<Cut[] | undefined>): Promise<Cut[] | undefined> {
  try {
    return await cut();
  } catch (error) {
    if (error instanceof T2TError) return undefined;
    throw error;
  }
}
