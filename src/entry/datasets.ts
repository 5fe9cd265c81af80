// The public API of `t2t-ts/datasets`.
import { provideTfAdapter } from "../dataset/operators/tf-adapter.js";
import { toTfDataset } from "../models/tf-data.js";

provideTfAdapter(toTfDataset);

// Reading
export { load, type LoadOptions } from "../builder/load.js";
export type { LoadedExample, PairExample, TextExample } from "../builder/example-types.js";
export type { AnyExample, AsDatasetOptions, DatasetsFor } from "../dataset/read/as-dataset.js";
export type { BatchOptions, Batched, PaddedBatchOptions, PerTensor } from "../dataset/operators/batches.js";
export type { TokenBatchOptions } from "../dataset/operators/buckets.js";
export { Dataset } from "../dataset/operators/dataset.js";
export { textLineDataset, tfRecordDataset } from "../dataset/read/file-datasets.js";
export type { DatasetInfo, DatasetSplitInfo } from "../dataset/read/info.js";
export { builderFromDirectory, type PreparedDataset } from "../dataset/read/prepared.js";
export { evenSplits, type EvenSplit, type SplitSlice, type SplitSpec } from "../dataset/read/slices.js";
export type { SupervisedKey } from "../dataset/open/tfds-info.js";
export type { TfDataset, TfDatasetOptions } from "../dataset/operators/tf-adapter.js";
export type { RecordReadOptions } from "../records/record-reader.js";

// Features
export {
  Audio,
  BBox,
  ClassLabel,
  DatasetFeature,
  FeatureConnector,
  FeatureError,
  FeaturesDict,
  Image,
  Scalar,
  Sequence,
  Tensor,
  TensorInfo,
  Text,
  Translation,
  TranslationVariableLanguages,
  Video,
  checkFeature,
  registerFeature,
  toNested,
  type AudioOptions,
  type BBoxInput,
  type BBoxOptions,
  type ClassLabelOptions,
  type DType,
  type DataOf,
  type Decoders,
  type Documentation,
  type FeatureCase,
  type FeatureClass,
  type FeatureOptions,
  type FeatureSpec,
  type FeatureSpecs,
  type FileInput,
  type ImageFormat,
  type ImageOptions,
  type InputOf,
  type JsonObject,
  type NdArray,
  type NdArrayInput,
  type OutputOf,
  type ScalarOptions,
  type SequenceOptions,
  type Shape,
  type TensorEncoding,
  type TensorOptions,
  type TextFeatureEncoder,
  type TextOptions,
  type TranslationOptions,
  type TranslationVariableLanguagesOptions,
  type Tree,
  type VideoOptions,
} from "../features/index.js";

// Text encoders
export * as text from "../../encoders/tfds/text.js";

// Builders
export {
  GeneratorBasedBuilder,
  type BuilderOptions,
  type ExampleKey,
  type ExampleOf,
  type KeyedExamples,
  type PrepareOptions,
  type SplitGenerators,
} from "../builder/builder.js";
export { inParts } from "../builder/in-parts.js";
export type { BuilderConfig, BuilderInfo } from "../builder/builder-problem.js";
export { Cifar10, ImdbReviews, Iris, Mnist, type ImdbReviewsConfig } from "../../problems/builders/index.js";
export type { ExampleOrigin } from "../dataset/mixtures/origins.js";
