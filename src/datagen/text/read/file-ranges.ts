// The units of the `read` stage that take their samples straight from ranges of files, with no problem at hand.
import { withoutEmptySides } from "../../../sources/lines/line-batches.js";
import { planLineParts, readLinePart, type LinePart, type ScannedFile } from "../../../sources/lines/line-ranges.js";
import type { Job } from "../../job/job.js";
import type { Attempt } from "../../job/stage.js";
import { evenShare, sum } from "../../job/unit-sizes.js";
import type { ChunkInfo } from "../chunks/chunk.js";
import { callsOf } from "../plan.js";
import { refuseIfTouched, scannedFiles } from "../scan-stage.js";
import { CELL_WEIGHT, fromColumns } from "./sample-batch.js";
import { SampleCollector, placeBefore } from "./sample-collector.js";

const SMALLEST_RANGE_WEIGHT = 2 ** 20;
const LARGEST_RANGE_WEIGHT = 2 ** 24;

export interface RangeUnit {
  kind: "range";
  call: number;
  /** The call's lines before this range. */
  rowsBefore: number;
  range: LinePart;
}

/** For each of the job's calls, its units; or undefined if it has to be run as a generator. */
export function planRangeUnits(job: Job): (RangeUnit[] | undefined)[] {
  const scanned = scannedFiles(job);
  return callsOf(job).map(({ lines }, call) => lines && planCall(job, call, scanned));
}

/** Undefined if the files turn out to need decoding, and must be streamed after all. */
function planCall(job: Job, call: number, scanned: Map<string, ScannedFile>): RangeUnit[] | undefined {
  const { workers, maxSampleBytes } = job.spec.options;
  const groups = callsOf(job)[call].lines!.groups.map((paths) => paths.map((path) => scanned.get(path)!));
  const bytes = sum(groups.flat(), ({ size }) => size);
  const weight = bytes + CELL_WEIGHT * sum(groups.flat(), ({ blocks }) => sum(blocks, ({ newlines }) => newlines));
  const rangeWeight = evenShare(weight, workers, SMALLEST_RANGE_WEIGHT, LARGEST_RANGE_WEIGHT);
  const rangeBytes = Math.ceil((rangeWeight * (bytes + 1)) / (weight + 1));
  const units: RangeUnit[] = [];
  let rowsBefore = 0;
  for (const files of groups) {
    const ranges = planLineParts(files, rangeBytes, maxSampleBytes);
    if (!ranges) return undefined;
    for (const range of ranges) {
      units.push({ kind: "range", call, rowsBefore, range });
      rowsBefore += range.rows;
    }
  }
  return units;
}

export async function runRangeUnit(unit: RangeUnit, attempt: Attempt): Promise<ChunkInfo[]> {
  const { job, recorder } = attempt;
  const call = callsOf(job)[unit.call];
  const checkFiles = (): void => unit.range.ranges.forEach(({ path }) => refuseIfTouched(job, path));
  checkFiles();
  const all = readLinePart(unit.range);
  checkFiles();
  recorder.countsDrops = call.forExamples;
  const batch = call.lines!.dropEmpty ? withoutEmptySides(all, recorder.context.dropped) : all;
  const place = placeBefore(job, call, unit.rowsBefore);
  const collector = new SampleCollector(attempt, unit.call);
  await collector.add(
    fromColumns(batch, call.lines!.columns, call.fields, place, job.spec.options.maxSampleBytes),
    place,
  );
  return collector.finish();
}
