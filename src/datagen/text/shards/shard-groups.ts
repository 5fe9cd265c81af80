// A deck is a list of shards that examples are dealt over in turn: example i goes to shard i mod n.
import { DatasetSplit } from "../../../manifest/constants.js";
import type { Definition } from "../../../problem/definition.js";
import { shardName } from "../../../manifest/file-names.js";
import { tfdsShardName } from "../../keyed/shard-plan.js";

export interface Deck {
  index: number;
  /** The split that the generator is called with for these examples. */
  fedBy: DatasetSplit;
  shards: { split: DatasetSplit; storedAs: string; file: string }[];
}

/** In the order in which the shards are shuffled. */
export function decksOf({ name, settings, tfds }: Definition): Deck[] {
  const splits = settings.datasetSplits.map(({ split, shards }) => {
    const storedAs = tfds && split === DatasetSplit.EVAL ? "validation" : split;
    const fileOf = (index: number): string =>
      tfds ? tfdsShardName(name, storedAs, index, shards) : shardName(name, split, index, shards);
    return Array.from({ length: shards }, (_, index) => ({ split, storedAs, file: fileOf(index) }));
  });
  const hasDeckPerSplit = settings.isGeneratePerSplit || settings.evalFraction !== undefined;
  return (hasDeckPerSplit ? splits : [splits.flat()]).map((shards, index) => ({
    index,
    fedBy: settings.isGeneratePerSplit ? shards[0].split : DatasetSplit.TRAIN,
    shards,
  }));
}

export function examplesInShard(examples: number, shards: number, shard: number): number {
  return Math.ceil((examples - shard) / shards) || 0;
}
