// Adds up how often each piece occurs in groups of chunks, so that the one vocabulary unit has few tables to merge.
import { TokenTable, type TokenCounts } from "../../../encoders/core/token-table.js";
import type { Job } from "../job/job.js";
import type { Stage } from "../job/stage.js";
import { workingMemory } from "../job/thread-memory.js";
import { inGroups } from "../job/unit-sizes.js";
import { countedFileOf, readPieceChunk, readPieceCounts, type ChunkInfo } from "./chunks/chunk.js";
import { releasePieceTable } from "./chunks/pieces.js";
import { SpillingCounter, type CountFile } from "./counts/count-files.js";
import { droppedRows, survivorsOf } from "./dedupe-stage.js";
import { callsOf } from "./plan.js";
import { readStage } from "./read-stage.js";
import { vocabularySkipsHeldOut } from "../../problem/splits.js";
import { holdOutOf } from "./splits/hold-out.js";
import { Held } from "./splits/marks.js";

/** Up to this many chunks are one unit's work, which spares the vocabulary unit a merge. */
const FEW_CHUNKS = 4;
/** The rest of a thread's memory is for the chunk that it reads. */
const SHARE_FOR_THE_TABLE = 0.7;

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

export const countStage: Stage<CountedChunk[], CountFile[]> = {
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
    const counter = new SpillingCounter(table, SHARE_FOR_THE_TABLE * workingMemory(job.spec.options), newFile);
    let pieces = 0;
    for (const { chunk, samples } of chunks) {
      const counted =
        samples === chunk.rows ? readPieceCounts(job, countedFileOf(chunk)) : recount(job, chunk, samples);
      counter.makeRoom(counted);
      table.merge(counted);
      pieces += total(counted.counts);
    }
    // Other text, such as that of the vocabulary's owner, is no share of the examples' text.
    if (callsOf(job)[chunks[0].chunk.call].forExamples) recorder.log.tallies.countedPieces = pieces;
    return counter.finish();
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
