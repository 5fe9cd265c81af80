// The later members that have Tensor2Tensor's names. docs/porting.md has an example of each.
import type { TextEncoder } from "../../../encoders/core/text-encoder.js";
import type { ListType } from "../../manifest/manifest.js";
import type { ReadingHparams, ReadingMode } from "../../manifest/reading.js";
import type { FeatureEncoder } from "../../tokenizers/own-encoder.js";
import type { EncodingContext, ProblemContext, SampleContext, Samples } from "../context.js";
import type { LaterTextSettings } from "./later-members.js";
import type { TextSettings } from "./text-problem.js";

/** A vocabulary to build or load for one feature. A setting that is left out is the problem's. */
export interface FeatureVocabulary
  extends
    Partial<Omit<TextSettings, "useVocabFromOtherProblem" | "inputsPrefix" | "targetsPrefix">>,
    Partial<LaterTextSettings> {
  /** Yields the text to build it from. Default: the feature's own text in the training samples. */
  generateTextForVocab?(context: SampleContext): Samples<string>;
}

/** What `featureEncoders` returns. A text feature that it leaves out has the problem's own vocabulary. */
export type FeatureEncoders = Record<string, FeatureEncoder | FeatureVocabulary>;

/** What a text problem's `generateEncodedSamples` is given, with the encoder of each feature. */
export interface FeatureEncodingContext<Part = unknown> extends EncodingContext<Part> {
  /** By the name of the feature. */
  encoders: Readonly<Record<string, TextEncoder>>;
}

/**
 * What `exampleReadingSpec` returns: for each feature a list of any length, or with `shape` one of a fixed length. A
 * "text" is encoded as `inputs` is.
 */
export type ExampleReadingSpec = Record<string, "text" | ListType | { dtype: ListType; shape?: readonly number[] }>;

/** An example as `preprocessExample` takes and returns it. The declared features of text are lists of ids. */
export type ExampleLists = Record<string, number[]>;

/** A class that has one of these names it in `overrides`. */
export interface PortedMembers {
  /** Gives features their own encoders or vocabularies. It is called before any sample is encoded. */
  featureEncoders(context: ProblemContext): FeatureEncoders | Promise<FeatureEncoders>;
  /** Gives the encoder of every text feature that `featureEncoders` does not name. */
  getOrCreateVocab(context: ProblemContext): FeatureEncoder | Promise<FeatureEncoder>;
  /** Declares further features, which are stored from the samples' keys of the same names. */
  exampleReadingSpec(): ExampleReadingSpec;
  /** Changes each example when it is read. It may return a list of examples, and an empty one drops the example. */
  preprocessExample(example: ExampleLists, mode: ReadingMode, hparams: ReadingHparams): ExampleLists | ExampleLists[];
  /** The name that the problem's files go by. Problems that give the same one share their data. */
  datasetFilename(): string;
  /** Adds `inputs` to a `Text2SelfProblem`, or takes them from a `Text2TextProblem`. */
  readonly hasInputs: boolean;
}
