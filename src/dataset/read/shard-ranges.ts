// The stretches of shards that a slice stands for, and their records in the order of TensorFlow Datasets.
import type { DatasetError } from "../../manifest/errors.js";
import type { Example } from "../../records/example.js";
import type { RecordReadOptions } from "../../records/record-reader.js";
import { UsageError } from "../../support/errors.js";
import { unlessMissing } from "../../support/files.js";
import { showValue } from "../../support/format.js";
import {
  assertPresent,
  assertUnchanged,
  countFault,
  examplesOf,
  findSplit,
  hashFault,
  readExamples,
  scanShard,
} from "./shards.js";
import { isPlainName, rangesOf, type SplitSpec } from "./slices.js";
import type { StoredDataset, StoredShard, StoredSplit } from "../open/stored-dataset.js";
import type { StoredExample } from "../../formats/shard-format.js";

/** `take` records of a shard, after its first `skip`. */
export interface ShardRange {
  shard: StoredShard;
  skip: number;
  take: number;
}

/** `cycleLength` shards take turns to give `blockLength` records each. */
export interface Interleaving {
  cycleLength: number;
  blockLength: number;
}

const counted = new WeakMap<StoredShard, number>();

const hashed = new WeakSet<StoredShard>();

/** In a format without checksums, a changed id would pass for a right one. So a shard is hashed before its first use. */
function assertIntact(dataset: StoredDataset, shard: StoredShard): void {
  if (hashed.has(shard)) return;
  const fault = unlessMissing(() => hashFault(shard));
  assertUnchanged(dataset, shard);
  if (fault) throw fault;
  hashed.add(shard);
}

/** Holds no file open between two calls of `next`. */
function scan(
  dataset: StoredDataset,
  shard: StoredShard,
  skip: number,
  options: RecordReadOptions,
): Generator<StoredExample, number> {
  assertPresent(shard);
  if (!dataset.format.hasChecksums) assertIntact(dataset, shard);
  const afterRead = (): void => assertUnchanged(dataset, shard);
  return scanShard(dataset, shard, { maxRecordBytes: options.maxRecordBytes, skip, afterRead });
}

function advance(
  dataset: StoredDataset,
  shard: StoredShard,
  records: Generator<StoredExample, number>,
): IteratorResult<StoredExample, number> {
  try {
    return records.next();
  } catch (error) {
    assertUnchanged(dataset, shard);
    throw error;
  }
}

/** What the dataset says, or else what one scan of the file finds. */
function lengthOf(dataset: StoredDataset, shard: StoredShard, options: RecordReadOptions): number {
  const length =
    shard.examples ??
    counted.get(shard) ??
    (advance(dataset, shard, scan(dataset, shard, Infinity, options)).value as number);
  counted.set(shard, length);
  return length;
}

export function shardLengths(
  dataset: StoredDataset,
  { shards }: StoredSplit,
  options: RecordReadOptions = {},
): number[] {
  return shards.map((shard) => lengthOf(dataset, shard, options));
}

/** As in TFDS, it is an error if a slice holds nothing. */
export function shardRangesOf(dataset: StoredDataset, spec: SplitSpec, options: RecordReadOptions = {}): ShardRange[] {
  const spans = rangesOf(spec, {
    names: dataset.splits.map(({ name }) => name),
    shardLengths: (name) => shardLengths(dataset, findSplit(dataset, name), options),
  });
  const ranges: ShardRange[] = [];
  for (const { name, from, to } of spans) {
    let start = 0;
    for (const shard of findSplit(dataset, name).shards) {
      const end = start + lengthOf(dataset, shard, options);
      const take = Math.min(to, end) - Math.max(from, start);
      if (take > 0) ranges.push({ shard, skip: Math.max(0, from - start), take });
      start = end;
    }
  }
  if (ranges.length > 0 || isPlainName(spec)) return ranges;
  throw new UsageError(`The split ${showValue(spec)} of ${dataset.name} holds no examples. Choose a wider slice.`);
}

/**
 * Whose turn it is, and for how many records, as `tf.data`'s interleave has it. A range gives up its place in the cycle
 * only when it is asked for more than it has, and the next range starts when that place comes round again.
 */
function* turns(
  ranges: ShardRange[],
  { cycleLength, blockLength }: Interleaving,
): Generator<{ index: number; count: number }, void> {
  const cycle = new Array<{ index: number; left: number } | undefined>(Math.min(cycleLength, ranges.length));
  for (let place = 0, started = 0, finished = 0; finished < ranges.length; place = (place + 1) % cycle.length) {
    if (!cycle[place] && started < ranges.length) cycle[place] = { index: started, left: ranges[started++].take };
    const current = cycle[place];
    if (!current) continue;
    const count = Math.min(current.left, blockLength);
    current.left -= count;
    if (count > 0) yield { index: current.index, count };
    if (count === blockLength) continue;
    cycle[place] = undefined;
    finished++;
  }
}

/** The records of `ranges`, each made into an element by `convert`. The first `skip` are not read where that can be helped. */
export function* readShardRanges<T>(
  dataset: StoredDataset,
  ranges: ShardRange[],
  { skip = 0, limit = Infinity, ...options }: Interleaving & RecordReadOptions & { skip?: number; limit?: number },
  convert: (record: StoredExample, file: string) => T,
): Generator<T, void> {
  const positions = ranges.map((range) => range.skip);
  const readers = new Map<number, Generator<StoredExample, number>>();
  for (const { index, count } of turns(ranges, options)) {
    if (limit === 0) return;
    const { shard, skip: start, take } = ranges[index];
    const skipped = Math.min(skip, count);
    skip -= skipped;
    positions[index] += skipped;
    if (skipped === count) continue;
    const records = readers.get(index) ?? scan(dataset, shard, positions[index], options);
    readers.set(index, records);
    for (let left = count - skipped; left > 0; left--, positions[index]++) {
      if (limit-- === 0) return;
      const next = advance(dataset, shard, records);
      if (next.done) throw miscounted(shard, next.value);
      yield convert(next.value, shard.path);
    }
    if (positions[index] < start + take) continue;
    readers.delete(index);
    if (positions[index] === shard.examples && !advance(dataset, shard, records).done)
      throw miscounted(shard, advance(dataset, shard, scan(dataset, shard, Infinity, options)).value as number);
  }
}

/** Some of a dataset, for the tools. */
export interface Selection {
  title: string;
  /** In file order, a pack's one by one. */
  examples(): Iterable<Example>;
}

/** A split or a slice. Default: as `findSplit`. */
export function select(dataset: StoredDataset, spec: string | undefined, options: RecordReadOptions): Selection {
  if (spec === undefined || isPlainName(spec)) {
    const split = findSplit(dataset, spec);
    split.shards.forEach(assertPresent);
    return { title: split.name, examples: () => readExamples(dataset, split, options) };
  }
  const ranges = shardRangesOf(dataset, spec, options);
  for (const { shard } of ranges) assertPresent(shard);
  const inFileOrder = { ...options, cycleLength: 1, blockLength: Infinity };
  return {
    title: spec,
    *examples() {
      for (const examples of readShardRanges(dataset, ranges, inFileOrder, (record, file) =>
        examplesOf(dataset, record, file),
      ))
        yield* examples;
    },
  };
}

function miscounted(shard: StoredShard, records: number): DatasetError {
  return countFault({ ...shard, examples: shard.examples ?? counted.get(shard) }, records)!;
}
