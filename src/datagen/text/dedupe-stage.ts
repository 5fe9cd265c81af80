// Lets the steps that need the whole corpus, such as the removal of duplicates, decide which samples go. A unit takes
// one step and one share of its keys, so memory stays bounded.
import { IntList } from "../../../encoders/core/growing.js";
import { DatasetSplit } from "../../manifest/constants.js";
import { readInto, withFile, writeAll } from "../../support/files.js";
import type { Job } from "../job/job.js";
import type { Stage } from "../job/stage.js";
import { scaled } from "../job/thread-memory.js";
import { sum } from "../job/unit-sizes.js";
import { bytesOf, damagedWork } from "../work/sections.js";
import { keyFileOf, readSkippedRows, type ChunkInfo } from "./chunks/chunk.js";
import { corpusStepsOf, releaseSteps } from "./cleaning/job-steps.js";
import { BUCKETS, readKeys } from "./cleaning/key-files.js";
import { callsOf } from "./plan.js";
import { readStage } from "./read-stage.js";
import { streamStage } from "./stream-stage.js";

const KEYS_IN_A_UNIT = 1_000_000;
/** A verdict is four 32-bit numbers: the row, the index of the reason, and the chunk and row that it gives way to. */
const VERDICT_WORDS = 4;
/** A judge knows a sample by one number: its chunk's index times this, plus its row. */
const ROWS_IN_A_CHUNK = 2 ** 31;
const NO_CHUNK = -1;

interface DedupeUnit {
  /** The index of the step among the job's. */
  step: number;
  /** The buckets of keys from `first` up to `end` are its share. */
  first: number;
  end: number;
}

interface Verdicts {
  /** The verdicts on all chunks, in the order of `judgedChunks`. */
  file: string;
  /** For each chunk, how many verdicts come before its own; and their total. */
  starts: number[];
  reasons: string[];
}

/** A sample, by the index of its chunk among `judgedChunks`. */
export interface RowAddress {
  chunk: number;
  row: number;
}

/** Why a corpus step drops a row. */
export interface Verdict {
  row: number;
  step: number;
  reason: string;
  /** The sample that it gives way to, which may have given way to another. */
  kept?: RowAddress;
}

const splitOf = (job: Job, chunk: ChunkInfo): DatasetSplit => callsOf(job)[chunk.call].split;

/** The chunks of examples. The train split comes last, so that it is the one to lose what it shares with another. */
export function judgedChunks(job: Job): ChunkInfo[] {
  return job.once("judged chunks", () => {
    const isTrain = (chunk: ChunkInfo): number => Number(splitOf(job, chunk) === DatasetSplit.TRAIN);
    const chunks = [...job.results(streamStage).flatMap((result) => result.chunks), ...job.results(readStage).flat()];
    return chunks.filter(({ call }) => callsOf(job)[call].forExamples).sort((a, b) => isTrain(a) - isTrain(b));
  });
}

export const dedupeStage: Stage<DedupeUnit, Verdicts> = {
  name: "dedupe",

  plan(job) {
    const samples = sum(judgedChunks(job), ({ rows, skipped }) => rows - skipped);
    return corpusStepsOf(job).flatMap(([step, { keysPerSample }]) => {
      const shares = Math.min(BUCKETS, Math.ceil((samples * keysPerSample) / scaled(job.spec.options, KEYS_IN_A_UNIT)));
      const edge = (share: number): number => Math.floor((share * BUCKETS) / shares);
      return Array.from({ length: shares }, (_, share) => ({ step, first: edge(share), end: edge(share + 1) }));
    });
  },

  run({ step, first, end }, { job, newFile }) {
    const judge = new Map(corpusStepsOf(job)).get(step)!.newJudge();
    const result: Verdicts = { file: newFile(), starts: [0], reasons: [] };
    const { starts, reasons } = result;
    const verdicts = new IntList();
    withFile(result.file, "w", (descriptor) => {
      for (const [place, chunk] of judgedChunks(job).entries()) {
        const { bytes, bounds, rows } = readKeys(keyFileOf(chunk.file, step), first, end);
        const samples = new Float64Array(rows);
        for (let index = 0; index < samples.length; index++) samples[index] += place * ROWS_IN_A_CHUNK;
        verdicts.length = 0;
        judge({ bytes, bounds, samples }, splitOf(job, chunk), (index, reason, kept) => {
          if (!reasons.includes(reason)) reasons.push(reason);
          const keptChunk = kept === undefined ? NO_CHUNK : Math.floor(kept / ROWS_IN_A_CHUNK);
          verdicts.push(rows[index]);
          verdicts.push(reasons.indexOf(reason));
          verdicts.push(keptChunk);
          verdicts.push(kept === undefined ? 0 : kept - keptChunk * ROWS_IN_A_CHUNK);
        });
        writeAll(descriptor, bytesOf(verdicts.view()));
        starts.push(starts[place] + verdicts.length / VERDICT_WORDS);
      }
    });
    return result;
  },
};

/** Marks the rows that the corpus steps drop. Of several verdicts on a row, `onDrop` hears of the first. */
function applyVerdicts(job: Job, chunk: ChunkInfo, dropped: Uint8Array, onDrop?: (verdict: Verdict) => void): void {
  const units = job.units(dedupeStage);
  if (units.length === 0) return;
  const places = job.once("chunk places", () => new Map(judgedChunks(job).map(({ file }, place) => [file, place])));
  const place = places.get(chunk.file);
  if (place === undefined) return;
  for (const [unit, { file, starts, reasons }] of job.results(dedupeStage).entries()) {
    const verdicts = new Int32Array(VERDICT_WORDS * (starts[place + 1] - starts[place]));
    if (verdicts.length === 0) continue;
    const position = starts[place] * VERDICT_WORDS * verdicts.BYTES_PER_ELEMENT;
    const read = withFile(file, "r", (descriptor) => readInto(descriptor, bytesOf(verdicts), position));
    if (read < verdicts.byteLength) throw damagedWork(file);
    for (let at = 0; at < verdicts.length; at += VERDICT_WORDS) {
      const row = verdicts[at];
      if (dropped[row]) continue;
      dropped[row] = 1;
      if (!onDrop) continue;
      const kept = verdicts[at + 2] === NO_CHUNK ? undefined : { chunk: verdicts[at + 2], row: verdicts[at + 3] };
      onDrop({ row, step: units[unit].step, reason: reasons[verdicts[at + 1]], kept });
    }
  }
}

/** One for each row of the chunk that a corpus step drops, in the order of the rows. */
export function verdictsOn(job: Job, chunk: ChunkInfo): Verdict[] {
  const byRow = new Array<Verdict | undefined>(chunk.rows);
  applyVerdicts(job, chunk, new Uint8Array(chunk.rows), (verdict) => {
    byRow[verdict.row] = verdict;
  });
  return byRow.filter((verdict) => verdict !== undefined);
}

/** Has 1 for each row of the chunk that a step of any kind has dropped. */
export function droppedRows(job: Job, chunk: ChunkInfo): Uint8Array {
  // Only the stages after `dedupe` ask this.
  releaseSteps(job);
  const dropped = readSkippedRows(chunk);
  applyVerdicts(job, chunk, dropped);
  return dropped;
}

/** How many rows a corpus step drops for one reason. */
export type ReasonCount = Pick<Verdict, "step" | "reason"> & { count: number };

/** What the corpus steps drop from each chunk, by the chunk's file. */
export function corpusDrops(job: Job): Record<string, ReasonCount[] | undefined> {
  if (job.units(dedupeStage).length === 0) return {};
  return job.shared("drops", () => {
    const byChunk: Record<string, ReasonCount[]> = {};
    for (const chunk of judgedChunks(job)) {
      const counts: ReasonCount[] = [];
      applyVerdicts(job, chunk, new Uint8Array(chunk.rows), ({ step, reason }) => {
        const known = counts.find((each) => each.step === step && each.reason === reason);
        if (known) known.count++;
        else counts.push({ step, reason, count: 1 });
      });
      byChunk[chunk.file] = counts;
    }
    return byChunk;
  });
}

/** How many of a chunk's rows no step has dropped. */
export function survivorsOf(job: Job, chunk: ChunkInfo): number {
  return chunk.rows - chunk.skipped - sum(corpusDrops(job)[chunk.file] ?? [], ({ count }) => count);
}
