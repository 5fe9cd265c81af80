// What the tools know of a dataset on disk, whichever layout it has.
//
//   const dataset = openDataset("t2t_data", "poetry_lines");
//   for (const example of readExamples(dataset, findSplit(dataset, "train"))) decodeExample(dataset, example);
import type { Schema, ShardFormat } from "../../formats/shard-format.js";
import type { StoredVocabulary } from "../../tokenizers/stored.js";
import type { FeatureConnector } from "../../features/connector.js";
import type { ColumnType, ListInfo } from "../../manifest/manifest.js";
import type { Example, Feature } from "../../records/example.js";
import type { T2TError } from "../../support/errors.js";
import type { TfdsInfo } from "./tfds-info.js";
import type { Cleaning } from "../../manifest/cleaning.js";
import type { MixtureInfo } from "../../manifest/mixture.js";
import type { Preprocessor } from "../../manifest/reading.js";

/** A feature's value as a person would write it. An integer beyond 2^53 is a bigint. */
export type DecodedValue = string | number | bigint | boolean | null | DecodedValue[] | { [key: string]: DecodedValue };

/** Text without its end-of-sequence id, a class as its name, and anything else as numbers or strings. */
export type DecodedExample = Record<string, DecodedValue>;

/** What one feature's stored values mean. */
export interface FeatureView {
  /** "raw" values stand for themselves. */
  kind: "text" | "class" | "real" | "raw";
  /** Every stored value is from `leastId` (default: 0) to below this. */
  idLimit?: number;
  leastId?: number;
  /** What to say of a feature whose length says nothing, such as an image. */
  summary?: string;
  /** Default: the number of values. */
  length?(feature: Feature): number;
  labels?: readonly string[];
  /** Set for a column that was kept from the input. */
  columnType?: ColumnType;
  /** Set for a feature that its problem has declared. */
  list?: ListInfo;
  /** Set for a class that is an id of a vocabulary. */
  isLabel?: boolean;
  decode(feature: Feature): DecodedValue;
  /** How many of a text's ids are the special ones before and after it. */
  framingIn?(ids: readonly number[]): number;
  /** The stretch of text that each id stands for. */
  spans?(ids: readonly number[]): string[];
}

export interface ShardFile {
  path: string;
  /** These two are what the dataset says of the file, if it says anything. */
  bytes?: number;
  sha256?: string;
  /** The file's version when the dataset was opened. A missing file has none. */
  version: string | undefined;
}

export interface StoredShard extends ShardFile {
  /** What the dataset says, if it says anything. */
  examples?: number;
  /** Its further files, in a format that has several for each shard. */
  otherFiles?: ShardFile[];
}

export interface StoredSplit {
  name: string;
  /** Other names that it may be asked for by. */
  aliases?: readonly string[];
  shards: StoredShard[];
}

export interface StoredDataset {
  name: string;
  folder: string;
  description?: string;
  license?: string;
  citation?: string;
  homepage?: string;
  /** In TensorFlow Datasets' layout, its dataset_info.json. */
  tfds?: TfdsInfo;
  /** What decodes a whole record, for a dataset that is no text problem and says so in features.json. */
  connector?: FeatureConnector;
  /** Why there is no `connector`, though there is a features.json. */
  unreadableFeatures?: T2TError;
  format: ShardFormat;
  schema: Schema;
  splits: StoredSplit[];
  /** In the order to show them. A stored feature that is not here is raw. */
  features: ReadonlyMap<string, FeatureView>;
  /** That of all its text features. Where they have their own, it is unset. */
  vocabulary?: StoredVocabulary;
  featureVocabularies?: Record<string, StoredVocabulary | undefined>;
  /** The problem whose `preprocessExample` its manifest asks for. */
  preprocessedBy?: string;
  /** Set once the problem's code has been found. */
  preprocessExample?: Preprocessor;
  /** The name that it was asked for by, if `datasetFilename` gives its files another. */
  problem?: string;
  /** The data folder that the problem's code is given. */
  dataDir?: string;
  /** Whether its manifest says that a problem or builder of the catalogue wrote it. */
  isBuiltInsOutput?: boolean;
  /** Whether a record may hold several examples. */
  isPacked: boolean;
  /** How many samples were left out when it was written, by reason. */
  dropped: Record<string, number>;
  cleaning?: Cleaning;
  mixture?: MixtureInfo;
  /** What was put before each text, by feature. */
  prefixes?: Record<string, string | undefined>;
  /** What had to be assumed to read it. */
  notes: string[];
  /** What is wrong with the set of files. `openDataset` throws the first; `verifyDataset` lists them all. */
  faults: Fault[];
  /** The examples in one record. */
  unpack(record: Example): Example[];
  /** A whole record, packed or not, as `_rev` or `_copy` reads it. */
  rearrange?(record: Example): Example;
}

export interface Fault {
  file: string;
  error: T2TError;
  /** Whether the dataset opens in spite of it, as one in TFDS's layout does without some of its shards. */
  sparesTheRest?: boolean;
}

/** The vocabulary of a text feature, or of a label that is one of its ids. */
export function vocabularyOfFeature(
  { vocabulary, featureVocabularies }: Pick<StoredDataset, "vocabulary" | "featureVocabularies">,
  name: string,
): StoredVocabulary | undefined {
  return vocabulary ?? featureVocabularies?.[name];
}
