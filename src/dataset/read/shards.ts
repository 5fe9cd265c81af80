// Streams a dataset's examples, and stops with an error before it would mix two versions of it.
import { FeatureError } from "../../features/errors.js";
import type { StoredExample } from "../../formats/shard-format.js";
import { DatasetError } from "../../manifest/errors.js";
import type { Example } from "../../records/example.js";
import { RecordError } from "../../records/framing.js";
import type { RecordReadOptions, RecordScanOptions } from "../../records/record-reader.js";
import { hashFile, statusOf, withOpenFile } from "../../storage/files.js";
import { UsageError } from "../../support/errors.js";
import { unlessMissing } from "../../support/files.js";
import { formatCount, plural } from "../../support/format.js";
import { featuresOf } from "../open/feature-views.js";
import type { ShardFile, StoredDataset, StoredShard, StoredSplit } from "../open/stored-dataset.js";

/** A larger shard is hashed after it is read, so that a look at its first examples stays quick. */
const HASHED_FIRST_BYTES = 64 * 2 ** 20;

export const REGENERATE = "Restore it, or generate the data again.";

/** Differs whenever the file is replaced or written to. Undefined if there is no file. */
export function versionOf(path: string): string | undefined {
  return statusOf(path)?.version;
}

export function filesOf(shard: StoredShard): ShardFile[] {
  return [shard, ...(shard.otherFiles ?? [])];
}

export const isPresent = (shard: StoredShard): boolean => filesOf(shard).every(({ version }) => version !== undefined);

export const hasChanged = (shard: StoredShard): boolean =>
  filesOf(shard).some(({ path, version }) => versionOf(path) !== version);

const sizeOf = (path: string): number => withOpenFile(path, ({ bytes }) => bytes);

export function replacedError(name: string, folder: string): DatasetError {
  return new DatasetError(
    `The dataset ${name} in ${folder} was replaced or changed while it was being read. Read it again.`,
  );
}

export function assertUnchanged(dataset: StoredDataset, shard: StoredShard): void {
  if (hasChanged(shard)) throw replacedError(dataset.name, dataset.folder);
}

export function missingError(file: string): DatasetError {
  return new DatasetError(`${file} is missing, so the dataset is incomplete. ${REGENERATE}`);
}

export function assertPresent(shard: StoredShard): void {
  for (const { path, version } of filesOf(shard)) if (version === undefined) throw missingError(path);
}

export const isWhole = ({ shards }: StoredSplit): boolean => shards.every(isPresent);

/** Leaves out, with a note, the splits that lack shards. It is an error if all do. */
export function withWholeSplits(dataset: StoredDataset): StoredDataset {
  const splits = dataset.splits.filter(isWhole);
  if (splits.length === 0) dataset.splits[0]?.shards.forEach(assertPresent);
  const lacking = dataset.splits.filter((split) => !isWhole(split));
  const notes = lacking.map(({ name }) => `The split ${name} is left out, since shards of it are missing.`);
  return { ...dataset, splits, notes: [...dataset.notes, ...notes] };
}

/** The split called `name`. Default: train, or else the first, of those whose shards are there. */
export function findSplit({ name: dataset, splits }: StoredDataset, name?: string): StoredSplit {
  const wanted = name?.toLowerCase() ?? "train";
  const choices = name === undefined && splits.some(isWhole) ? splits.filter(isWhole) : splits;
  const split =
    choices.find((each) => each.name === name) ??
    choices.find((each) => each.name.toLowerCase() === wanted) ??
    choices.find((each) => each.aliases?.includes(wanted)) ??
    (name === undefined ? choices[0] : undefined);
  if (split) return split;
  throw new UsageError(`${dataset} has no split "${wanted}". It has: ${splits.map((each) => each.name).join(", ")}.`);
}

/** How many records a split has, if the dataset says. */
export function statedRecords({ shards }: StoredSplit): number | undefined {
  return shards.some(({ examples }) => examples === undefined)
    ? undefined
    : shards.reduce((sum, { examples }) => sum + examples!, 0);
}

export function splitBytes({ shards }: StoredSplit): number {
  return shards.flatMap(filesOf).reduce((sum, { bytes, path }) => sum + (bytes ?? sizeOf(path)), 0);
}

export function sizeFault(shard: StoredShard): RecordError | undefined {
  for (const { path, bytes } of filesOf(shard)) {
    const size = sizeOf(path);
    if (bytes === undefined || size === bytes) continue;
    const problem = `the file has ${plural(size, "byte")}, and should have ${formatCount(bytes)}. ${REGENERATE}`;
    return new RecordError(problem, { file: path, offset: Math.min(size, bytes) });
  }
  return undefined;
}

export function countFault({ path, examples }: StoredShard, records: number): DatasetError | undefined {
  if (examples === undefined || records === examples) return undefined;
  return new DatasetError(
    `${path} has ${plural(records, "record")}, and should have ${formatCount(examples)}. ${REGENERATE}`,
  );
}

export function hashFault(shard: StoredShard): DatasetError | undefined {
  const changed = filesOf(shard).find(({ path, sha256 }) => sha256 !== undefined && hashFile(path) !== sha256);
  if (!changed) return undefined;
  return new DatasetError(
    `${changed.path} is not the file that was written with this dataset: its SHA-256 differs. ${REGENERATE}`,
  );
}

/** A shard's records, as its format reads them. It returns how many there are. */
export function scanShard(
  { format, schema }: Pick<StoredDataset, "format" | "schema">,
  shard: StoredShard,
  options: RecordScanOptions = {},
): Generator<StoredExample, number> {
  const paths = filesOf(shard).map(({ path }) => path);
  return format.scan(paths, schema, options);
}

/** The examples in a record, with their ids checked. */
export function examplesOf(dataset: StoredDataset, record: StoredExample, file: string): Example[] {
  try {
    const examples = dataset.unpack(record.parse());
    for (const example of examples) checkIds(dataset, example);
    return examples;
  } catch (error) {
    throw placed(error, { file, offset: record.offset });
  }
}

/** A fault of a record's content, with the record's place. */
export function placed(error: unknown, place: { file: string; offset: number }): unknown {
  const isOfRecord = error instanceof RecordError || error instanceof FeatureError;
  return isOfRecord ? new RecordError(error.message, place, { cause: error }) : error;
}

function checkIds(dataset: StoredDataset, example: Example): void {
  for (const [name, feature, { kind, idLimit, leastId = 0 }] of featuresOf(dataset, example)) {
    if (idLimit === undefined || feature.kind !== "int64") continue;
    for (const id of feature.values) {
      if (id >= leastId && id < idLimit) continue;
      throw new RecordError(
        kind === "class"
          ? `${name} has the label ${id}, and the classes go from 0 to ${idLimit - 1}.`
          : `${name} has the id ${id}, and the vocabulary goes from 0 to ${idLimit - 1}. Is it the right vocabulary?`,
      );
    }
  }
}

/** A shard's records. Whatever goes wrong because the file was replaced is reported as that. */
export function* shardRecords(
  dataset: StoredDataset,
  shard: StoredShard,
  options?: RecordReadOptions,
): Generator<StoredExample, void> {
  try {
    let isFirst = true;
    for (const record of scanShard(dataset, shard, options)) {
      // Only once the file is open does its version say which file is being read.
      if (isFirst) assertUnchanged(dataset, shard);
      isFirst = false;
      yield record;
    }
  } catch (error) {
    assertUnchanged(dataset, shard);
    throw error;
  }
  assertUnchanged(dataset, shard);
}

/** A split's examples in stored order, a pack's one by one. `onRecord` is called for each stored record. */
export function* readExamples(
  dataset: StoredDataset,
  { shards }: StoredSplit,
  options: RecordReadOptions & { onRecord?: () => void } = {},
): Generator<Example, void> {
  for (const shard of shards) {
    assertPresent(shard);
    const checkHash = (): void => {
      const fault = unlessMissing(() => hashFault(shard));
      assertUnchanged(dataset, shard);
      if (!fault) return;
      // A damaged record is the better message, as it has an offset.
      for (const _ of shardRecords(dataset, shard, options));
      throw fault;
    };
    const hashesFirst = (shard.bytes ?? 0) <= HASHED_FIRST_BYTES;
    if (hashesFirst) checkHash();
    let records = 0;
    for (const record of shardRecords(dataset, shard, options)) {
      records++;
      options.onRecord?.();
      yield* examplesOf(dataset, record, shard.path);
    }
    if (!hashesFirst) checkHash();
    const fault = countFault(shard, records);
    if (fault) throw fault;
  }
}
