// Samples to chunks: from byte ranges of line files, or from the problem's generators.
import { withoutEmptySides } from "../../sources/lines/line-batches.js";
import { planLineParts, readLinePart, type LinePart, type ScannedFile } from "../../sources/lines/line-ranges.js";
import type { Job } from "../job/job.js";
import type { ChunkInfo } from "./chunks/chunk-writer.js";
import { CELL_WEIGHT, fromColumns } from "./read/sample-batch.js";
import { Spooler, placeBefore } from "./read/sample-collector.js";
import { planGeneratorUnits, runGeneratorUnit, type GeneratorUnit } from "./read/generator-units.js";
import { refuseIfTouched, scannedFiles } from "./scan-stage.js";
import { evenShare, sum, type Stage } from "../job/stage.js";

const LARGEST_PART_WEIGHT = 2 ** 24;

interface LinesUnit {
  kind: "lines";
  source: number;
  /** The lines of the source before this part. */
  rowsBefore: number;
  part: LinePart;
}

/** Undefined if the files turn out to need decoding, and must be streamed after all. */
function planLinesUnits(job: Job, source: number, scanned: Map<string, ScannedFile>): LinesUnit[] | undefined {
  const { workers, maxSampleBytes } = job.spec.options;
  const groups = job.spec.sources[source].lines!.groups.map((paths) => paths.map((path) => scanned.get(path)!));
  const bytes = sum(groups.flat(), ({ size }) => size);
  const weight = bytes + CELL_WEIGHT * sum(groups.flat(), ({ blocks }) => sum(blocks, ({ newlines }) => newlines));
  const partBytes = Math.ceil((evenShare(weight, workers, 2 ** 20, LARGEST_PART_WEIGHT) * (bytes + 1)) / (weight + 1));
  const units: LinesUnit[] = [];
  let rowsBefore = 0;
  for (const files of groups) {
    const parts = planLineParts(files, partBytes, maxSampleBytes);
    if (!parts) return undefined;
    for (const part of parts)
      units.push({ kind: "lines", source, rowsBefore: (rowsBefore += part.rows) - part.rows, part });
  }
  return units;
}

export const readStage: Stage<LinesUnit | GeneratorUnit, ChunkInfo[]> = {
  name: "read",

  plan(job) {
    const scanned = scannedFiles(job);
    const { sources } = job.spec;
    const lines = sources.map((source, index) => source.lines && planLinesUnits(job, index, scanned));
    const generated = [...sources.keys()].filter(
      (index) => !lines[index] && sources[index].method !== "generateEncodedSamples",
    );
    return [...lines.flatMap((units) => units ?? []), ...planGeneratorUnits(job, generated)];
  },

  staysWithProblem: (unit) => unit.kind === "whole",

  async run(unit, task) {
    if (unit.kind !== "lines") return runGeneratorUnit(unit, task);
    const { job } = task;
    const source = job.spec.sources[unit.source];
    const checkFiles = (): void => unit.part.ranges.forEach(({ path }) => refuseIfTouched(job, path));
    checkFiles();
    const all = readLinePart(unit.part);
    checkFiles();
    task.recorder.countsDrops = source.forExamples;
    const batch = source.lines!.dropEmpty ? withoutEmptySides(all, task.recorder.context.dropped) : all;
    const place = placeBefore(job, source, unit.rowsBefore);
    const spooler = new Spooler(task, unit.source);
    await spooler.add(
      fromColumns(batch, source.lines!.columns, source.fields, place, job.spec.options.maxSampleBytes),
      place,
    );
    return spooler.finish();
  },
};
