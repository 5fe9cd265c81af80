// Runs a problem's own `generateEncodedSamples`, which has to wait for the vocabulary.
import type { Stage } from "../job/stage.js";
import type { ChunkInfo } from "./chunks/chunk.js";
import { writeChunk } from "./chunks/chunk-writer.js";
import { callsOf } from "./plan.js";
import { planGeneratorUnits, runGeneratorUnit, type GeneratorUnit } from "./read/generator-units.js";
import { tokenizerOf } from "./vocab-stage.js";

export const generateStage: Stage<GeneratorUnit, ChunkInfo[]> = {
  name: "generate",

  plan(job) {
    const calls = callsOf(job);
    const encoded = [...calls.keys()].filter((index) => calls[index].method === "generateEncodedSamples");
    return planGeneratorUnits(job, encoded);
  },

  staysWithProblem: (unit) => unit.kind === "whole",

  assist: writeChunk,

  run(unit, attempt) {
    const tokenizer = tokenizerOf(attempt.job);
    return runGeneratorUnit(unit, attempt, tokenizer?.wrapped ?? tokenizer);
  },
};
