// Adds up how often each piece occurs in groups of chunks, so that the one vocabulary unit has few tables to merge.
import { TokenTable, type TokenCounts } from "../../../encoders/core/token-table.js";
import type { Job } from "../job/job.js";
import type { Stage } from "../job/stage.js";
import { inGroups } from "../job/unit-sizes.js";
import { SectionReader, writeSections } from "../work/sections.js";
import { COUNT_SECTIONS, countedFileOf, readPieceChunk, readPieceCounts, type ChunkInfo } from "./chunks/chunk.js";
import { releasePieceTable } from "./chunks/chunk-writer.js";
import { droppedRows, survivorsOf } from "./dedupe-stage.js";
import { callsOf } from "./plan.js";
import { readStage } from "./read-stage.js";
import { vocabularySkipsHeldOut } from "../../problem/splits.js";
import { holdOutOf } from "./splits/hold-out.js";
import { Held } from "./splits/marks.js";

/** Up to this many chunks are one unit's work, which spares the vocabulary unit a merge. */
const FEW_CHUNKS = 4;

interface CountedChunk {
  chunk: ChunkInfo;
  /** How many of its samples count. */
  samples: number;
}

/** Has 1 for each of a chunk's rows that the vocabulary must not see. */
function uncountedRows(job: Job, chunk: ChunkInfo): Uint8Array {
  const dropped = droppedRows(job, chunk);
  if (!vocabularySkipsHeldOut(job.spec.definition.settings)) return dropped;
  const splits = holdOutOf(job, () => job.results(readStage).flat()).splitsOf(chunk, dropped);
  return splits ? dropped.map((isDropped, row) => Number(isDropped || splits[row] !== Held.TRAIN)) : dropped;
}

function countable(job: Job, chunk: ChunkInfo): number {
  if (!vocabularySkipsHeldOut(job.spec.definition.settings)) return survivorsOf(job, chunk);
  return chunk.rows - total(uncountedRows(job, chunk));
}

export const countStage: Stage<CountedChunk[], string> = {
  name: "count",

  plan(job) {
    const { definition, options } = job.spec;
    const { method, maxSamplesForVocab = Infinity } = definition.vocabulary!;
    const counted: CountedChunk[] = [];
    let left = method === "generateSamples" ? maxSamplesForVocab : Infinity;
    for (const chunk of job.results(readStage).flat()) {
      const samples = callsOf(job)[chunk.call].forVocabulary ? Math.min(left, countable(job, chunk)) : 0;
      if (samples > 0) counted.push({ chunk, samples });
      left -= samples;
    }
    const units = Math.min(options.workers, Math.sqrt(counted.length));
    return inGroups(counted, () => 1, Math.max(FEW_CHUNKS, Math.ceil(counted.length / units)));
  },

  run(chunks, { job, newFile, recorder }) {
    releasePieceTable(job);
    const table = new TokenTable(chunks[0].chunk.distinctPieces + (chunks[1]?.chunk.distinctPieces ?? 0));
    for (const { chunk, samples } of chunks)
      table.merge(samples === chunk.rows ? readPieceCounts(job, countedFileOf(chunk)) : recount(job, chunk, samples));
    const file = newFile();
    const counted = table.result();
    writeSections(file, COUNT_SECTIONS, counted);
    // Other text, such as that of the vocabulary's owner, is no share of the examples' text.
    if (callsOf(job)[chunks[0].chunk.call].forExamples) recorder.log.tallies.countedPieces = total(counted.counts);
    return file;
  },
};

function total(counts: Float64Array | Uint8Array): number {
  let sum = 0;
  for (let piece = 0; piece < counts.length; piece++) sum += counts[piece];
  return sum;
}

/** The counts in only the first `samples` of a chunk's rows that count. */
function recount(job: Job, chunk: ChunkInfo, samples: number): TokenCounts {
  const uncounted = uncountedRows(job, chunk);
  const { bytes, offsets, counts, stream, cellStarts, rowStarts } = readPieceChunk(job, countedFileOf(chunk));
  counts.fill(0);
  for (let row = 0, left = samples; left > 0; row++) {
    if (uncounted[row]) continue;
    const end = cellStarts[rowStarts[row + 1]];
    for (let at = cellStarts[rowStarts[row]]; at < end; at++) counts[stream[at]]++;
    left--;
  }
  return { bytes, offsets, counts };
}

export function mergeCounts(files: string[]): TokenCounts {
  const reader = new SectionReader();
  if (files.length === 1) return reader.read(files[0], COUNT_SECTIONS);
  const table = new TokenTable();
  for (const file of files) table.merge(reader.read(file, COUNT_SECTIONS));
  return table.result();
}
