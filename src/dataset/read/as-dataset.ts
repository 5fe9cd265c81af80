// A stored dataset's splits as Datasets of decoded examples.
import { setImmediate } from "node:timers/promises";
import { withDecoders, type Decoders } from "../../features/index.js";
import { TensorInfo, isRecord, mapValues } from "../../features/tensors/tensor-info.js";
import type { StoredExample } from "../../formats/shard-format.js";
import type { RecordReadOptions } from "../../records/record-reader.js";
import { UsageError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";
import { checkCount, checkOptions, checkSeed } from "../arguments.js";
import { stack, type Batched, type ElementSpec } from "../operators/batches.js";
import { Dataset } from "../operators/dataset.js";
import type { DatasetInfo } from "./info.js";
import { assertPresent, placed } from "./shards.js";
import {
  GROUP_LENGTH,
  drawing,
  drawnFrom,
  flatMapped,
  type Operator,
  type Pass,
  type Groups,
} from "../operators/operator.js";
import { shardRangesOf, readShardRanges, type Interleaving } from "./shard-ranges.js";
import type { SplitSpec } from "./slices.js";
import type { StoredDataset } from "../open/stored-dataset.js";
import type { SupervisedKey } from "../open/tfds-info.js";
import type { ReadingMode } from "../../manifest/reading.js";
import { preprocessing } from "./preprocessing.js";

const TFDS_INTERLEAVING: Interleaving = { cycleLength: 16, blockLength: 16 };
/** Large examples make short groups, so that few of them are decoded ahead of the reader. */
const GROUP_BYTES = 2 ** 18;

/** Which examples to read, and in what form. */
export interface AsDatasetOptions extends RecordReadOptions {
  /** A split or a slice such as "train[:75%]". A list gives a list. Default: an object of all splits. */
  split?: SplitSpec | readonly SplitSpec[];
  /** Gives `[input, target]` in place of each example. Default: false. */
  asSupervised?: boolean;
  /** Gives padded batches of this size. With -1, the result is no Dataset but the one batch of everything. Default: none. */
  batchSize?: number;
  /** Reads the shards in an order that depends on `seed` and the epoch. Default: false. */
  shuffleFiles?: boolean;
  /** Default: 0. */
  seed?: number;
  /** Other ways to decode features, such as `{ image: "skip" }`. Default: none. */
  decoders?: Decoders;
  /** How many shards take turns. 1 gives plain file order. Default: 16 in TFDS's layout, as TFDS has it, and else 1. */
  cycleLength?: number;
  /** How many examples a shard gives in its turn. Default: 16. */
  blockLength?: number;
  /** Cuts a problem's inputs to this many ids. Default: 0, which is no limit. */
  maxInputSeqLength?: number;
  /** The same for its targets. */
  maxTargetSeqLength?: number;
  /** What a problem's `preprocessExample` is told. Default: "train" for the train split, and else "eval". */
  mode?: ReadingMode;
}

export const AS_DATASET_OPTIONS: readonly (keyof AsDatasetOptions)[] = [
  ...(["split", "asSupervised", "batchSize", "shuffleFiles", "seed", "decoders"] as const),
  ...(["cycleLength", "blockLength", "maxRecordBytes", "maxInputSeqLength", "maxTargetSeqLength", "mode"] as const),
];

/** An example of which the types are not known. */
export type AnyExample = Record<string, unknown>;

type Given<Options, Name> = Name extends keyof Options ? Options[Name] : undefined;
type Redecoded<T, D> = D extends undefined
  ? T
  : D extends Record<string, unknown>
    ? { [K in keyof T]: K extends keyof D ? Redecoded<T[K], D[K]> : T[K] }
    : unknown;
type Picked<T, Keys> = Keys extends readonly [unknown, ...unknown[]]
  ? { -readonly [At in keyof Keys]: Keys[At] extends keyof T ? T[Keys[At]] : unknown }
  : [unknown, unknown];
type Supervised<T, Keys, Flag> = Flag extends true ? Picked<T, Keys> : T;
type InBatches<T, Size> = Size extends -1 ? Batched<T> : Size extends number ? Dataset<Batched<T>> : Dataset<T>;
type BySplit<One, Split> = Split extends undefined
  ? Record<string, One>
  : Split extends readonly unknown[]
    ? { -readonly [At in keyof Split]: One }
    : One;

/** What `asDataset` gives for examples of type `T`, these options, and these supervised keys. */
export type DatasetsFor<T, Options, Keys = unknown> = BySplit<
  InBatches<
    Supervised<Redecoded<T, Given<Options, "decoders">>, Keys, Given<Options, "asSupervised">>,
    Given<Options, "batchSize">
  >,
  Given<Options, "split">
>;

export function checkAsDatasetOptions(options: AsDatasetOptions): void {
  checkOptions("asDataset", options, AS_DATASET_OPTIONS);
  checkSeed(options.seed);
  for (const name of ["batchSize", "cycleLength", "blockLength", "maxRecordBytes"] as const) {
    const value = options[name];
    if (value !== undefined && !(name === "batchSize" && value === -1)) checkCount(name, value, 1);
  }
  for (const name of ["maxInputSeqLength", "maxTargetSeqLength"] as const) checkCount(name, options[name] ?? 0, 0);
  if (![undefined, "train", "eval", "infer"].includes(options.mode))
    throw new UsageError(`mode must be "train", "eval" or "infer", not ${showValue(options.mode)}.`);
}

/** A function may decode to anything. */
function withoutRedecoded(elementSpec: ElementSpec, decoders: Decoders | undefined): ElementSpec {
  if (typeof decoders === "function") return undefined;
  if (!isRecord(decoders) || !isRecord(elementSpec) || elementSpec instanceof TensorInfo) return elementSpec;
  return mapValues(elementSpec as Record<string, ElementSpec>, (part, name) =>
    withoutRedecoded(part, Object.hasOwn(decoders, name) ? decoders[name] : undefined),
  );
}

function pick(keys: SupervisedKey, example: unknown): unknown {
  if (typeof keys === "string") return (example as AnyExample | undefined)?.[keys];
  if (Array.isArray(keys)) return keys.map((key: SupervisedKey) => pick(key, example));
  return mapValues(keys as Record<string, SupervisedKey>, (key) => pick(key, example));
}

function checkedKeys({ name, supervisedKeys, features }: DatasetInfo): SupervisedKey {
  if (!supervisedKeys)
    throw new UsageError(`${name} names no input and target, so it cannot be read asSupervised. Use map to pick them.`);
  const namesIn = (keys: SupervisedKey): string[] =>
    typeof keys === "string" ? [keys] : Object.values(keys).flatMap(namesIn);
  const odd = namesIn(supervisedKeys).find((key) => !Object.hasOwn(features.getTensorInfo(), key));
  if (odd === undefined) return supervisedKeys;
  throw new UsageError(
    `${name} cannot be read asSupervised: its key ${showValue(odd)} is no feature. Use map to pick them.`,
  );
}

/** Reading does not wait, so timers and sockets get their turn between groups. `bytesRead` tells how far it has got. */
export async function* pacedGroups<T>(elements: Iterable<T>, bytesRead: () => number): Groups<T> {
  const group: T[] = [];
  let groupStart = 0;
  try {
    for (const element of elements) {
      if (group.push(element) < GROUP_LENGTH && bytesRead() - groupStart < GROUP_BYTES) continue;
      groupStart = bytesRead();
      yield group.splice(0);
      await setImmediate();
    }
  } catch (error) {
    if (group.length > 0) yield group;
    throw error;
  }
  if (group.length > 0) yield group;
  await setImmediate();
}

function readSplit(
  dataset: StoredDataset,
  info: DatasetInfo,
  spec: SplitSpec,
  options: AsDatasetOptions,
  expand?: (example: unknown) => unknown[],
): unknown {
  const { batchSize, decoders, maxRecordBytes, shuffleFiles, seed = 0 } = options;
  const { tfds, rearrange } = dataset;
  const {
    cycleLength = tfds && !tfds.disableShuffling ? TFDS_INTERLEAVING.cycleLength : 1,
    blockLength = TFDS_INTERLEAVING.blockLength,
  } = options;
  const features = withDecoders(info.features, decoders);
  const keys = options.asSupervised ? checkedKeys(info) : undefined;
  const known = withoutRedecoded(features.getTensorInfo(), decoders);
  const elementSpec = keys ? (pick(keys, known) as ElementSpec) : known;
  const ranges = shardRangesOf(dataset, spec, options);
  if (options.split !== undefined) for (const { shard } of ranges) assertPresent(shard);

  const decode = (stored: StoredExample, file: string): unknown => {
    try {
      const record = stored.parse();
      const example = features.fromExample(rearrange ? rearrange(record) : record);
      return keys ? pick(keys, example) : example;
    } catch (error) {
      throw placed(error, { file, offset: stored.offset });
    }
  };
  const examples = ({ epoch, skip, limit }: Pass, convert: typeof decode): Iterable<unknown> => {
    const ordered = shuffleFiles ? [...drawnFrom([...ranges], drawing("files", seed, epoch))] : ranges;
    return readShardRanges(dataset, ordered, { cycleLength, blockLength, maxRecordBytes, skip, limit }, convert);
  };
  if (batchSize === -1) {
    const all = [...examples({ epoch: 0, skip: 0, limit: Infinity }, decode)];
    return expand ? stack(all.flatMap(expand), undefined, { pads: true }) : stack(all, elementSpec, { pads: true });
  }

  const read = (pass: Pass): Groups<unknown> => {
    let bytes = 0;
    const counting: typeof decode = (record, file) => {
      bytes += record.bytes;
      return decode(record, file);
    };
    return pacedGroups(examples(pass, counting), () => bytes);
  };
  const stored: Operator<unknown> = { size: ranges.reduce((sum, { take }) => sum + take, 0), read };
  const elements = expand ? Dataset.of(flatMapped(stored, expand)) : Dataset.of(stored, elementSpec);
  return batchSize === undefined ? elements : elements.paddedBatch(batchSize);
}

/** As `readSplit`. A problem's own method may give any features and any number of examples, so neither is known. */
function readPreprocessed(
  dataset: StoredDataset,
  info: DatasetInfo,
  spec: SplitSpec,
  options: AsDatasetOptions,
): unknown {
  const { asSupervised, maxInputSeqLength = 0, maxTargetSeqLength = 0 } = options;
  const { mode = typeof spec === "string" && /^train\b/.test(spec) ? "train" : "eval" } = options;
  const prepare = preprocessing(dataset, mode, { maxInputSeqLength, maxTargetSeqLength });
  if (!prepare) return readSplit(dataset, info, spec, options);
  const keys = asSupervised ? checkedKeys(info) : undefined;
  const expand = (example: unknown): unknown[] => prepare(example).map((each) => (keys ? pick(keys, each) : each));
  return readSplit(dataset, info, spec, { ...options, asSupervised: false }, expand);
}

export function asDataset(dataset: StoredDataset, info: DatasetInfo, options: AsDatasetOptions): unknown {
  checkAsDatasetOptions(options);
  const read = (spec: SplitSpec): unknown => readPreprocessed(dataset, info, spec, options);
  const { split } = options;
  if (split === undefined) return Object.fromEntries(dataset.splits.map(({ name }) => [name, read(name)]));
  return Array.isArray(split) ? split.map(read) : read(split as SplitSpec);
}
