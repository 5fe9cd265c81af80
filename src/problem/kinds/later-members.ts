// The members that came after the first release. A class from before may have one of these names for a purpose of its
// own, and of any type. So the base classes do not declare them, and each counts only in a class that names it:
//
//   @overrides("format")
//   class Poems extends Text2SelfProblem {
//     readonly format = "parquet";
//   }
import type { FormatName } from "../../formats/formats.js";
import type { Step } from "../../steps/step.js";
import type { PortedMembers } from "./ported-members.js";
import type { ProblemSettings } from "./problem.js";

/** Further settings of every problem. A class that has one names it in `overrides`. */
export interface LaterSettings {
  /** The share that is held out as the test split. With it, the vocabulary is built from the train split alone. */
  readonly testFraction: number | undefined;
  /** A key of the samples. Those with the same value go to the same split, by its hash, so adding samples moves none. */
  readonly splitBy: string | undefined;
  /** Holds out the same share of each class. Default: false. */
  readonly stratify: boolean | undefined;
  /** False keeps the samples' order across each split's shards, taken in the order of their names. Default: true. */
  readonly shuffle: boolean | undefined;
  /**
   * How examples are packed: "t2t" as Tensor2Tensor does, which is the default; "concat" as one stream that is cut into
   * blocks of exactly `packedLength`; or "best_fit", which cuts only what is longer than that.
   */
  readonly packing: "t2t" | "concat" | "best_fit" | undefined;
  /** Cuts a text to `maxLength` in place of dropping its example. It keeps its closing special token. Default: false. */
  readonly truncate: boolean | undefined;
  /** Joins inputs and targets into one sequence, with a loss mask that covers the targets. Default: false. */
  readonly decoderOnly: boolean | undefined;
  /**
   * Makes pairs from plain text, as T5 does: "span_corruption" hides spans behind sentinels, and "prefix_lm" cuts each
   * text in two. `maxLength` is then the length that texts are cut to fit, by default 512. Default: none.
   */
  readonly objective: "span_corruption" | "prefix_lm" | undefined;
  /** The share of the ids that span corruption hides. Default: 0.15. */
  readonly noiseDensity: number | undefined;
  /** The mean number of ids in a hidden span, 1 or more. Default: 3. */
  readonly meanSpanLength: number | undefined;
  /**
   * Keys of the samples to carry through to the shards unchanged, such as `["url", "id:int64"]`. The types are string,
   * which is the default, int64, float64, bool and json.
   */
  readonly keepColumns: readonly string[] | undefined;
  /** For a `ChatProblem`, a Jinja template, or the path of a file with one. Default: the tokenizer's. */
  readonly chatTemplate: string | undefined;
  /** The format of the shards. Any but the default goes in a folder with the problem's name. Default: "tfrecord". */
  readonly format: FormatName | undefined;
  /** Filters to apply in order, written as for `--filter`, such as "gopher_quality:min_words=20". Default: none. */
  readonly filters: readonly string[] | undefined;
  /** Cleaning steps of your own, which follow the filters. Default: none. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- A step both takes and returns the problem's own type.
  readonly steps: readonly Step<any>[] | undefined;
  /** Drops near-duplicates, and training samples that are nearly the same as one of another split. Default: false. */
  readonly nearDedupe: boolean | undefined;
  /** The Jaccard similarity from which samples count as near-duplicates, from 0.3 to 0.99. Default: 0.8. */
  readonly nearDedupeThreshold: number | undefined;
  /** Benchmarks, as files, globs or folders. Training samples that overlap one are dropped. Default: none. */
  readonly decontaminate: readonly string[] | undefined;
  /** How many words in a row make such an overlap, from 3 to 100. Default: 13. */
  readonly decontaminateNgram: number | undefined;
}

/** Further settings of a text problem. A class that has one names it in `overrides`. */
export interface LaterTextSettings {
  /**
   * A model's tokenizer, to use in place of building a vocabulary: a `tokenizer.json`, a SentencePiece `.model`, a
   * model's folder, or a name on the Hugging Face Hub such as `openai-community/gpt2`. Default: none.
   */
  readonly tokenizer: string | undefined;
  /** With a `tokenizer`, whether its end-of-sequence id follows each text. Default: true. */
  readonly addEos: boolean | undefined;
  /** With a `tokenizer`, the token that ends a text. Default: the one that its files name. */
  readonly eosToken: string | undefined;
  /** With a `tokenizer`, whether text that spells a special token stays plain text. Default: false. */
  readonly splitSpecialTokens: boolean | undefined;
  /** Tokens that a vocabulary reserves, and that get one id wherever a text spells them. Default: none. */
  readonly specialTokens: readonly string[] | undefined;
}

/** What `overrides` can name, with the type that each member must have. */
export interface LaterMembers extends LaterSettings, LaterTextSettings, PortedMembers {}

export type AllSettings = ProblemSettings & LaterSettings;
