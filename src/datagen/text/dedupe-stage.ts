// Lets the steps that need the whole corpus, such as the removal of duplicates, decide which samples go. A unit takes
// one step and one share of its keys, so memory stays bounded.
import { readFileSync } from "node:fs";
import { IntList } from "../../../encoders/core/growing.js";
import { DatasetSplit } from "../../manifest/constants.js";
import { viewOf } from "../../records/byte-buffer.js";
import { KEY_BYTES, isCorpusStep, type CorpusStep } from "../../steps/step.js";
import { readInto, withFile, writeAll } from "../../support/files.js";
import type { Job } from "../job/job.js";
import type { Stage } from "../job/stage.js";
import { sum } from "../job/unit-sizes.js";
import { bytesOf, damagedWork } from "../work/sections.js";
import { keyFileOf, readSkippedRows, type ChunkInfo } from "./chunks/chunk.js";
import { stepsOf } from "./chunks/sample-steps.js";
import { callsOf } from "./plan.js";
import { readStage } from "./read-stage.js";

const KEYS_IN_A_UNIT = 2_000_000;
/** A verdict is two 32-bit numbers: the row, and the index of the reason. */
const VERDICT_WORDS = 2;

interface DedupeUnit {
  /** The index of the step among the job's. */
  step: number;
  share: number;
  shares: number;
}

interface Verdicts {
  /** The verdicts on all chunks, in the order of `judgedChunks`. */
  file: string;
  /** For each chunk, how many verdicts come before its own; and their total. */
  starts: number[];
  reasons: string[];
}

const splitOf = (job: Job, chunk: ChunkInfo): DatasetSplit => callsOf(job)[chunk.call].split;

/** The train split comes last, so that it is the one to lose what it shares with another. */
function judgedChunks(job: Job): ChunkInfo[] {
  return job.once("judged chunks", () => {
    const isTrain = (chunk: ChunkInfo): number => Number(splitOf(job, chunk) === DatasetSplit.TRAIN);
    const chunks = job.results(readStage).flat();
    return chunks.filter(({ call }) => callsOf(job)[call].forExamples).sort((a, b) => isTrain(a) - isTrain(b));
  });
}

export const dedupeStage: Stage<DedupeUnit, Verdicts> = {
  name: "dedupe",

  plan(job) {
    const samples = sum(judgedChunks(job), ({ rows }) => rows);
    return stepsOf(job).flatMap((each, step) => {
      const shares = isCorpusStep(each) ? Math.ceil((samples * each.keysPerSample) / KEYS_IN_A_UNIT) : 0;
      return Array.from({ length: shares }, (_, share) => ({ step, share, shares }));
    });
  },

  run({ step, share, shares }, { job, newFile }) {
    const corpusStep = stepsOf(job)[step] as CorpusStep;
    const judge = corpusStep.newJudge();
    const rowBytes = corpusStep.keysPerSample * KEY_BYTES;
    const verdicts = new IntList();
    const reasons: string[] = [];
    const starts = [0];
    for (const chunk of judgedChunks(job)) {
      const bytes = readFileSync(keyFileOf(chunk.file, step));
      if (bytes.length !== chunk.rows * rowBytes) throw damagedWork(keyFileOf(chunk.file, step));
      const bounds = keysInShare(bytes, rowBytes, readSkippedRows(chunk), share, shares);
      judge({ bytes, bounds }, splitOf(job, chunk), (index, reason) => {
        if (!reasons.includes(reason)) reasons.push(reason);
        verdicts.push(Math.floor(bounds[2 * index] / rowBytes));
        verdicts.push(reasons.indexOf(reason));
      });
      starts.push(verdicts.length / VERDICT_WORDS);
    }
    const file = newFile();
    withFile(file, "w", (descriptor) => writeAll(descriptor, bytesOf(verdicts.view())));
    return { file, starts, reasons };
  },
};

/** The bounds of the keys that belong to a share, but for those of rows that an earlier step dropped. */
function keysInShare(
  keys: Uint8Array,
  rowBytes: number,
  skipped: Uint8Array,
  share: number,
  shares: number,
): Int32Array {
  const view = viewOf(keys);
  const bounds = new IntList();
  for (let at = 0; at < keys.length; at += KEY_BYTES) {
    if (view.getUint32(at) % shares !== share || skipped[Math.floor(at / rowBytes)]) continue;
    bounds.push(at);
    bounds.push(at + KEY_BYTES);
  }
  return bounds.view();
}

/** Marks the rows that the corpus steps drop. Of several verdicts on a row, `onDrop` hears of the first. */
function applyVerdicts(job: Job, chunk: ChunkInfo, dropped: Uint8Array, onDrop?: (reason: string) => void): void {
  if (job.units(dedupeStage).length === 0) return;
  const places = job.once("chunk places", () => new Map(judgedChunks(job).map(({ file }, place) => [file, place])));
  const place = places.get(chunk.file);
  if (place === undefined) return;
  for (const { file, starts, reasons } of job.results(dedupeStage)) {
    const verdicts = new Int32Array(VERDICT_WORDS * (starts[place + 1] - starts[place]));
    if (verdicts.length === 0) continue;
    const position = starts[place] * VERDICT_WORDS * verdicts.BYTES_PER_ELEMENT;
    const read = withFile(file, "r", (descriptor) => readInto(descriptor, bytesOf(verdicts), position));
    if (read < verdicts.byteLength) throw damagedWork(file);
    for (let at = 0; at < verdicts.length; at += VERDICT_WORDS) {
      if (!dropped[verdicts[at]]) onDrop?.(reasons[verdicts[at + 1]]);
      dropped[verdicts[at]] = 1;
    }
  }
}

/** Has 1 for each row of the chunk that a step of any kind has dropped. */
export function droppedRows(job: Job, chunk: ChunkInfo): Uint8Array {
  const dropped = readSkippedRows(chunk);
  applyVerdicts(job, chunk, dropped);
  return dropped;
}

/** How many rows the corpus steps drop, for each chunk by its file, and for each reason. */
function dropCounts(job: Job): { byChunk: Record<string, number>; byReason: Record<string, number> } {
  if (job.units(dedupeStage).length === 0) return { byChunk: {}, byReason: {} };
  return job.shared("drops", () => {
    const byChunk: Record<string, number> = {};
    const byReason: Record<string, number> = {};
    for (const chunk of judgedChunks(job)) {
      byChunk[chunk.file] = 0;
      applyVerdicts(job, chunk, new Uint8Array(chunk.rows), (reason) => {
        byChunk[chunk.file]++;
        byReason[reason] = (byReason[reason] ?? 0) + 1;
      });
    }
    return { byChunk, byReason };
  });
}

export function droppedByCorpusSteps(job: Job): Record<string, number> {
  return dropCounts(job).byReason;
}

/** How many of a chunk's rows no step has dropped. */
export function survivorsOf(job: Job, chunk: ChunkInfo): number {
  return chunk.rows - chunk.skipped - (dropCounts(job).byChunk[chunk.file] ?? 0);
}
