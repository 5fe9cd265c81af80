// Runs a problem's own `generateEncodedSamples`, which has to wait for the vocabulary.
import type { ChunkInfo } from "./chunks/chunk-writer.js";
import { planGeneratorUnits, runGeneratorUnit, type GeneratorUnit } from "./read/generator-units.js";
import type { Stage } from "../job/stage.js";
import { encoderOf } from "./vocab-stage.js";

export const generateStage: Stage<GeneratorUnit, ChunkInfo[]> = {
  name: "generate",

  plan(job) {
    const { sources } = job.spec;
    return planGeneratorUnits(
      job,
      [...sources.keys()].filter((index) => sources[index].method === "generateEncodedSamples"),
    );
  },

  staysWithProblem: (unit) => unit.kind === "whole",

  run: (unit, task) => runGeneratorUnit(unit, task, encoderOf(task.job)),
};
