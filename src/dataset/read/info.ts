// What users are told of a stored dataset, and the features that its records are decoded with.
import type { TextEncoder } from "../../../encoders/core/text-encoder.js";
import {
  ClassLabel,
  FeatureError,
  FeaturesDict,
  Tensor,
  type DType,
  type FeatureConnector,
} from "../../features/index.js";
import type { RecordReadOptions } from "../../records/record-reader.js";
import { firstRecords } from "../open/from-shards.js";
import { keptColumnFeature } from "./kept-columns.js";
import { shardLengths } from "./shard-ranges.js";
import type { StoredVocabulary } from "../../tokenizers/stored.js";
import { vocabularyOfFeature, type FeatureView, type StoredDataset } from "../open/stored-dataset.js";
import { supervisedKeysOf, type SupervisedKey } from "../open/tfds-info.js";
import { LOSS_MASK } from "../../formats/shard-format.js";
import type { MixtureInfo } from "../../manifest/mixture.js";
import { originsOf, type ExampleOrigin } from "../mixtures/origins.js";

/** The size of one split of a dataset on disk. */
export interface DatasetSplitInfo {
  /** Such as "train". */
  readonly name: string;
  /** A pack counts as one. Where nothing states it, the shards are scanned when it is first asked for. */
  readonly numExamples: number;
  /** The number of examples in each shard. */
  readonly shardLengths: readonly number[];
  /** In a mixture that was not packed after mixing, where the example at a position came from. It reads no shard. */
  readonly originOf?: (position: number) => ExampleOrigin;
}

/** What is known of a dataset on disk. */
export interface DatasetInfo {
  /** Without the config. */
  readonly name: string;
  /** A Tensor2Tensor-style problem in the flat layout has no version and no config. */
  readonly version?: string;
  /** The name of the builder's config, if it has configs. */
  readonly config?: string;
  /** What the data is. */
  readonly description?: string;
  /** How to cite the data. */
  readonly citation?: string;
  /** The URL of the data's own page. */
  readonly homepage?: string;
  /** The terms of the data. */
  readonly license?: string;
  /** What an example holds. */
  readonly features: FeatureConnector;
  /** What `asSupervised` gives: usually the names of the input and the target. */
  readonly supervisedKeys?: readonly SupervisedKey[];
  /** The splits, by name. */
  readonly splits: Readonly<Record<string, DatasetSplitInfo>>;
  /** A text problem's encoder. A builder's is on its `Text` feature. */
  readonly encoder?: TextEncoder;
  /** A text problem's encoders, by feature. Where they differ, `encoder` is unset. */
  readonly encoders?: Readonly<Record<string, TextEncoder>>;
  /** For a mixture, its parts with their rates and counts. */
  readonly mixture?: MixtureInfo;
  /** The folder that holds the shards. */
  readonly folder: string;
  /** What had to be assumed to read the data. */
  readonly notes: readonly string[];
}

const STORED_DTYPES = { int64: "int64", float: "float32", bytes: "string" } as const;

const listOf = (dtype: DType): FeatureConnector => new Tensor({ dtype, shape: [null] });

/** A problem's labels may be any text, and a ClassLabel takes only what fits on a line of a label file. */
function classesOf({ labels, idLimit }: FeatureView): FeatureConnector {
  if (!labels && idLimit) return new ClassLabel({ numClasses: idLimit });
  try {
    return new ClassLabel({ names: labels });
  } catch (error) {
    if (error instanceof FeatureError) return new ClassLabel({ numClasses: labels?.length });
    throw error;
  }
}

/** A problem's features are those that it states, and lists for whatever else its first records hold. */
function problemFeatures(dataset: StoredDataset): FeatureConnector {
  const { features: views, isPacked } = dataset;
  const features = new Map<string, FeatureConnector>();
  for (const [name, view] of views) {
    if (view.kind === "class") features.set(name, classesOf(view));
    else if (view.list) features.set(name, listOf(view.list.dtype));
    else if (view.columnType) features.set(name, keptColumnFeature(view.columnType));
    else if (view.kind !== "raw") features.set(name, listOf(view.kind === "text" ? "int32" : "float32"));
  }
  const records = firstRecords(dataset);
  for (const name of new Set(records.flatMap((record) => Object.keys(record)).sort())) {
    if (features.has(name)) continue;
    const { kind } = records.map((record) => record[name]).find((feature) => feature?.values?.length) ?? {
      kind: "bytes",
    };
    const isOfPack = isPacked && /^(inputs|targets)(_segmentation|_position)?$/.test(name);
    features.set(name, listOf(isOfPack || name === LOSS_MASK ? "int32" : STORED_DTYPES[kind]));
  }
  return new FeaturesDict(Object.fromEntries(features));
}

export function describeDataset(dataset: StoredDataset, options: RecordReadOptions): DatasetInfo {
  const { tfds, connector, features: views, unreadableFeatures } = dataset;
  if (unreadableFeatures) throw unreadableFeatures;
  const splits = dataset.splits.map((split): [string, DatasetSplitInfo] => [
    split.name,
    {
      name: split.name,
      ...(dataset.mixture && { originOf: originsOf(dataset, split) }),
      get numExamples() {
        return shardLengths(dataset, split, options).reduce((sum, length) => sum + length, 0);
      },
      get shardLengths() {
        return shardLengths(dataset, split, options);
      },
    },
  ]);
  const encoderOf = (vocabulary?: StoredVocabulary): TextEncoder | undefined =>
    vocabulary?.tokenizer.wrapped ?? vocabulary?.tokenizer;
  const encoders = [...views].flatMap(([name, { kind, isLabel }]) => {
    const encoder = kind === "text" || isLabel ? encoderOf(vocabularyOfFeature(dataset, name)) : undefined;
    return encoder ? [[name, encoder] as const] : [];
  });
  const hasPairs = !connector && views.has("inputs") && views.has("targets");
  return {
    name: tfds?.configName ? tfds.name : dataset.name,
    version: tfds?.version,
    config: tfds?.configName,
    description: dataset.description,
    citation: tfds?.citation ?? dataset.citation,
    homepage: tfds?.location?.urls?.[0] ?? dataset.homepage,
    license: dataset.license,
    features: connector ?? problemFeatures(dataset),
    supervisedKeys: hasPairs ? ["inputs", "targets"] : tfds && supervisedKeysOf(tfds),
    splits: Object.fromEntries(splits),
    encoder: encoderOf(dataset.vocabulary),
    encoders: encoders.length > 0 ? Object.fromEntries(encoders) : undefined,
    ...(dataset.mixture && { mixture: dataset.mixture }),
    folder: dataset.folder,
    notes: dataset.notes,
  };
}
