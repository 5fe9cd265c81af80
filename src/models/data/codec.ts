// Between a model's ids and its users' text, in the way that its training data was encoded.
import { VocabularyError } from "../../../encoders/core/errors.js";
import { framed, type Tokenizer } from "../../../encoders/core/tokenizer.js";
import type { Preprocessor, ReadingHparams } from "../../manifest/reading.js";
import { UsageError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";
import { specialIdsOf, type SpecialIds } from "../network/special-ids.js";
import type { VocabularyFormat } from "./vocabulary.js";

export interface TextFormat extends VocabularyFormat {
  /** One text; several in one frame of special ids; or a question and its context, each in a frame of its own. */
  inputs: "text" | "texts" | "question";
  inputsPrefix: string;
  targetsPrefix: string;
  /** Set if the inputs have another vocabulary than the targets. */
  inputVocabulary?: VocabularyFormat;
  /** Set if the inputs go through the problem's `preprocessExample`. */
  isPreprocessed?: boolean;
  /** Set if the model needs its problem's code, which is given this as the data folder. */
  dataDir?: string;
}

export class Codec {
  readonly specialIds: SpecialIds;
  private readonly inputTokenizer: Tokenizer;
  private readonly preprocessExample: Preprocessor | undefined;

  constructor(
    readonly format: TextFormat,
    private readonly tokenizer: Tokenizer,
    {
      inputTokenizer = tokenizer,
      preprocessExample,
    }: { inputTokenizer?: Tokenizer; preprocessExample?: Preprocessor } = {},
  ) {
    this.inputTokenizer = inputTokenizer;
    this.preprocessExample = preprocessExample;
    this.specialIds = specialIdsOf(tokenizer);
  }

  /** The special ids that every target begins with, such as BERT's [CLS]. Decoding supplies them to the model. */
  get startIds(): readonly number[] {
    return this.tokenizer.framing("one").start;
  }

  encodeInputs(input: string | readonly string[], hparams: ReadingHparams): number[] {
    const { inputTokenizer: tokenizer, preprocessExample } = this;
    const { inputs: form, inputsPrefix } = this.format;
    const encoded = textsOf(input, form).map((text, at) => tokenizer.encode(at === 0 ? inputsPrefix + text : text));
    const frames =
      form === "texts"
        ? [framed(tokenizer.framing(encoded.length > 1 ? "several" : "one"), encoded)]
        : encoded.map((ids) => framed(tokenizer.framing("one"), [ids]));
    const ids = preprocessExample
      ? preprocessed(frames, preprocessExample, hparams, tokenizer.vocabSize)
      : frames.flat();
    return ids.slice(0, hparams.maxInputSeqLength || Infinity);
  }

  /** The ids that a language model is to continue, without `startIds`. */
  encodePrompt(prompt: string | readonly string[]): number[] {
    const text = this.format.targetsPrefix + textsOf(prompt, "text")[0];
    const ids = this.tokenizer.encode(text);
    if (!/[\p{L}\p{N}] $/u.test(text)) return ids;
    // Most tokenizers give the space between two words no id of its own. A model has then never seen such an id before
    // a word, so the prompt's last space is left out.
    const withoutSpace = this.tokenizer.encode(text.slice(0, -1));
    if (withoutSpace.length === ids.length) return withoutSpace;
    const withNextWord = this.tokenizer.encode(`${text}a`);
    const isSpaceKept = ids.every((id, at) => id === withNextWord[at]);
    return isSpaceKept ? ids : withoutSpace;
  }

  /** A whole target, as the data has it. */
  encodeTargets(text: string): number[] {
    return framed(this.tokenizer.framing("one"), [this.tokenizer.encode(this.format.targetsPrefix + text)]);
  }

  /** A language model's whole text. With a prompt, the two are encoded apart, as in data with a loss mask. */
  encodeContinuation(prompt: string | undefined, text: string): { ids: number[]; promptLength: number } {
    if (prompt === undefined) return { ids: this.encodeTargets(text), promptLength: 0 };
    const before = [...this.startIds, ...this.tokenizer.encode(this.format.targetsPrefix + prompt)];
    const ids = [...before, ...this.tokenizer.encode(text), ...this.tokenizer.framing("one").end];
    return { ids, promptLength: before.length };
  }

  withoutStart(ids: number[]): number[] {
    return startsWith(ids, this.startIds) ? ids.slice(this.startIds.length) : ids;
  }

  /** The reverse of `encodeInputs`. A question and its context get a tab between them. */
  decodeInputs(ids: number[]): string {
    const tokenizer = this.inputTokenizer;
    const { inputs: form, inputsPrefix } = this.format;
    const { start, end } = tokenizer.framing("one");
    const cut = form === "question" ? ids.findIndex((id) => id === end.at(-1)) + 1 : 0;
    const frames = cut > 0 ? [ids.slice(0, cut), ids.slice(cut)] : [ids];
    const texts = frames.map((frame) => tokenizer.decode(unframed(frame, start, end)));
    return withoutPrefix(texts.join("\t"), inputsPrefix, tokenizer);
  }

  /** The reverse of `encodeTargets`. */
  decodeStoredTargets(ids: number[]): string {
    return this.decodeTargets(unframed(ids, this.startIds, this.tokenizer.framing("one").end.slice(-1)));
  }

  /** `ids` has neither `startIds` nor the id that ended the text. */
  decodeTargets(ids: number[]): string {
    // A text may be closed by several ids, of which only the last stops the decoding.
    const closing = this.tokenizer.framing("one").end.slice(0, -1);
    const textLength = ids.length - closing.length;
    const isClosed = closing.every((id, at) => id === ids[textLength + at]);
    const text = this.tokenizer.decode(isClosed ? ids.slice(0, textLength) : ids);
    return withoutPrefix(text, this.format.targetsPrefix, this.tokenizer);
  }
}

/** The example has no targets yet, so they are empty. */
function preprocessed(
  [inputs, context]: number[][],
  preprocessExample: Preprocessor,
  hparams: ReadingHparams,
  vocabSize: number,
): number[] {
  const example = { inputs, ...(context && { context }), targets: [] };
  const results = preprocessExample(example, "infer", hparams, (result) =>
    Array.from((result as typeof example).inputs),
  );
  if (results.length === 1 && results[0].every((id) => Number.isInteger(id) && id >= 0 && id < vocabSize))
    return results[0];
  throw new UsageError(
    `In the mode "infer", preprocessExample must return one example, whose inputs are ids below ${vocabSize}.`,
  );
}

const startsWith = (ids: number[], start: readonly number[]): boolean => start.every((id, at) => id === ids[at]);

/** A text that was cut from a longer one may lack either side of its frame. */
function unframed(ids: number[], start: readonly number[], end: readonly number[]): number[] {
  const endAt = ids.length - end.length;
  return ids.slice(startsWith(ids, start) ? start.length : 0, startsWith(ids.slice(endAt), end) ? endAt : undefined);
}

function withoutPrefix(text: string, prefix: string, tokenizer: Tokenizer): string {
  if (text.startsWith(prefix)) return text.slice(prefix.length);
  const decoded = decodedPrefix(prefix, tokenizer);
  return decoded && text.startsWith(decoded) ? text.slice(decoded.length).trimStart() : text;
}

/** A tokenizer may not give the prefix back as it was. BERT's turns "Answer: " into "answer :". */
function decodedPrefix(prefix: string, tokenizer: Tokenizer): string | undefined {
  try {
    return tokenizer.decode(tokenizer.encode(prefix));
  } catch (error) {
    // A list of words may know the prefix only as part of a longer word.
    if (error instanceof VocabularyError) return undefined;
    throw error;
  }
}

function textsOf(input: string | readonly string[], form: TextFormat["inputs"]): string[] {
  const texts = typeof input === "string" && form !== "text" ? input.split("\t") : [input].flat();
  const fits = form === "texts" ? texts.length > 0 : texts.length === (form === "text" ? 1 : 2);
  if (fits && texts.every((text) => typeof text === "string")) return texts;
  const wanted = {
    text: "a string",
    texts: "texts, in a list or with tabs between",
    question: "a question and its context, in a list or with a tab between",
  };
  throw new UsageError(`This model takes ${wanted[form]}, not ${showValue(input)}.`);
}
