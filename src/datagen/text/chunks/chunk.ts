// A chunk is some megabytes of samples on disk, already cut into tokens, so that the text is scanned only once.
import { SectionReader, type Sections } from "../../work/sections.js";

export const COUNTS_LAYOUT = {
  /** The distinct tokens. For a character vocabulary the text itself, and for ready examples their records. */
  bytes: Uint8Array,
  offsets: Int32Array,
  counts: Float64Array,
};

export const CHUNK_LAYOUT = {
  ...COUNTS_LAYOUT,
  /** The numbers of all texts' tokens, end to end. */
  stream: Int32Array,
  /** Where each text starts in `stream`, or without tokens in `bytes`; and where the last ends. */
  cellStarts: Int32Array,
  /** Each sample's first text; and the number of texts. */
  rowStarts: Int32Array,
  /** The samples' labels or real targets. */
  numbers: Float64Array,
};

export type Chunk = Sections<typeof CHUNK_LAYOUT>;

/** Beside a chunk, when duplicates are dropped: a hash of each sample. */
export const HASH_LAYOUT = { hashes: Uint8Array };
export const HASH_BYTES = 16;
export const hashFileOf = (chunkFile: string): string => `${chunkFile}.hashes`;

const reader = new SectionReader();

/** The chunk is good until this thread reads the next. */
export function readChunk(file: string): Chunk {
  return reader.read(file, CHUNK_LAYOUT);
}

/** Only its tokens, with their counts in the whole chunk. */
export function readChunkCounts(file: string): Sections<typeof COUNTS_LAYOUT> {
  return reader.read(file, CHUNK_LAYOUT, Object.keys(COUNTS_LAYOUT).length);
}
