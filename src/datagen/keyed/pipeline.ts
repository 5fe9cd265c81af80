// The pipeline of a builder, as in TensorFlow Datasets: its examples have keys, and go to the shards in the order of
// the keys' hashes.
import { DEFAULT_FORMAT } from "../../formats/formats.js";
import type { Pipeline } from "../job/pipeline.js";
import { fingerprintStage } from "../publish/fingerprint-stage.js";
import { buildStage } from "./build-stage.js";
import { partsStage } from "./parts-stage.js";
import { sortStage } from "./sort-stage.js";

export const keyedPipeline: Pipeline<null, null> = {
  recipeSettings: ({ fixedShards, format }) => ({
    fixedShards,
    format: format === DEFAULT_FORMAT ? undefined : format,
  }),

  premise: () => null,

  // A builder's splits are known only once it has run.
  plan: async () => null,

  stages: () => [buildStage, partsStage, fingerprintStage, sortStage],

  output(job) {
    const [{ metadata, downloadedBytes, advice }] = job.results(buildStage);
    return { shards: job.results(sortStage), sideFiles: metadata, downloadedBytes, advice };
  },
};
