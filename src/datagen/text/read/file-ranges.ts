// The units of the `read` stage that take their samples straight from ranges of files, with no problem at hand.
// src/sources/ranges/range-format.ts says how a source is cut, and nothing here knows a file format.
import { ProblemError } from "../../../problem/errors.js";
import { weightOfFiles, type PlannedRange } from "../../../sources/ranges/range-format.js";
import { planRanges, readRange, weightOfCut } from "../../../sources/ranges/ranges.js";
import type { TextBatch } from "../../../sources/text-source.js";
import type { Job } from "../../job/job.js";
import type { Attempt } from "../../job/stage.js";
import { scaled } from "../../job/thread-memory.js";
import { evenShare, sum } from "../../job/unit-sizes.js";
import type { ChunkInfo } from "../chunks/chunk.js";
import { callsOf } from "../plan.js";
import { refuseIfTouched, scanResults } from "../scan-stage.js";
import { fromColumns } from "./sample-batch.js";
import { SampleCollector, placeBefore, type ChunkTaker } from "./sample-collector.js";
import { pickRanges, trialRangeWeight, untilEnoughRead, type TrialShare } from "./trial-sample.js";

const SMALLEST_RANGE_WEIGHT = 2 ** 20;
export const LARGEST_RANGE_WEIGHT = 2 ** 24;

export interface RangeUnit {
  kind: "range";
  call: number;
  /** The index of the range's cut, among those of the call. */
  cut: number;
  range: PlannedRange;
  /** The call's samples before this range, if they are known without reading them. */
  rowsBefore?: number;
  /** Set in a dry run. */
  trial?: TrialShare;
}

/**
 * The units of one call, or undefined if it has to be run as a generator. `weightFor` gives the work that a range
 * should be, from that of all the call's files.
 */
export function rangeUnitsOf(job: Job, call: number, weightFor: (total: number) => number): RangeUnit[] | undefined {
  const { files } = callsOf(job)[call];
  if (!files) return undefined;
  const scans = files.cuts.map(scanResults(job));
  const weight = weightFor(sum([...files.cuts.entries()], ([index, cut]) => weightOfCut(cut, scans[index])));
  const units: RangeUnit[] = [];
  let rowsBefore: number | undefined = 0;
  for (const [index, cut] of files.cuts.entries()) {
    const ranges = planRanges(cut, scans[index], { weight, maxSampleBytes: job.spec.options.maxSampleBytes });
    if (!ranges) return undefined;
    for (const range of ranges) {
      units.push({ kind: "range", call, cut: index, range, rowsBefore });
      rowsBefore = rowsBefore === undefined || range.rows === undefined ? undefined : rowsBefore + range.rows;
    }
  }
  return units;
}

/** As `rangeUnitsOf`, in sizes that keep the workers evenly busy. A dry run gets a few small ones. */
export function evenRangeUnitsOf(job: Job, call: number): RangeUnit[] | undefined {
  const { workers, dryRunDir } = job.spec.options;
  const largest = scaled(job.spec.options, LARGEST_RANGE_WEIGHT);
  if (dryRunDir === undefined)
    return rangeUnitsOf(job, call, (total) => evenShare(total, workers, SMALLEST_RANGE_WEIGHT, largest));
  const units = rangeUnitsOf(job, call, trialRangeWeight);
  return units && pickRanges(units, weightsOf(job, call, units));
}

/** The ranges of one file are about equal, and whole files are not. */
function weightsOf(job: Job, call: number, units: RangeUnit[]): number[] {
  const { cuts } = callsOf(job)[call].files!;
  const scansOf = scanResults(job);
  const cutWeights = cuts.map((cut) => weightOfCut(cut, scansOf(cut)));
  const files = new Map(cuts.flatMap((cut) => cut.files).map((file) => [file.path, file]));
  const rangeCounts = cuts.map(() => 0);
  for (const { cut } of units) rangeCounts[cut]++;
  return units.map(({ cut, range: { span, paths } }) =>
    span === null ? weightOfFiles(paths.map((path) => files.get(path)!)) : cutWeights[cut] / rangeCounts[cut],
  );
}

/** `planned` has all the ranges that were planned with this one, in order. Without `take`, chunks are written. */
export async function runRangeUnit(
  unit: RangeUnit,
  attempt: Attempt,
  planned: readonly RangeUnit[],
  take?: ChunkTaker,
): Promise<ChunkInfo[]> {
  attempt.recorder.countsDrops = callsOf(attempt.job)[unit.call].forExamples;
  try {
    return await collectRange(unit, attempt, unit.rowsBefore ?? 0, take);
  } catch (error) {
    // A file that was written to would explain any error.
    refuseTouchedFiles(attempt.job, unit);
    if (!(error instanceof ProblemError) || unit.rowsBefore !== undefined) throw error;
    // The message has the number of a sample. It is worth counting the samples before this range to get that right.
    await collectRange(unit, attempt, await countRowsBefore(attempt.job, unit, planned), take);
    throw error;
  }
}

/** Gives the chunks of ranges their places in the whole call, which most ranges did not know as they were read. */
export function withPlacesInCall(job: Job, chunks: readonly ChunkInfo[]): ChunkInfo[] {
  const calls = callsOf(job);
  const rowsSoFar = calls.map(() => 0);
  return chunks.map((chunk) => {
    const sample = rowsSoFar[chunk.call] + 1;
    rowsSoFar[chunk.call] += chunk.rows;
    return calls[chunk.call].files ? { ...chunk, place: { ...chunk.place, sample } } : chunk;
  });
}

function batchesOf(job: Job, { call, cut, range }: RangeUnit): AsyncIterable<TextBatch> {
  return readRange(callsOf(job)[call].files!.cuts[cut], range);
}

/** A range of whole files needs no check, since it rests on nothing that planning saw in them. */
function refuseTouchedFiles(job: Job, { range }: RangeUnit): void {
  if (range.span !== null) for (const path of range.paths) refuseIfTouched(job, path);
}

async function collectRange(
  unit: RangeUnit,
  attempt: Attempt,
  rowsBefore: number,
  take?: ChunkTaker,
): Promise<ChunkInfo[]> {
  const { job } = attempt;
  const call = callsOf(job)[unit.call];
  const place = placeBefore(job, call, rowsBefore);
  const collector = new SampleCollector(attempt, unit.call, { startsSmall: false, take, trial: unit.trial });
  refuseTouchedFiles(job, unit);
  const collectAll = async (): Promise<void> => {
    for await (const batch of batchesOf(job, unit)) {
      const samples = fromColumns(batch, call.files!.columns, call.fields, place, job.spec.options.maxSampleBytes);
      await collector.add(samples, place);
    }
  };
  await untilEnoughRead(collectAll());
  refuseTouchedFiles(job, unit);
  return collector.finish();
}

async function countRowsBefore(job: Job, unit: RangeUnit, planned: readonly RangeUnit[]): Promise<number> {
  let rows = 0;
  for (const earlier of planned.filter(({ call }) => call === unit.call)) {
    if (earlier.cut === unit.cut && JSON.stringify(earlier.range) === JSON.stringify(unit.range)) break;
    if (earlier.range.rows !== undefined) rows += earlier.range.rows;
    else for await (const batch of batchesOf(job, earlier)) rows += batch.rows;
  }
  return rows;
}
