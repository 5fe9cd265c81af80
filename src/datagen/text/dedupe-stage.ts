// Finds the samples that have occurred before. Each unit looks at one slice of the hashes, so memory stays bounded.
import { IntList } from "../../../encoders/core/growing.js";
import { TokenTable } from "../../../encoders/core/token-table.js";
import { DatasetSplit } from "../../manifest/constants.js";
import type { Job } from "../job/job.js";
import { HASH_BYTES, HASH_LAYOUT, hashFileOf } from "./chunks/chunk.js";
import type { ChunkInfo } from "./chunks/chunk-writer.js";
import { SectionReader, writeSections } from "../work/sections.js";
import { readStage } from "./read-stage.js";
import { sum, type Stage } from "../job/stage.js";
import { viewOf } from "../../records/byte-buffer.js";

const SAMPLES_IN_A_UNIT = 2_000_000;

/** The dropped rows of chunk `i` are `rows[starts[i]]` up to `rows[starts[i + 1]]`. */
const DROPS_LAYOUT = { starts: Int32Array, rows: Int32Array };

interface DedupeUnit {
  slice: number;
  slices: number;
}

interface Drops {
  file: string;
  /** For each chunk, by its file, how many rows go. */
  counts: Record<string, number>;
}

const reader = new SectionReader();

const isTrain = (job: Job, chunk: ChunkInfo): boolean => job.spec.sources[chunk.source].split === DatasetSplit.TRAIN;
// The train split comes last, so that it is the one to lose what it shares with another.
const ordered = (job: Job): ChunkInfo[] =>
  job
    .results(readStage)
    .flat()
    .filter(({ source }) => job.spec.sources[source].forExamples)
    .sort((a, b) => Number(isTrain(job, a)) - Number(isTrain(job, b)));

export const dedupeStage: Stage<DedupeUnit, Drops> = {
  name: "dedupe",

  plan(job) {
    if (!job.spec.definition.settings.dedupe) return [];
    const slices = Math.ceil(sum(ordered(job), ({ rows }) => rows) / SAMPLES_IN_A_UNIT);
    return Array.from({ length: slices }, (_, slice) => ({ slice, slices }));
  },

  run({ slice, slices }, task) {
    const { job } = task;
    const seen = new TokenTable();
    /** For each distinct sample, the source that it was last kept for. */
    const keptFor = new IntList();
    const starts = new IntList();
    const rows = new IntList();
    const counts: Drops["counts"] = {};
    for (const chunk of ordered(job)) {
      const { hashes } = reader.read(hashFileOf(chunk.file), HASH_LAYOUT);
      const view = viewOf(hashes);
      const bounds = new IntList();
      for (let at = 0; at < hashes.length; at += HASH_BYTES)
        if (view.getUint32(at) % slices === slice) bounds.pushAll([at, at + HASH_BYTES]);
      seen.forgetNumbers();
      seen.addTokens(hashes, bounds.view(), 2);
      const samples = seen.numbers();
      const start = rows.length;
      starts.push(start);
      for (let i = 0; i < samples.length; i++) {
        const sample = samples[i];
        if (sample === keptFor.length) {
          keptFor.push(chunk.source);
        } else if (keptFor.values[sample] === chunk.source || isTrain(job, chunk)) {
          const { split } = job.spec.sources[keptFor.values[sample]];
          task.recorder.context.dropped(keptFor.values[sample] === chunk.source ? "duplicate" : `also in ${split}`);
          rows.push(bounds.values[2 * i] / HASH_BYTES);
        } else {
          keptFor.values[sample] = chunk.source;
        }
      }
      counts[chunk.file] = rows.length - start;
    }
    starts.push(rows.length);
    const file = task.newFile();
    writeSections(file, DROPS_LAYOUT, { starts: starts.view(), rows: rows.view() });
    return { file, counts };
  },
};

export function survivorsOf(job: Job, chunk: ChunkInfo): number {
  return chunk.rows - sum(job.results(dedupeStage), ({ counts }) => counts[chunk.file] ?? 0);
}

/** 1 for each row of the chunk that is dropped. */
export function droppedRows(job: Job, chunk: ChunkInfo): Uint8Array {
  const dropped = new Uint8Array(chunk.rows);
  for (const { file, counts } of job.results(dedupeStage)) {
    if (!counts[chunk.file]) continue;
    const index = Object.keys(counts).indexOf(chunk.file);
    const { starts, rows } = reader.read(file, DROPS_LAYOUT);
    for (let at = starts[index]; at < starts[index + 1]; at++) dropped[rows[at]] = 1;
  }
  return dropped;
}
