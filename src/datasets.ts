// The public API of `t2t-ts/datasets`.
import { provideTfAdapter } from "./dataset/tf-adapter.js";
import { toTfDataset } from "./models/tf-data.js";

provideTfAdapter(toTfDataset);

// Reading
export { load, type LoadOptions } from "./builder/load.js";
export type { AnyExample, AsDatasetOptions, DatasetsFor } from "./dataset/as-dataset.js";
export type { BatchOptions, Batched, PaddedBatchOptions, PerTensor } from "./dataset/batches.js";
export type { TokenBatchOptions } from "./dataset/buckets.js";
export { Dataset } from "./dataset/dataset.js";
export { textLineDataset, tfRecordDataset } from "./dataset/file-datasets.js";
export type { DatasetInfo, DatasetSplitInfo } from "./dataset/info.js";
export { builderFromDirectory, type PreparedDataset } from "./dataset/prepared.js";
export { evenSplits, type EvenSplit, type SplitSlice, type SplitSpec } from "./dataset/slices.js";
export type { SupervisedKey } from "./dataset/tfds-info.js";
export type { TfDataset, TfDatasetOptions } from "./dataset/tf-adapter.js";
export type { RecordReadOptions } from "./records/record-reader.js";

// Features
export {
  Audio,
  BBox,
  ClassLabel,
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
  type Tree,
} from "./features/index.js";

// Text encoders
export * as text from "../encoders/tfds/text.js";

// Builders
export {
  GeneratorBasedBuilder,
  type BuilderOptions,
  type ExampleKey,
  type ExampleOf,
  type KeyedExamples,
  type PrepareOptions,
  type SplitGenerators,
} from "./builder/builder.js";
export type { BuilderConfig, BuilderInfo } from "./builder/builder-problem.js";
export { Cifar10, ImdbReviews, Iris, Mnist, type ImdbReviewsConfig } from "../problems/builders/index.js";
