import { createHash } from "node:crypto";
import { IntList } from "../../../../encoders/core/growing.js";

import { TokenTable, type Splitter } from "../../../../encoders/core/token-table.js";
import type { VocabType } from "../../../manifest/constants.js";
import type { SamplePlace } from "../../../problem/errors.js";
import { ByteBuffer } from "../../../records/byte-buffer.js";
import { SPLITTERS } from "../../../tokenizers/vocabulary.js";
import { CHUNK_LAYOUT, HASH_BYTES, HASH_LAYOUT, hashFileOf, type Chunk } from "./chunk.js";
import { weightOf, type SampleBatch } from "../read/sample-batch.js";
import { bytesOf, writeSections } from "../../work/sections.js";

export interface ChunkInfo {
  file: string;
  /** The index of the job's source that it came from. */
  source: number;
  /** Where its first sample stands. */
  place: SamplePlace;
  rows: number;
  distinctTokens: number;
  weight: number;
}

export interface SpoolOrder extends Pick<ChunkInfo, "file" | "source" | "place"> {
  batches: SampleBatch[];
  /** How to cut the text. Cells for a character vocabulary, or for none, are kept whole. */
  vocabType: VocabType | undefined;
  withHashes: boolean;
}

// Kept from chunk to chunk, since fresh memory is slow to touch.
let table: TokenTable | undefined;
const whole = new ByteBuffer();

/** For when this thread has cut up its last chunk. */
export function releaseTokenTable(): void {
  table = undefined;
}

/** A guess that spares the table most of its growing. */
const WEIGHT_FOR_A_DISTINCT_TOKEN = 64;

type Texts = Omit<Chunk, "rowStarts" | "numbers">;

function cutUp(batches: SampleBatch[], splitter: Splitter, weight: number): Texts {
  table ??= new TokenTable(Math.ceil(weight / WEIGHT_FOR_A_DISTINCT_TOKEN));
  table.clear();
  for (const { bytes, bounds } of batches) table.addTexts(bytes, bounds, splitter);
  return { ...table.result(), stream: table.numbers(), cellStarts: table.textStarts.view() };
}

function keptWhole(batches: SampleBatch[]): Texts {
  const cellStarts = new IntList();
  cellStarts.push((whole.length = 0));
  for (const { bytes, bounds } of batches) {
    for (let at = 0; at < bounds.length; at += 2) {
      whole.append(bytes.subarray(bounds[at], bounds[at + 1]));
      cellStarts.push(whole.length);
    }
  }
  const noTokens = { offsets: new Int32Array(1), counts: new Float64Array(0), stream: new Int32Array(0) };
  return { ...noTokens, bytes: whole.contents(), cellStarts: cellStarts.view() };
}

function rowStartsOf(batches: SampleBatch[]): Int32Array {
  const starts = new Int32Array(batches.reduce((total, { rows }) => total + rows, 1));
  let row = 0;
  for (const { cellCounts } of batches)
    for (let at = 0; at < cellCounts.length; at++, row++) starts[row + 1] = starts[row] + cellCounts[at];
  return starts;
}

export function writeChunk({ batches, vocabType, withHashes, file, source, place }: SpoolOrder): ChunkInfo {
  const weight = batches.reduce((total, batch) => total + weightOf(batch), 0);
  const splitter = vocabType && SPLITTERS[vocabType];
  const texts = splitter ? cutUp(batches, splitter, weight) : keptWhole(batches);
  const rowStarts = rowStartsOf(batches);
  const numbers = new Float64Array(batches.reduce((total, batch) => total + batch.numbers.length, 0));
  batches.reduce((at, batch) => (numbers.set(batch.numbers, at), at + batch.numbers.length), 0);
  writeSections(file, CHUNK_LAYOUT, { ...texts, rowStarts, numbers });
  if (withHashes) writeSections(hashFileOf(file), HASH_LAYOUT, { hashes: Buffer.concat(batches.map(hashSamples)) });
  return { file, source, place, rows: rowStarts.length - 1, distinctTokens: texts.counts.length, weight };
}

function hashSamples({ rows, bytes, bounds, cellCounts, numbers }: SampleBatch): Uint8Array {
  const hashes = Buffer.alloc(rows * HASH_BYTES);
  const sample = new ByteBuffer();
  const width = numbers.length / rows;
  for (let row = 0, at = 0; row < rows; row++) {
    sample.length = 0;
    for (const end = at + cellCounts[row] * 2; at < end; at += 2) {
      sample.reserve(5);
      sample.putVarint(bounds[at + 1] - bounds[at]);
      sample.append(bytes.subarray(bounds[at], bounds[at + 1]));
    }
    if (width > 0) sample.append(bytesOf(numbers.subarray(row * width, (row + 1) * width)));
    createHash("sha256")
      .update(sample.contents())
      .digest()
      .copy(hashes, row * HASH_BYTES, 0, HASH_BYTES);
  }
  return hashes;
}
