// Between a model's ids and its users' text, in the way that its training data was encoded.
import { join } from "node:path";
import { EOS_ID } from "../../../encoders/core/text-encoder.js";
import { loadTextEncoder } from "../../../encoders/tfds/index.js";
import { openVocabulary } from "../../tokenizers/open-vocabulary.js";
import { ByteTextEncoder } from "../../../encoders/t2t/byte-text-encoder.js";
import type { TextFeatureEncoder } from "../../features/connectors/text.js";
import type { VocabType } from "../../manifest/constants.js";
import { UsageError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";

/** The vocabulary's files in a model's folder start with this. */
export const VOCABULARY_FILE = "vocabulary";

export interface TextFormat {
  /** "tfds" is any of TensorFlow Datasets' encoders, which have no end-of-sequence id. */
  vocabType: VocabType | "tfds";
  oovToken?: string;
  /** One text; several, joined by `$`; or a question and its context, each with its end-of-sequence id. */
  inputs: "text" | "texts" | "question";
  inputsPrefix: string;
  targetsPrefix: string;
}

export class Codec {
  constructor(
    readonly format: TextFormat,
    private readonly encoder: Pick<TextFeatureEncoder, "encode" | "decode">,
  ) {}

  static load(folder: string, format: TextFormat): Codec {
    const path = join(folder, VOCABULARY_FILE);
    const { vocabType: type, oovToken } = format;
    if (type === "character") return new Codec(format, new ByteTextEncoder());
    return new Codec(
      format,
      type === "tfds" ? loadTextEncoder(path) : openVocabulary(path, { type, oovToken }).tokenizer,
    );
  }

  encodeInputs(input: string | readonly string[]): number[] {
    const { inputs: form, inputsPrefix, vocabType } = this.format;
    const [first, ...rest] = textsOf(input, form).map((text, at) => this.encode(at === 0 ? inputsPrefix + text : text));
    const joint = form === "texts" ? this.encode("$")[0] : EOS_ID;
    return [...first, ...rest.flatMap((ids) => [joint, ...ids]), ...(vocabType === "tfds" ? [] : [EOS_ID])];
  }

  /** The start of a language model's text. */
  encodePrompt(prompt: string | readonly string[]): number[] {
    const text = this.format.targetsPrefix + textsOf(prompt, "text")[0];
    // Between two words a space has no subword, so a model has not seen one there.
    return this.encode(this.format.vocabType === "character" ? text : text.replace(/(?<=[\p{L}\p{N}]) $/u, ""));
  }

  decodeTargets(ids: number[]): string {
    const text = this.encoder.decode(ids);
    const { targetsPrefix } = this.format;
    return text.startsWith(targetsPrefix) ? text.slice(targetsPrefix.length) : text;
  }

  private encode(text: string): number[] {
    return Array.from(this.encoder.encode(text));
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
