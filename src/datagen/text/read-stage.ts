// Samples to chunks: from ranges of files, or from the problem's generators.
import type { Stage } from "../job/stage.js";
import type { ChunkInfo } from "./chunks/chunk.js";
import { writeChunk } from "./chunks/chunk-writer.js";
import { stepsStayWithProblem } from "./cleaning/job-steps.js";
import { callsOf } from "./plan.js";
import { planRangeUnits, runRangeUnit, type RangeUnit } from "./read/file-ranges.js";
import { planGeneratorUnits, runGeneratorUnit, type GeneratorUnit } from "./read/generator-units.js";

export const readStage: Stage<RangeUnit | GeneratorUnit, ChunkInfo[]> = {
  name: "read",

  plan(job) {
    const calls = callsOf(job);
    const ranges = planRangeUnits(job);
    const generated = [...calls.keys()].filter(
      (index) => !ranges[index] && calls[index].method !== "generateEncodedSamples",
    );
    return [...ranges.flatMap((units) => units ?? []), ...planGeneratorUnits(job, generated)];
  },

  staysWithProblem: (unit, job) => unit.kind === "whole" || stepsStayWithProblem(job),

  assist: writeChunk,

  run: (unit, attempt) => (unit.kind === "range" ? runRangeUnit(unit, attempt) : runGeneratorUnit(unit, attempt)),
};
