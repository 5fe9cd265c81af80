// The pipeline of a mixture. Its parts are read from start to end, and never at random:
//
//   mix     works out the positions of each example, and spills a copy for each to the window that it falls in
//   order   puts the examples of each window in the order of their positions
//   write   packs them and cuts them into shards, as for any problem
//
// Every job loads this file, so what does the work is loaded when it is needed.
import type { DatasetSplit } from "../../manifest/constants.js";
import { vocabularyFiles } from "../../manifest/manifest.js";
import type { MixtureDefinition } from "../../problem/mixtures/definition.js";
import type { Job } from "../job/job.js";
import type { Pipeline } from "../job/pipeline.js";
import type { Stage } from "../job/stage.js";
import { fingerprintStage } from "../publish/fingerprint-stage.js";
import type { GroupSpill } from "../text/shards/ordered-spills.js";
import { statisticsOf } from "../text/statistics.js";
import { writeStageOf } from "../text/write-stage.js";
import type { SpillInfo } from "../work/spill-file.js";
import { planOf, type MixturePlan, type PartStretch, type Window } from "./plan.js";

const mixStage: Stage<PartStretch, SpillInfo[]> = {
  name: "mix",
  plan: (job) => planOf(job).stretches,
  run: async (stretch, attempt) => (await import("./mix-stage.js")).spillStretch(stretch, attempt),
};

function spillsOfSplit(job: Job, split: DatasetSplit): SpillInfo[] {
  const results = job.results(mixStage);
  return job.units(mixStage).flatMap((stretch, unit) => (stretch.split === split ? results[unit] : []));
}

const orderStage: Stage<Window, GroupSpill[]> = {
  name: "order",
  plan: (job) =>
    planOf(job).splits.flatMap(({ split, examples, windowLength }, group) =>
      Array.from({ length: Math.ceil(examples / windowLength) }, (_, index) => {
        return { split, group, index, examples: Math.min(windowLength, examples - index * windowLength) };
      }),
    ),
  run: async (window, attempt) =>
    (await import("./order-stage.js")).orderWindow(window, spillsOfSplit(attempt.job, window.split), attempt),
};

const writeStage = writeStageOf((job) => job.results(orderStage).flat());

/** A setting for each part, so that a run can say which has changed. */
function partsForRecipe({ info, sources }: MixtureDefinition): object {
  return Object.fromEntries(info.parts.map(({ name }, part) => [`the part ${name}`, sources[part].version]));
}

export const mixturePipeline: Pipeline<MixturePlan, null> = {
  recipeSettings({ mixture, settings, fields, facts }, { seed }) {
    const { info, taskIds, packs } = mixture!;
    const { format, datasetSplits, packedLength, packedSpacing, decoderOnly } = settings;
    // A mixture of this one must know how its packs were made.
    const packing = packs && !packs.hasPlaceholder ? "as in the parts" : settings.packing;
    return {
      parts: info.parts.map(({ name }) => name),
      ...partsForRecipe(mixture!),
      numExamples: info.parts.reduce((total, { splits }) => total + splits.train!.taken, 0),
      ...{ temperature: info.temperature, rateCap: info.rateCap, rates: info.parts.map(({ rate }) => rate) },
      ...{ schedule: info.schedule, taskIds },
      ...{ format, datasetSplits, packedLength, packedSpacing, packing, decoderOnly, fields, ...facts },
      randomSeed: seed,
    };
  },

  premise: () => null,

  plan: async (planning) => (await import("./plan-mixture.js")).planMixture(planning),

  stages: () => [mixStage, orderStage, fingerprintStage, writeStage],

  output(job) {
    const vocabulary = planOf(job).readyVocabulary;
    const files = vocabularyFiles(vocabulary?.info).map(({ file }, index) => [file, vocabulary!.paths[index]]);
    return {
      shards: job.results(writeStage).flat(),
      vocabulary,
      sideFiles: Object.fromEntries(files),
      statistics: statisticsOf(job.logBefore().tallies, job.spec.definition.settings),
    };
  },
};
