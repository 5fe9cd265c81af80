// Runs jobs from the source, on this thread, so that what a test adds to a table is there for all of a job's units.
import { generate } from "../../src/datagen/generate-data.js";
import { resolveOptions } from "../../src/datagen/options.js";
import { loneHost, runUnit } from "../../src/datagen/runners/run-unit.js";
import { decodeExample } from "../../src/dataset/open/feature-views.js";
import { openDataset } from "../../src/dataset/open/open.js";
import { findSplit, readExamples } from "../../src/dataset/read/shards.js";
import { Text2TextProblem } from "../../src/problem/kinds/text-kinds.js";
import { nameAsOurs } from "../../src/problem/overrides.js";
import { LATER_MEMBERS } from "../../src/problem/setting-rules.js";
import { toProblem } from "../../src/problem/registry/problem-registry.js";

export function pairProblem(samples: () => unknown, settings: object = {}) {
  class Pairs extends Text2TextProblem {
    generateSamples() {
      return samples();
    }
  }
  const defaults = { datasetSplits: [{ split: "train", shards: 1 }], alreadyShuffled: true, approxVocabSize: 60 };
  return Object.assign(new Pairs(), defaults, settings);
}

export function generateHere(problem, options) {
  nameAsOurs(problem, LATER_MEMBERS);
  const runner = {
    async run(job, stage, units, onDone) {
      // The parts of a mixture are jobs of their own.
      const { name } = job.spec.definition;
      const current = async () => (name === problem.name ? problem : toProblem(name));
      for (const unit of units) {
        await runUnit(job, stage, unit, { ...loneHost(job, stage), problem: current });
        onDone(unit);
      }
    },
    async close() {},
  };
  return generate(
    { problem, settings: options.settings },
    resolveOptions(options),
    options.onEvent,
    async () => runner,
  );
}

export function storedExamples(dataDir: string, split = "train") {
  const dataset = openDataset(dataDir);
  const examples = [...readExamples(dataset, findSplit(dataset, split))];
  return {
    ids: examples.map((example) =>
      Object.fromEntries(Object.entries(example).map(([name, { values }]) => [name, values])),
    ),
    texts: examples.map((example) => decodeExample(dataset, example)),
  };
}
