// A chunk is a work file with some megabytes of samples. If the tokenizer is still to be built, their text is cut into
// pieces, so that it is scanned only once. Otherwise they are finished work records.
import { readFileSync } from "node:fs";
import type { SamplePlace } from "../../../problem/errors.js";
import type { Job } from "../../job/job.js";
import { SectionReader, type Sections } from "../../work/sections.js";

export interface ChunkInfo {
  file: string;
  /** A streamed chunk has no file, since its examples went straight to their shard. */
  form: "pieces" | "records" | "streamed";
  /** The index of the job's generator call that it came from. */
  call: number;
  /** Where its first sample stands. */
  place: SamplePlace;
  rows: number;
  /** How many of the rows a step dropped on their way here. They are empty, and keep the others in their places. */
  skipped: number;
  /** Whether a second file has the samples without their prefixes, which have no part in the vocabulary. */
  hasBareCopy: boolean;
  distinctPieces: number;
  weight: number;
}

/** The distinct pieces, and how often each occurs. */
export const COUNT_SECTIONS = { bytes: Uint8Array, offsets: Int32Array, counts: Float64Array };

export const PIECE_SECTIONS = {
  ...COUNT_SECTIONS,
  /** The numbers of all texts' pieces, end to end. */
  stream: Int32Array,
  /** Where each text starts in `stream`, and where the last one ends. */
  cellStarts: Int32Array,
  /** The index of each sample's first text, and then the number of texts. */
  rowStarts: Int32Array,
  /** The samples' labels or real targets. */
  numbers: Float64Array,
  /** The JSON of the samples' further columns, and where each cell of it starts and ends. */
  columnBytes: Uint8Array,
  columnBounds: Int32Array,
};

export const RECORD_SECTIONS = {
  /** The size of each row's record. A row that has none has a `NoRecord`. */
  sizes: Int32Array,
  records: Uint8Array,
};

export type PieceChunk = Sections<typeof PIECE_SECTIONS>;
export type Pieces = Pick<PieceChunk, "bytes" | "offsets" | "counts" | "stream" | "cellStarts">;

// The files that may lie beside a chunk.
export const bareFileOf = (chunkFile: string): string => `${chunkFile}.bare`;
export const skippedFileOf = (chunkFile: string): string => `${chunkFile}.skipped`;
export const markFileOf = (chunkFile: string): string => `${chunkFile}.marks`;
export const keyFileOf = (chunkFile: string, step: number): string => `${chunkFile}.keys-${step}`;

/** The file whose pieces the vocabulary is built from. */
export function countedFileOf({ file, hasBareCopy }: ChunkInfo): string {
  return hasBareCopy ? bareFileOf(file) : file;
}

/** What it reads is valid until this thread reads the job's next chunk. */
const readerOf = (job: Job): SectionReader => job.once("chunk reader", () => new SectionReader());

export function readPieceChunk(job: Job, file: string): PieceChunk {
  return readerOf(job).read(file, PIECE_SECTIONS);
}

export function readPieceCounts(job: Job, file: string): Sections<typeof COUNT_SECTIONS> {
  return readerOf(job).read(file, PIECE_SECTIONS, Object.keys(COUNT_SECTIONS).length);
}

export function readRecordChunk(job: Job, file: string): Sections<typeof RECORD_SECTIONS> {
  return readerOf(job).read(file, RECORD_SECTIONS);
}

/** Has 1 for each row that a step dropped on its way into the chunk. */
export function readSkippedRows({ file, rows, skipped }: ChunkInfo): Uint8Array {
  return skipped > 0 ? readFileSync(skippedFileOf(file)) : new Uint8Array(rows);
}
