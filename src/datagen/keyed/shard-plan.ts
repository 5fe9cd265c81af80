// How TensorFlow Datasets cuts a split into shards.

const LEAST_SHARD_BYTES = 64 * 2 ** 20;
const MOST_SHARD_BYTES = 2 ** 30;

/**
 * As many shards of 64 MiB or more as a power of two allows, up to 1,024. Past a terabyte, the least multiple of 1,024
 * that keeps them to about 1 GiB. `bytes` includes the framing.
 */
export function tfdsShardCount(bytes: number, examples: number): number {
  const fewest = Math.floor(bytes / MOST_SHARD_BYTES);
  if (fewest > 1024) return Math.min(examples, Math.ceil(fewest / 1024) * 1024);
  const most = Math.min(1024, examples, Math.floor(bytes / LEAST_SHARD_BYTES));
  return most < 1 ? 1 : 2 ** Math.floor(Math.log2(most));
}

/** How many examples come before shard `index`. Halves round to the even number, as in Python. */
export function examplesBeforeShard(examples: number, shards: number, index: number): number {
  const exact = (examples * index) / shards;
  return exact % 1 === 0.5 ? 2 * Math.round(exact / 2) : Math.round(exact);
}
