// Between a model's ids and its users' text, in the way that its training data was encoded.
import { VocabularyError } from "../../../encoders/core/errors.js";
import { framed, type Tokenizer } from "../../../encoders/core/tokenizer.js";
import { UsageError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";
import { specialIdsOf, type SpecialIds } from "../network/special-ids.js";
import type { VocabularyFormat } from "./vocabulary.js";

export interface TextFormat extends VocabularyFormat {
  /** One text; several in one frame of special ids; or a question and its context, each in a frame of its own. */
  inputs: "text" | "texts" | "question";
  inputsPrefix: string;
  targetsPrefix: string;
}

export class Codec {
  readonly specialIds: SpecialIds;

  constructor(
    readonly format: TextFormat,
    private readonly tokenizer: Tokenizer,
  ) {
    this.specialIds = specialIdsOf(tokenizer);
  }

  /** The special ids that every target begins with, such as BERT's [CLS]. Decoding supplies them to the model. */
  get startIds(): readonly number[] {
    return this.tokenizer.framing("one").start;
  }

  encodeInputs(input: string | readonly string[]): number[] {
    const { tokenizer } = this;
    const { inputs: form, inputsPrefix } = this.format;
    const encoded = textsOf(input, form).map((text, at) => tokenizer.encode(at === 0 ? inputsPrefix + text : text));
    if (form === "texts") return framed(tokenizer.framing(encoded.length > 1 ? "several" : "one"), encoded);
    return encoded.flatMap((ids) => framed(tokenizer.framing("one"), [ids]));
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

  /** `ids` has neither `startIds` nor the id that ended the text. */
  decodeTargets(ids: number[]): string {
    // A text may be closed by several ids, of which only the last stops the decoding.
    const closing = this.tokenizer.framing("one").end.slice(0, -1);
    const textLength = ids.length - closing.length;
    const isClosed = closing.every((id, at) => id === ids[textLength + at]);
    return this.withoutPrefix(this.tokenizer.decode(isClosed ? ids.slice(0, textLength) : ids));
  }

  private withoutPrefix(text: string): string {
    const { targetsPrefix } = this.format;
    if (text.startsWith(targetsPrefix)) return text.slice(targetsPrefix.length);
    const decodedPrefix = this.decodedPrefix();
    return decodedPrefix && text.startsWith(decodedPrefix) ? text.slice(decodedPrefix.length).trimStart() : text;
  }

  /** A tokenizer may not give the prefix back as it was. BERT's turns "Answer: " into "answer :". */
  private decodedPrefix(): string | undefined {
    try {
      return this.tokenizer.decode(this.tokenizer.encode(this.format.targetsPrefix));
    } catch (error) {
      // A list of words may know the prefix only as part of a longer word.
      if (error instanceof VocabularyError) return undefined;
      throw error;
    }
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
