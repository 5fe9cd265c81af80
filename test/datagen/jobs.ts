// Small jobs on this thread, and what they stored.
import { join } from "node:path";
import { openDataset } from "../../src/dataset/open/open.js";
import { shardRecords } from "../../src/dataset/read/shards.js";
import * as kinds from "../../src/problem/kinds/text-kinds.js";
import { scratch } from "../scratch.js";
import { generateHere } from "../seams/in-process.js";

export const splitsOf = (shards: Record<string, number>) =>
  Object.entries(shards).map(([split, count]) => ({ split, shards: count }));

/** `samples` may be a function of the context. By default there is one train shard, in the samples' order. */
export async function runJob(kind: keyof typeof kinds, samples, settings = {}, options = {}) {
  class Job extends kinds[kind] {
    generateSamples(context) {
      return typeof samples === "function" ? samples(context) : samples;
    }
  }
  const root = scratch();
  const problem = Object.assign(new Job(), { datasetSplits: splitsOf({ train: 1 }), shuffle: false }, settings);
  const result = await generateHere(problem, { dataDir: join(root, "data"), tmpDir: join(root, "tmp"), ...options });
  const dataset = openDataset(result.dataDir);
  const valuesOf = (record) =>
    Object.fromEntries(Object.entries(record.parse()).map(([name, { values }]) => [name, values]));
  /** For each split, each shard's records. */
  const shards = Object.fromEntries(
    dataset.splits.map(({ name, shards }) => [
      name,
      shards.map((shard) => Array.from(shardRecords(dataset, shard), valuesOf)),
    ]),
  );
  return { ...result, dataset, shards, train: shards.train.flat() };
}
