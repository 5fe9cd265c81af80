import type { TextEncoder } from "../../../encoders/core/text-encoder.js";
import type { SubwordTextEncoder } from "../../../encoders/t2t/subword/subword-text-encoder.js";
import type { TokenTextEncoder } from "../../../encoders/t2t/token-text-encoder.js";
import { VocabType } from "../../manifest/constants.js";
import type { EncodedSample, EncodingContext, ProblemContext, SampleContext, Samples } from "../context.js";
import { ProblemError } from "../errors.js";
import { encodeSample, type Field } from "../fields.js";
import type { LaterTextSettings } from "./later-members.js";
import { dataNameOf } from "../overrides.js";
import { fieldsOf } from "../ported/reading-spec.js";
import type { FeatureEncodingContext } from "./ported-members.js";
import { Problem } from "./problem.js";
import { TOKENIZER_KINDS } from "../../../encoders/kinds.js";

/** The settings of every text problem. Override each as a field or as a getter. */
export interface TextSettings {
  /** Default: `VocabType.SUBWORD`. */
  readonly vocabType: VocabType;
  /** The vocabulary size to aim for. Default: 2 ** 15. */
  readonly approxVocabSize: number;
  /** Makes a subword vocabulary of exactly `approxVocabSize`, or fails with the reason. Default: false. */
  readonly exactVocabSize: boolean;
  /** The vocabulary's name in the data folder. Default: `vocab.<problem>.<size>.subwords` or `vocab.<problem>.tokens`. */
  readonly vocabFilename: string;
  /** Another problem, as a class, an instance or a name, whose vocabulary this one shares. */
  readonly useVocabFromOtherProblem: Problem | (new () => Problem) | string | undefined;
  /** In a token vocabulary, the token for unknown words. Without one, such a word is an error. */
  readonly oovToken: string | undefined;
  /** Tokens that get the ids from 2 up. Default: none. */
  readonly additionalReservedTokens: readonly string[];
  /** Builds the vocabulary from only this many samples, the first ones. Default: all. */
  readonly maxSamplesForVocab: number | undefined;
  /** Builds the vocabulary from only this many distinct tokens, the commonest. Default: all. */
  readonly maxVocabTokens: number | undefined;
  /** Subtokens are shorter than this. Default: 200. */
  readonly maxSubtokenLength: number;
  /** Put before each input. It has no part in the vocabulary. Default: "". */
  readonly inputsPrefix: string;
  /** Put before each target. Default: "". */
  readonly targetsPrefix: string;
}

export type VocabularySettings = Omit<TextSettings, "useVocabFromOtherProblem" | "inputsPrefix" | "targetsPrefix"> &
  LaterTextSettings;

// eslint-disable-next-line @typescript-eslint/no-unused-vars -- A merged interface repeats its class's parameters.
export interface TextProblem<Sample> extends TextSettings {
  /** Yields the text to build the vocabulary from, in place of the training samples. */
  generateTextForVocab?(context: SampleContext): Samples<string>;

  /** Gives a ready vocabulary, which is saved beside the shards, in place of building one. */
  loadVocab?(context: ProblemContext): Vocabulary | Promise<Vocabulary>;
}

type Vocabulary = SubwordTextEncoder | TokenTextEncoder;

/** What the text problems have in common. Extend one of them. */
export abstract class TextProblem<Sample> extends Problem {
  /** @internal How a sample's keys become features. */
  abstract sampleFields(): Field[];

  /** Yields the samples of `context.split`. Returning a reader as it is, such as `readParallelText`, is quickest. */
  generateSamples(_context: SampleContext): Samples<Sample> {
    throw new ProblemError(
      `Problem ${this.name} has no generateSamples method. If generateEncodedSamples has its own encoders, return them from featureEncoders.`,
    );
  }

  /** Override this to yield ids yourself. As it stands it encodes `generateSamples`, which `super` can use. */
  override generateEncodedSamples(context: EncodingContext): AsyncIterable<EncodedSample> | Iterable<EncodedSample> {
    return encodeAll(this, context);
  }
}

async function* encodeAll<Sample>(
  problem: TextProblem<Sample>,
  context: EncodingContext & Partial<FeatureEncodingContext>,
): AsyncIterable<EncodedSample> {
  const { fields, lists } = fieldsOf(problem);
  const encoderOf = (feature: string): TextEncoder => context.encoders?.[feature] ?? context.encoder;
  const place = { problem: problem.name, split: context.split, sample: 0 };
  for await (const sample of await problem.generateSamples(context)) {
    place.sample++;
    yield encodeSample(sample, [...fields, ...lists], encoderOf, place);
  }
}

export function defaultVocabFilename(problem: string, type: VocabType, size: number): string {
  // The type may be any value here, since the settings have not been checked yet.
  return `vocab.${problem}.${TOKENIZER_KINDS.get(type)?.training?.fileSuffix(size) ?? "tokens"}`;
}

export const TEXT_DEFAULTS: Omit<TextSettings, "vocabFilename"> & LaterTextSettings = {
  tokenizer: undefined,
  addEos: undefined,
  eosToken: undefined,
  splitSpecialTokens: undefined,
  specialTokens: undefined,
  vocabType: VocabType.SUBWORD,
  approxVocabSize: 2 ** 15,
  exactVocabSize: false,
  useVocabFromOtherProblem: undefined,
  oovToken: undefined,
  additionalReservedTokens: [],
  maxSamplesForVocab: undefined,
  maxVocabTokens: undefined,
  maxSubtokenLength: 200,
  inputsPrefix: "",
  targetsPrefix: "",
};

Object.assign(TextProblem.prototype, TEXT_DEFAULTS);
Object.defineProperty(TextProblem.prototype, "vocabFilename", {
  get(this: TextProblem<unknown>): string {
    return defaultVocabFilename(dataNameOf(this), this.vocabType, this.approxVocabSize);
  },
  // For compilers that turn a field into an assignment.
  set(this: object, value: string): void {
    Object.defineProperty(this, "vocabFilename", { value, writable: true, enumerable: true, configurable: true });
  },
});
