// Runs a problem's own `generateEncodedSamples`, which has to wait for the vocabulary.
import { isNumeric } from "../../problem/fields.js";
import type { Stage } from "../job/stage.js";
import type { ChunkInfo } from "./chunks/chunk.js";
import { writeChunk } from "./chunks/chunk-writer.js";
import { callsOf } from "./plan.js";
import { planGeneratorUnits, runGeneratorUnit, type GeneratorUnit } from "./read/generator-units.js";
import { settledVocabulary, tokenizerOf } from "./vocab-stage.js";
import { tokenizerOfFeature } from "./vocabulary/feature-tokenizers.js";

export const generateStage: Stage<GeneratorUnit, ChunkInfo[]> = {
  name: "generate",

  plan(job) {
    const calls = callsOf(job);
    const encoded = [...calls.keys()].filter((index) => calls[index].method === "generateEncodedSamples");
    return planGeneratorUnits(job, encoded);
  },

  staysWithProblem: (unit, job) => unit.kind === "whole" || settledVocabulary(job)?.isOwnObject === true,

  assist: writeChunk,

  async run(unit, attempt) {
    const tokenizer = await tokenizerOf(attempt);
    const texts = attempt.job.spec.definition.fields.filter((field) => !isNumeric(field));
    const encoders = texts.map(({ name }) => {
      const own = tokenizerOfFeature(tokenizer!, name);
      return [name, own.wrapped ?? own];
    });
    return runGeneratorUnit(unit, attempt, Object.fromEntries(encoders));
  },
};
