// A data folder with small parts, and mixtures of them that are written on this thread.
import { join } from "node:path";
import { decodeExample } from "../../src/dataset/open/feature-views.js";
import { openDataset } from "../../src/dataset/open/open.js";
import { findSplit, shardRecords } from "../../src/dataset/read/shards.js";
import * as kinds from "../../src/problem/kinds/text-kinds.js";
import { Mixture, type MixtureOptions } from "../../src/problem/mixtures/mixture.js";
import { problemOf, shards } from "../datasets.js";
import { scratch } from "../scratch.js";
import { generateHere } from "../seams/in-process.js";

export const range = (length: number) => Array.from({ length }, (_, index) => index);

/** Samples that say which they are, such as "a train 3". `sizes` has a count for each split. */
export function samplesOf(name: string, sizes: Record<string, number>, shape: (text: string, index: number) => object) {
  const ofSplit = (split: string) => range(sizes[split]).map((index) => shape(`${name} ${split} ${index}`, index));
  return Object.fromEntries(Object.keys(sizes).map((split) => [split, ofSplit(split)]));
}

export const asText = (targets: string) => ({ targets });
export const asPair = (inputs: string) => ({ inputs, targets: inputs.toUpperCase() });

export function project() {
  const root = scratch();
  const folders = { dataDir: join(root, "data"), tmpDir: join(root, "tmp") };
  const open = (name: string) => openDataset(folders.dataDir, name);
  const records = (name: string, split = "train") => {
    const dataset = open(name);
    return findSplit(dataset, split).shards.flatMap((shard) =>
      [...shardRecords(dataset, shard)].map((each) => each.parse()),
    );
  };
  const part = (
    kind: keyof typeof kinds,
    name: string,
    samples: Record<string, object[]>,
    settings = {},
    options = {},
  ) => {
    const datasetSplits = shards(3, samples.eval ? 1 : 0, samples.test ? 1 : 0);
    const all = { vocabType: "character", isGeneratePerSplit: true, datasetSplits, ...settings };
    return generateHere(new (problemOf(kinds[kind], name, all, samples))(), { ...folders, force: true, ...options });
  };
  return {
    ...folders,
    root,
    open,
    part,
    text: (name: string, sizes: Record<string, number>, settings = {}, options = {}) =>
      part("Text2SelfProblem", name, samplesOf(name, sizes, asText), settings, options),
    pairs: (name: string, sizes: Record<string, number>, settings = {}) =>
      part("Text2TextProblem", name, samplesOf(name, sizes, asPair), settings),
    mix: (name: string, mixture: MixtureOptions, options = {}) =>
      generateHere(new Mixture(name, mixture), { ...folders, ...options }),
    /** The stored records, with each feature as its values. */
    ids: (name: string, split?: string) =>
      records(name, split).map((record) =>
        Object.fromEntries(Object.entries(record).map(([feature, { values }]) => [feature, values as number[]])),
      ),
    decoded(name: string, split?: string) {
      const dataset = open(name);
      return records(name, split).map((record) => decodeExample(dataset, dataset.rearrange?.(record) ?? record));
    },
  };
}
