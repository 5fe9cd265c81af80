// `<problem>.manifest.json`: enough to read and decode a dataset without its code, and to tell whether it is current.
// It holds no time and nothing of the machine, so the same run gives the same manifest.
import { TOKENIZER_KINDS } from "../../encoders/kinds.js";
import { SHARD_FORMATS, schemaFor, type FormatName } from "../formats/formats.js";
import type { Schema } from "../formats/shard-format.js";
import { exists, namesIn, readStoredText } from "../storage/files.js";
import { joinPath } from "../storage/paths.js";
import { errorMessage } from "../support/errors.js";
import type { Json } from "../support/json.js";
import { checkCleaning, type Cleaning } from "./cleaning.js";
import type { VocabType } from "./constants.js";
import {
  aCount,
  aString,
  anything,
  holds,
  listOf,
  mapOf,
  objectWith,
  oneOf,
  optional,
  type Check,
} from "../support/shape.js";
import { DatasetError, IncompleteDatasetError, NewerFormatError } from "./errors.js";
import { journalFile, manifestName, problemOfManifest } from "./file-names.js";
import type { TokenizerOptions } from "../../encoders/core/tokenizer.js";
import { checkMixture, type MixtureInfo } from "./mixture.js";

/** The newest version that this release reads. */
const MANIFEST_VERSION = 2;

/** What a problem says of itself, for `t2t list` and the manifest. */
export interface ProblemFacts {
  /** What the data is, in a line. */
  readonly description: string | undefined;
  /** The URL of the data's own page. */
  readonly homepage: string | undefined;
  /** How to cite the data. */
  readonly citation: string | undefined;
  /** The terms of the data. */
  readonly license: string | undefined;
}

/** The content of `<problem>.manifest.json`. */
export interface Manifest extends Partial<ProblemFacts> {
  /** The version of this format. A reader refuses one that is newer than it knows. */
  formatVersion: number;
  /** The package and version that wrote it. */
  writtenBy: string;
  /** The problem's name. For a builder, it is without the config. */
  problem: string;
  /** The format of the shards. Default: "tfrecord". */
  format?: FormatName;
  /** What each feature's numbers mean. Empty for a problem that is no text problem. */
  features: Record<string, FeatureInfo>;
  /** A text problem's vocabulary. */
  vocabulary?: VocabularyInfo;
  /** In place of `vocabulary`, that of each text feature, where they are not all the same. */
  featureVocabularies?: Record<string, VocabularyInfo>;
  /** The problem whose `preprocessExample` a reader is to apply. */
  preprocessedBy?: string;
  /** Each split with its shards. */
  splits: SplitInfo[];
  /** For a dataset with a folder of its own, the other files in it. */
  files?: { file: string; sha256: string }[];
  /** How many records were left out, by reason. */
  dropped: Record<string, number>;
  /** What each cleaning step did. It is absent if there was none, or only `dedupe`. */
  cleaning?: Cleaning;
  /** For a mixture, its parts with their rates and counts. */
  mixture?: MixtureInfo;
  /** What the user was told about the data, such as a detected encoding. */
  notices: string[];
  /** The flags of `t2t-datagen` that made it, as `--config` takes them. Data that was made from code has none. */
  config?: DatagenConfig;
  /** @internal */
  recipe: Recipe;
  /** The files and folders that were read. */
  inputs: InputInfo[];
  /** @internal */
  trace?: StoredTrace;
}

/** Flags of `t2t-datagen`, by their names without the dashes. */
export type DatagenConfig = Record<string, string | number | boolean | string[]>;

/** @internal What a problem of a user folder relied on, apart from its inputs. */
export interface StoredTrace {
  /** What it used that we cannot follow. */
  untraced: string[];
  /** The names of the environment variables that it read. */
  variables: string[];
  /** The folders that its inputs' absolute paths may have been made of. */
  userFolder?: string;
  cwd?: string;
}

/**
 * What a feature holds: the ids of a text, a class, `length` real values, or a column of the input as it was. A
 * text with a loss mask comes with a `targets_loss_mask`, which has 1 for each id that a model is to learn. A text that is
 * a label has one id, and its vocabulary lists the classes. A list is a further feature that a problem has declared.
 */
export type FeatureInfo =
  | { type: "text"; hasLossMask?: boolean; isLabel?: boolean }
  | { type: "class"; labels: string[] }
  | { type: "real"; length: number }
  | { type: "column"; dtype: ColumnType }
  | ({ type: "list" } & ListInfo);

/** The type of the values of a declared feature. */
export type ListType = "int64" | "float32" | "string";

/** A declared feature. */
export interface ListInfo {
  /** The type of its values. */
  dtype: ListType;
  /** How many values each example has, if that is fixed. */
  length?: number;
}

/**
 * The type of a column that is carried through. In a `tf.Example` it is one value, or none for null. "int64" and "bool"
 * are integers there. The others are UTF-8: "float64" is a decimal, and "json" the JSON of a list or an object.
 */
export type ColumnType = "string" | "int64" | "float64" | "bool" | "json";

export function storedKindOf(type: ColumnType): "int64" | "bytes" {
  return type === "int64" || type === "bool" ? "int64" : "bytes";
}

/** A vocabulary, as the manifest describes it. */
export interface VocabularyInfo extends TokenizerOptions {
  /** How text becomes ids: by a type of vocabulary that we build, or by the kind of file of a given tokenizer, or by a problem's own object. */
  type: VocabType | "huggingface" | "sentencepiece" | "tfds" | "custom";
  /** Set if only the problem's code can "encode" text, or if even to "decode" ids needs it. */
  needsCode?: "encode" | "decode";
  /** Of the features that share such an encoder, the first. Nothing else may tell two of them apart. */
  firstFeature?: string;
  /** The number of ids, the reserved ones included. */
  size: number;
  /** In a token vocabulary, the token for unknown words. */
  oovToken?: string;
  /** The file in the data folder. A character vocabulary has none. */
  file?: string;
  /** The file's hash, in hexadecimal. */
  sha256?: string;
  /** The vocabulary's further files, if it has several. */
  otherFiles?: { file: string; sha256: string }[];
  /** "built" by this job, "found" in the data folder, built earlier and "edited" since, or a tokenizer that was "copied". */
  origin?: "built" | "found" | "edited" | "copied";
  /** The problem whose vocabulary it is. */
  owner?: string;
  /** The min-count that a subword vocabulary was built with. */
  minCount?: number;
  /** The search for the min-count, in order. */
  tries?: { minCount: number; size: number }[];
  /** Set if it was built from only the commonest tokens, since all of them did not fit in `maxMemory`. */
  cut?: VocabularyCut;
}

/** Where the tokens for a vocabulary were cut off. The same text and `maxMemory` give the same cut on any machine. */
export interface VocabularyCut {
  /** The limit that it was built under, in bytes. */
  maxMemory: number;
  /** The number of distinct tokens that it was built from. */
  keptTokens: number;
  /** The number of distinct tokens in the text. */
  distinctTokens: number;
  /** A limit under which all of them fit. It is absent if the builder cannot hold them under any. */
  memoryForExact?: number;
}

/** A split, as the manifest lists it. */
export interface SplitInfo {
  /** "train", "eval" or "test"; in TensorFlow Datasets' layout, any name. */
  split: string;
  /** Stored examples. A pack counts as one. */
  examples: number;
  /** Its files, in order. */
  shards: ShardInfo[];
}

/** One shard, and its file. */
export interface ShardInfo {
  /** Its name, in the manifest's folder. */
  file: string;
  /** The number of records. */
  examples: number;
  /** The file's size. */
  bytes: number;
  /** The file's hash, in hexadecimal. */
  sha256: string;
  /** The shard's further files, in a format that has several for each. */
  otherFiles?: StoredFile[];
}

/** One of the files of a shard. */
export interface StoredFile {
  /** Its name, in the manifest's folder. */
  file: string;
  /** Its size. */
  bytes: number;
  /** Its hash, in hexadecimal. */
  sha256: string;
}

/** All that the output depends on, but for the input files. */
export interface Recipe {
  /** The problem's settings, with the run's seed and other options. */
  settings: Record<string, Json>;
  /** A hash for each source file. */
  code: Record<string, string>;
  /** What `sourceVersion` returned, by problem. */
  sourceVersions: Record<string, string>;
}

/** A file or folder that the data depends on. */
export interface InputInfo {
  /** It starts with `$TMP_DIR`, `$DATA_DIR` or `$CWD` where it can, so that it holds when those folders move. */
  path: string;
  /** Its size when it was read. */
  bytes: number;
  /** A hash of the content, or a word such as "missing". */
  fingerprint: string;
}

/** A manifest's names are joined to the data folder, so none may lead out of it. */
const aFileName = holds((value) => typeof value === "string" && /^(?!\.\.?$)[^\\/\0]+$/.test(value));

/** A tokenizer's files may have a folder of their own. */
const aFileInFolder: Check = (value, path) => {
  const names = typeof value === "string" ? value.split("/") : [value];
  return names.length <= 2 && names.every((name) => aFileName(name, path) === undefined) ? undefined : path;
};

const aKeyOf = (table: Map<string, unknown>): Check => holds((value) => table.has(value as string));
const hashedFiles = optional(listOf(objectWith({ file: aFileInFolder, sha256: aString })));
const storedFile = { file: aFileName, bytes: aCount, sha256: aString };

const aVocabulary = objectWith({
  type: holds((value) => value === "custom" || TOKENIZER_KINDS.has(value as string)),
  needsCode: optional(oneOf("encode", "decode")),
  size: aCount,
  oovToken: optional(aString),
  specialTokens: optional(listOf(aString)),
  appendedTokens: optional(listOf(aString)),
  eosToken: optional(aString),
  file: optional(aFileInFolder),
  sha256: optional(aString),
  otherFiles: hashedFiles,
  minCount: optional(aCount),
  tries: optional(listOf(objectWith({ minCount: aCount, size: aCount }))),
});

const FEATURE_DETAILS: Record<FeatureInfo["type"], Record<string, Check>> = {
  text: {},
  class: { labels: listOf(aString) },
  real: { length: aCount },
  column: {},
  list: { dtype: oneOf("int64", "float32", "string"), length: optional(aCount) },
};

const checkManifest = objectWith({
  formatVersion: oneOf(1, 2),
  writtenBy: aString,
  problem: aFileName,
  description: optional(aString),
  format: optional(aKeyOf(SHARD_FORMATS)),
  features: mapOf((feature, path) => {
    const type = (feature as Partial<FeatureInfo> | null)?.type;
    return objectWith({ type: oneOf(...Object.keys(FEATURE_DETAILS)), ...(type && FEATURE_DETAILS[type]) })(
      feature,
      path,
    );
  }),
  vocabulary: optional(aVocabulary),
  featureVocabularies: optional(mapOf(aVocabulary)),
  preprocessedBy: optional(aString),
  splits: listOf(
    objectWith({
      split: aString,
      examples: aCount,
      shards: listOf(
        objectWith({ ...storedFile, examples: aCount, otherFiles: optional(listOf(objectWith(storedFile))) }),
      ),
    }),
  ),
  files: hashedFiles,
  dropped: mapOf(aCount),
  cleaning: optional(checkCleaning),
  mixture: optional(checkMixture),
  notices: listOf(aString),
  recipe: objectWith({ settings: mapOf(anything), code: mapOf(aString), sourceVersions: mapOf(aString) }),
  inputs: listOf(objectWith({ path: aString, bytes: aCount, fingerprint: aString })),
  config: optional(mapOf(anything)),
  trace: optional(objectWith({ untraced: listOf(aString), variables: listOf(aString) })),
});

export function parseManifest(text: string, path: string): Manifest {
  const damaged = (why: string): DatasetError =>
    new DatasetError(`${path} is damaged: ${why}. Restore it, or generate the data again with --force.`);
  let value: unknown;
  try {
    value = JSON.parse(text.replace(/^\uFEFF/, ""));
  } catch (error) {
    throw damaged(errorMessage(error));
  }
  const version: unknown = (value as Partial<Manifest> | null)?.formatVersion;
  if (typeof version === "number" && version > MANIFEST_VERSION) {
    throw new NewerFormatError(
      `${path} has format version ${version}, and this t2t-ts reads up to ${MANIFEST_VERSION}. ` +
        "Install a newer t2t-ts, or name another data folder.",
    );
  }
  const misfit = checkManifest(value, "manifest");
  if (misfit !== undefined) throw damaged(`${misfit} is missing or wrong`);
  return value as Manifest;
}

/** A problem's manifest, or undefined if it has none. Throws if the dataset is half replaced. */
export function readManifest(dataDir: string, problem: string): Manifest | undefined {
  const path = joinPath(dataDir, manifestName(problem));
  const text = readStoredText(path);
  if (exists(journalFile(dataDir, problem))) {
    throw new IncompleteDatasetError(
      `The dataset ${problem} in ${dataDir} is incomplete: a run is putting it in place, or was stopped doing so. ` +
        "Run t2t-datagen for it again, which completes it.",
    );
  }
  return text === undefined ? undefined : parseManifest(text, path);
}

/** The readable manifests of the other problems in a data folder. */
export function otherManifests(dataDir: string, problem: string): Manifest[] {
  const names = namesIn(dataDir).map(problemOfManifest);
  return names.flatMap((name) => {
    try {
      return name === undefined || name === problem ? [] : (readManifest(dataDir, name) ?? []);
    } catch (error) {
      if (error instanceof DatasetError) return [];
      throw error;
    }
  });
}

/** What a format is told of the examples, when they are read. */
export function schemaOfManifest(manifest: Manifest): Schema {
  const { features, recipe } = manifest;
  const sizes = vocabulariesOf(manifest).map(({ size }) => size);
  return schemaFor(
    features,
    sizes.length > 0 ? Math.max(...sizes) : undefined,
    recipe.settings.packedLength as number | undefined,
  );
}

export function shardsOf(manifest: Manifest | undefined): ShardInfo[] {
  return manifest?.splits.flatMap(({ shards }) => shards) ?? [];
}

export function shardFiles(shard: ShardInfo): StoredFile[] {
  return [shard, ...(shard.otherFiles ?? [])];
}

export type Vocabularies = Pick<Manifest, "vocabulary" | "featureVocabularies">;

/** One that several features share is listed for each. */
export function vocabulariesOf(manifest: Vocabularies | undefined): VocabularyInfo[] {
  return manifest?.vocabulary ? [manifest.vocabulary] : Object.values(manifest?.featureVocabularies ?? {});
}

/** The vocabulary itself comes first. */
export function vocabularyFiles(info: VocabularyInfo | undefined): { file: string; sha256?: string }[] {
  return info?.file === undefined ? [] : [{ file: info.file, sha256: info.sha256 }, ...(info.otherFiles ?? [])];
}

/** The files that belong to this dataset alone. A vocabulary in a folder that problems share is not among them. */
export function listedFiles(manifest: Manifest | undefined): string[] {
  return [...shardsOf(manifest).flatMap(shardFiles), ...(manifest?.files ?? [])].map(({ file }) => file);
}

/** The oldest version that can describe a dataset, so that an older release reads whatever it would read right. */
export function versionNeededFor({
  format,
  vocabulary,
  features,
  featureVocabularies,
  preprocessedBy,
}: Vocabularies & Pick<Manifest, "format" | "features" | "preprocessedBy">): number {
  if (featureVocabularies || preprocessedBy || vocabulary?.needsCode) return 2;
  const isFirstKind = ["subwords", "character", "tokens", undefined].includes(vocabulary?.type);
  const isPlain =
    vocabulary?.origin !== "copied" && (vocabulary?.specialTokens ?? vocabulary?.appendedTokens) === undefined;
  const hasNewFeature = Object.values(features).some(
    (feature) =>
      feature.type === "column" || feature.type === "list" || "isLabel" in feature || "hasLossMask" in feature,
  );
  return format === undefined && isFirstKind && isPlain && !hasNewFeature ? 1 : 2;
}
