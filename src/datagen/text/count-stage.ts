// Adds up the token counts of groups of chunks, so that the one vocabulary unit has only a few tables to merge.
import { TokenTable, type TokenCounts } from "../../../encoders/core/token-table.js";
import { COUNTS_LAYOUT, readChunk, readChunkCounts } from "./chunks/chunk.js";
import { releaseTokenTable, type ChunkInfo } from "./chunks/chunk-writer.js";
import { SectionReader, writeSections } from "../work/sections.js";
import { droppedRows, survivorsOf } from "./dedupe-stage.js";
import { readStage } from "./read-stage.js";
import { inGroups, type Stage } from "../job/stage.js";

/** Up to this many chunks are one unit's work, which spares the vocabulary unit a merge. */
const FEW_CHUNKS = 4;

interface CountedChunk {
  chunk: ChunkInfo;
  /** How many of its samples count. */
  samples: number;
}

export const countStage: Stage<CountedChunk[], string> = {
  name: "count",

  plan(job) {
    const { sources, definition, options } = job.spec;
    const counted: CountedChunk[] = [];
    const fromSamples = definition.vocabulary?.source === "generateSamples";
    let left = (fromSamples && definition.vocabulary!.maxSamplesForVocab) || Infinity;
    for (const chunk of job.results(readStage).flat()) {
      const samples = sources[chunk.source].forVocabulary ? Math.min(left, survivorsOf(job, chunk)) : 0;
      if (samples > 0) counted.push({ chunk, samples });
      left -= samples;
    }
    const units = Math.min(options.workers, Math.sqrt(counted.length));
    return inGroups(counted, () => 1, Math.max(FEW_CHUNKS, Math.ceil(counted.length / units)));
  },

  run(chunks, task) {
    releaseTokenTable();
    const counter = new TokenTable(chunks[0].chunk.distinctTokens + (chunks[1]?.chunk.distinctTokens ?? 0));
    for (const { chunk, samples } of chunks)
      counter.merge(
        samples === chunk.rows ? readChunkCounts(chunk.file) : recount(chunk, samples, droppedRows(task.job, chunk)),
      );
    const file = task.newFile();
    writeSections(file, COUNTS_LAYOUT, counter.result());
    return file;
  },
};

/** The counts in only the first `samples` of a chunk's rows that are not dropped. */
function recount(chunk: ChunkInfo, samples: number, dropped: ArrayLike<number>): TokenCounts {
  const { bytes, offsets, counts, stream, cellStarts, rowStarts } = readChunk(chunk.file);
  counts.fill(0);
  for (let row = 0, left = samples; left > 0; row++) {
    if (dropped[row]) continue;
    for (let at = cellStarts[rowStarts[row]], end = cellStarts[rowStarts[row + 1]]; at < end; at++)
      counts[stream[at]]++;
    left--;
  }
  return { bytes, offsets, counts };
}

export function mergeCounts(files: string[]): TokenCounts {
  const reader = new SectionReader();
  if (files.length === 1) return reader.read(files[0], COUNTS_LAYOUT);
  const counter = new TokenTable();
  for (const file of files) counter.merge(reader.read(file, COUNTS_LAYOUT));
  return counter.result();
}
