// The public API without the catalogue, which is written against it. src/index.ts adds the catalogue.

// Describing data
export { DatasetSplit, SpaceID, VocabType } from "./problem/constants.js";
export type {
  EncodedSample,
  EncodingContext,
  Json,
  ProblemContext,
  SampleContext,
  Samples,
} from "./problem/context.js";
export type { Layout, SettingOverrides } from "./problem/definition.js";
export type { BuilderClass } from "./problem/keyed-problem.js";
export {
  Problem,
  type ProblemClass,
  type ProblemFacts,
  type ProblemSettings,
  type SplitShards,
} from "./problem/problem.js";
export { getProblem, listProblems, registerProblem, type ProblemLike } from "./problem/problem-registry.js";
export type { Register } from "./problem/registry.js";
export type { TextProblem, TextSettings } from "./problem/text-problem.js";
export {
  QuestionAndContext2TextProblem,
  Text2ClassProblem,
  Text2RealProblem,
  Text2SelfProblem,
  Text2TextProblem,
  TextConcat2ClassProblem,
  type ClassSettings,
  type QuestionAndContext2TextSample,
  type Text2ClassSample,
  type Text2RealSample,
  type Text2SelfSample,
  type Text2TextSample,
  type TextConcat2ClassSample,
} from "./problem/text-problems.js";
export { loadUserDir } from "./problem/user-dir.js";

// Writing it
export { generateData, type GenerateResult } from "./datagen/generate-data.js";
export type { FeatureInfo, InputInfo, Manifest, ShardInfo, SplitInfo, VocabularyInfo } from "./datagen/manifest.js";
export type { GenerateEvent, GenerateOptions } from "./datagen/options.js";

// Testing it
export type { DecodedExample, DecodedValue } from "./dataset/stored-dataset.js";
export { testProblem, type TestProblemOptions } from "./dataset/test-problem.js";

// Reading files
export { classFolderNames, readClassFolders } from "./sources/class-folders.js";
export type { Column, TableOptions } from "./sources/columns.js";
export { findFiles } from "./sources/find-files.js";
export type { TableFormat } from "./sources/formats.js";
export { readLines, readParallelText, type Lines, type ParallelTextOptions } from "./sources/lines.js";
export type { ReadOptions } from "./sources/read-options.js";
export { describeTable, readTable, type ReadTableOptions, type TableDescription } from "./sources/table.js";
export type { TextSource } from "./sources/text-source.js";

// Downloads
export type { ArchiveEntry } from "./download/archive.js";
export type { UrlInfo } from "./download/checksums.js";
export { DownloadManager, maybeDownloadAndExtract } from "./download/download-manager.js";
export type { DownloadManagerOptions, DownloadProgress } from "./download/options.js";
export type { ExtractMethod, Resource } from "./download/resource.js";

// Encoders
export { ByteTextEncoder } from "../encoders/byte-text-encoder.js";
export { ClassLabelEncoder } from "../encoders/class-label-encoder.js";
export { SubwordTextEncoder } from "../encoders/subword/subword-text-encoder.js";
export type { SubwordBuildOptions } from "../encoders/subword/vocabulary-builder.js";
export { EOS_ID, PAD_ID, type DecodeOptions, type TextEncoder } from "../encoders/text-encoder.js";
export {
  TokenTextEncoder,
  type TokenTextEncoderOptions,
  type TokenLoadOptions,
} from "../encoders/token-text-encoder.js";
export { detokenize, tokenize } from "../encoders/tokenizer.js";

// Errors
export { T2TError, VocabularyError } from "../encoders/errors.js";
export { DatasetError, IncompleteDatasetError, PipelineError } from "./datagen/errors.js";
export { ArchiveError, DownloadError, type DownloadErrorKind } from "./download/errors.js";
export { ProblemError, SampleError, type SamplePlace } from "./problem/errors.js";
export { RecordError } from "./records/framing.js";
export { InputError, UsageError } from "./support/errors.js";
