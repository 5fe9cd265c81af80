// A group is a list of shards that examples are dealt over in turn: example i goes to shard i mod n.
import { DatasetSplit } from "../../../manifest/constants.js";
import type { Definition } from "../../../problem/definition.js";
import { generatedSplits, heldOutSplits } from "../../../problem/splits.js";

/** Shard `index` of the `total` that a split has. */
export interface Shard {
  split: DatasetSplit;
  index: number;
  total: number;
}

export interface ShardGroup {
  index: number;
  /** The split that the generator is called with for these examples. */
  fedBy: DatasetSplit;
  shards: Shard[];
}

/** The groups, in the order in which their shards are shuffled. */
export function shardGroupsOf({ settings }: Definition): ShardGroup[] {
  const splits = settings.datasetSplits.map(({ split, shards: total }) =>
    Array.from({ length: total }, (_, index) => ({ split, index, total })),
  );
  const hasGroupPerSplit = settings.isGeneratePerSplit || heldOutSplits(settings).length > 0;
  return (hasGroupPerSplit ? splits : [splits.flat()]).map((shards, index) => ({
    index,
    fedBy: generatedSplits(settings).includes(shards[0].split) ? shards[0].split : DatasetSplit.TRAIN,
    shards,
  }));
}

export function examplesInShard(examples: number, shards: number, shard: number): number {
  return Math.ceil((examples - shard) / shards) || 0;
}
