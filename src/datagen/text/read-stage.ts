// Samples to chunks: from ranges of files, or from the problem's generators.
import type { Stage } from "../job/stage.js";
import type { ChunkInfo } from "./chunks/chunk.js";
import { writeChunk } from "./chunks/chunk-writer.js";
import { stepsStayWithProblem } from "./cleaning/job-steps.js";
import { callsOf } from "./plan.js";
import { evenRangeUnitsOf, runRangeUnit, type RangeUnit } from "./read/file-ranges.js";
import { planGeneratorUnits, runGeneratorUnit, type GeneratorUnit } from "./read/generator-units.js";
import { streamStage } from "./stream-stage.js";

export const readStage: Stage<RangeUnit | GeneratorUnit, ChunkInfo[]> = {
  name: "read",

  plan(job) {
    const calls = callsOf(job);
    const streamed = new Set(job.units(streamStage).map(({ ranges }) => ranges[0].call));
    const ranges = calls.map((_, index) => (streamed.has(index) ? [] : evenRangeUnitsOf(job, index)));
    const generated = [...calls.keys()].filter(
      (index) => !ranges[index] && calls[index].method !== "generateEncodedSamples",
    );
    return [...ranges.flatMap((units) => units ?? []), ...planGeneratorUnits(job, generated)];
  },

  staysWithProblem: (unit, job) => unit.kind === "whole" || stepsStayWithProblem(job),

  assist: writeChunk,

  run(unit, attempt) {
    if (unit.kind !== "range") return runGeneratorUnit(unit, attempt);
    const ranges = attempt.job.units(readStage).filter((each) => each.kind === "range");
    return runRangeUnit(unit, attempt, ranges);
  },
};
