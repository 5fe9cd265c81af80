// The public API as the catalogue sees it. src/entry/index.ts adds the catalogue, and gives users a `registerProblem` of
// their own: what is registered with the one here counts as built in. Manifests hold the hashes of the catalogue's
// files, which name this path, so it must not move.

// Describing data
export { DatasetSplit, SpaceID, VocabType } from "./manifest/constants.js";
export type {
  EncodedSample,
  EncodingContext,
  Json,
  ProblemContext,
  SampleContext,
  Samples,
  SeededContext,
} from "./problem/context.js";
export type { RandomGenerator } from "./problem/random/generator.js";
export type { NumpyRandom } from "./problem/random/numpy-random.js";
export type { Random } from "./problem/random/random.js";
export {
  AlgorithmicProblem,
  type AlgorithmicCase,
  type AlgorithmicContext,
} from "./problem/kinds/algorithmic-problem.js";
export { ChoppedTextProblem } from "./problem/kinds/chopped-text-problem.js";
export type { FormatName } from "./formats/formats.js";
export type { Layout, SettingOverrides } from "./problem/definition.js";
export type { BuilderClass } from "./problem/kinds/keyed-problem.js";
export { Problem, type ProblemClass, type ProblemSettings, type SplitShards } from "./problem/kinds/problem.js";
export {
  getProblem,
  listProblems,
  registerBuiltInProblem as registerProblem,
  type ProblemLike,
} from "./problem/registry/problem-registry.js";
export type { Register } from "./problem/registry/registry.js";
export type { LaterMembers, LaterSettings, LaterTextSettings } from "./problem/kinds/later-members.js";
export type {
  ExampleLists,
  ExampleReadingSpec,
  FeatureEncoders,
  FeatureEncodingContext,
  FeatureVocabulary,
  PortedMembers,
} from "./problem/kinds/ported-members.js";
export type { ReadingHparams, ReadingMode } from "./manifest/reading.js";
export type { FeatureEncoder } from "./tokenizers/own-encoder.js";
export { overrides } from "./problem/overrides.js";
export type { TextProblem, TextSettings } from "./problem/kinds/text-problem.js";
export {
  ChatProblem,
  QuestionAndContext2TextProblem,
  Text2ClassProblem,
  Text2RealProblem,
  Text2SelfProblem,
  Text2TextProblem,
  TextConcat2ClassProblem,
  type ChatSample,
  type ClassSettings,
  type QuestionAndContext2TextSample,
  type Text2ClassSample,
  type Text2RealSample,
  type Text2SelfSample,
  type Text2TextSample,
  type TextConcat2ClassSample,
} from "./problem/kinds/text-kinds.js";
export type { Step, StepContext } from "./steps/step.js";
export { loadUserDir } from "./problem/loading/user-dir.js";

// Writing it
export { generateData, type GenerateResult } from "./datagen/generate-data.js";
export type {
  ColumnType,
  FeatureInfo,
  InputInfo,
  ListInfo,
  ListType,
  Manifest,
  ProblemFacts,
  ShardInfo,
  StoredFile,
  SplitInfo,
  VocabularyCut,
  VocabularyInfo,
} from "./manifest/manifest.js";
export type { Cleaning, CleaningStep, DroppedExample } from "./manifest/cleaning.js";
export type { GenerateEvent, GenerateOptions } from "./datagen/options.js";

// Testing it
export type { DecodedExample, DecodedValue } from "./dataset/open/stored-dataset.js";
export { testProblem, type TestProblemOptions } from "./testing/test-problem.js";

// Reading files
export { classFolderNames, readClassFolders } from "./sources/class-folders.js";
export type { Column, TableOptions } from "./sources/tables/columns.js";
export { findFiles } from "./sources/files/find-files.js";
export type { TableFormat } from "./sources/files/formats.js";
export {
  readLines,
  readParallelText,
  type Lines,
  type ParallelTextOptions,
  type ReadLinesOptions,
} from "./sources/lines/lines.js";
export type { ReadOptions } from "./sources/read-options.js";
export { describeTable, readTable, type ReadTableOptions, type TableDescription } from "./sources/tables/table.js";
export type { TextSource } from "./sources/text-source.js";

// Downloads
export type { ArchiveEntry } from "./download/archives/archive.js";
export type { UrlInfo } from "./download/cache/checksums.js";
export { DownloadManager, maybeDownloadAndExtract } from "./download/download-manager.js";
export type { DownloadManagerOptions, DownloadProgress } from "./download/options.js";
export type { ExtractMethod, Resource } from "./download/resource.js";

// Tokenizers
export type { Framing, Tokenizer, TokenizerOptions } from "../encoders/core/tokenizer.js";
export { loadTokenizer, type LoadTokenizerOptions } from "./tokenizers/open-vocabulary.js";

// Encoders
export { ByteTextEncoder } from "../encoders/t2t/byte-text-encoder.js";
export { ClassLabelEncoder } from "../encoders/t2t/class-label-encoder.js";
export { SubwordTextEncoder } from "../encoders/t2t/subword/subword-text-encoder.js";
export type { SubwordBuildOptions } from "../encoders/t2t/subword/vocabulary-builder.js";
export { EOS_ID, PAD_ID, type DecodeOptions, type TextEncoder } from "../encoders/core/text-encoder.js";
export {
  TokenTextEncoder,
  type TokenTextEncoderOptions,
  type TokenLoadOptions,
} from "../encoders/t2t/token-text-encoder.js";
export { detokenize, tokenize } from "../encoders/core/word-edges.js";

// Errors
export { T2TError, VocabularyError } from "../encoders/core/errors.js";
export { DatasetError, IncompleteDatasetError, PipelineError } from "./manifest/errors.js";
export { ArchiveError, DownloadError, type DownloadErrorKind } from "./download/errors.js";
export { ProblemError, SampleError, type SamplePlace } from "./problem/errors.js";
export { RecordError } from "./records/framing.js";
export { InputError, UsageError } from "./support/errors.js";
