// Encoders that a problem's code hands us: one of our classes, a subclass of one, or any object that can encode.
import { EncoderTokenizer } from "../../encoders/core/encoder-tokenizer.js";
import { VocabularyError } from "../../encoders/core/errors.js";
import { EOS_ID, PAD_ID, idsToDecode, type DecodeOptions, type TextEncoder } from "../../encoders/core/text-encoder.js";
import type { Framing, Tokenizer, TokenizerFile } from "../../encoders/core/tokenizer.js";
import { textFile } from "../../encoders/core/vocabulary-file.js";
import { ByteTextEncoder } from "../../encoders/t2t/byte-text-encoder.js";
import { ClassLabelEncoder } from "../../encoders/t2t/class-label-encoder.js";
import { tensor2TensorFraming } from "../../encoders/t2t/framing.js";
import { SubwordTextEncoder } from "../../encoders/t2t/subword/subword-text-encoder.js";
import { TokenTextEncoder } from "../../encoders/t2t/token-text-encoder.js";
import type { VocabularyInfo } from "../manifest/manifest.js";
import { errorMessage } from "../support/errors.js";
import { showValue } from "../support/format.js";

/** The least that a problem's encoder must have. Ids 0 and 1 stand for padding and the end of a sequence. */
export interface FeatureEncoder {
  /** Every id is below this. */
  readonly vocabSize: number;
  /** The ids of `text`, with no end-of-sequence id. */
  encode(text: string): ArrayLike<number>;
  /** The text that `ids` stand for. */
  decode(ids: number[]): string;
}

const LARGEST_VOCABULARY = 2 ** 31 - 1;

/** Why `value` is no encoder, if it is none. */
export function faultOfEncoder(value: unknown): string | undefined {
  const { encode, decode, vocabSize } = (value ?? {}) as Partial<FeatureEncoder>;
  if (typeof encode !== "function") return `${showValue(value)} has no method encode`;
  if (typeof decode !== "function") return "it has no method decode";
  const isSize = Number.isInteger(vocabSize) && vocabSize! > 0 && vocabSize! <= LARGEST_VOCABULARY;
  return isSize ? undefined : `its vocabSize is ${showValue(vocabSize)}, and not a whole number above 0`;
}

/** Calls the encoder's own methods, and checks what they return. It has Tensor2Tensor's special ids. */
export class OwnEncoderTokenizer extends EncoderTokenizer {
  readonly padId = PAD_ID;
  readonly eosId = EOS_ID;

  constructor(encoder: FeatureEncoder, files: readonly TokenizerFile[] = []) {
    super(encoder as TextEncoder, files);
  }

  framing(texts: "one" | "several"): Framing {
    return tensor2TensorFraming(this, texts);
  }

  override encode(text: string): number[] {
    const given: unknown = calling("encode", () => this.wrapped.encode(text));
    if (!Array.isArray(given) && !ArrayBuffer.isView(given))
      throw new VocabularyError(`The encoder's encode must return a list of ids, not ${showValue(given)}.`);
    const ids = Array.from(given as ArrayLike<number>);
    const { vocabSize } = this;
    const stray = ids.findIndex((id) => !Number.isInteger(id) || id < 0 || id >= vocabSize);
    if (stray < 0) return ids;
    throw new VocabularyError(
      `The encoder's encode gave ${showValue(ids[stray])}, and by its vocabSize ids go from 0 to ${vocabSize - 1}.`,
    );
  }

  override decode(ids: ArrayLike<number>, options?: DecodeOptions): string {
    return String(calling("decode", () => this.wrapped.decode(idsToDecode(ids, options))));
  }

  override decodeList(ids: ArrayLike<number>): string[] {
    return Array.from(ids, (id) => {
      // An encoder need not know the special ids, which we add.
      try {
        return this.decode([id]);
      } catch (error) {
        if (id === PAD_ID || id === EOS_ID) return "";
        throw error;
      }
    });
  }
}

function calling<T>(method: string, call: () => T): T {
  try {
    return call();
  } catch (cause) {
    if (cause instanceof VocabularyError) throw cause;
    throw new VocabularyError(`The encoder's ${method} failed: ${errorMessage(cause)}`, { cause });
  }
}

/** What can be kept of an encoder without its code. */
export interface EncoderDescription {
  info: Pick<VocabularyInfo, "type" | "size" | "oovToken" | "needsCode">;
  files: TokenizerFile[];
  /** Whether loading `files` gives an object that is the same in all but identity. */
  isPlain: boolean;
}

export function describeEncoder(encoder: FeatureEncoder): EncoderDescription {
  const size = encoder.vocabSize;
  const like = (
    prototype: TextEncoder,
    info: Omit<EncoderDescription["info"], "size">,
    text?: string,
  ): EncoderDescription => {
    const overrides = (name: keyof TextEncoder): boolean => Reflect.get(encoder, name) !== prototype[name];
    const decodesOwnWay =
      overrides("decode") || overrides("decodeList") || size !== Reflect.get(prototype, "vocabSize", encoder);
    const needsCode = decodesOwnWay ? "decode" : (info.needsCode ?? (overrides("encode") ? "encode" : undefined));
    return {
      info: { ...info, size, needsCode },
      files: text === undefined ? [] : [textFile(`vocab.${info.type}`, text)],
      isPlain: !needsCode && Object.getPrototypeOf(encoder) === prototype,
    };
  };
  if (encoder instanceof SubwordTextEncoder)
    return like(SubwordTextEncoder.prototype, { type: "subwords" }, encoder.fileText());
  if (encoder instanceof TokenTextEncoder) {
    const { oovId, tokens, isReversed } = encoder;
    const oovToken = oovId === undefined ? undefined : tokens[oovId];
    const needsCode = isReversed ? "decode" : undefined;
    return like(TokenTextEncoder.prototype, { type: "tokens", oovToken, needsCode }, encoder.fileText());
  }
  if (encoder instanceof ClassLabelEncoder && encoder.labels.every((label) => /^\S(.*\S)?$/.test(label))) {
    // A list of words gives the names back, but it would cut one that has a space in it.
    const needsCode = encoder.labels.some((label) => /\s/.test(label)) ? "encode" : undefined;
    return like(ClassLabelEncoder.prototype, { type: "tokens", needsCode }, `${encoder.labels.join("\n")}\n`);
  }
  const bytes = new ByteTextEncoder();
  if (encoder instanceof ByteTextEncoder && size === bytes.vocabSize) {
    const described = like(bytes, { type: "character" });
    return { ...described, isPlain: !described.info.needsCode && encoder.constructor === ByteTextEncoder };
  }
  return { info: { type: "custom", size, needsCode: "decode" }, files: [], isPlain: false };
}

/** A tokenizer that does what is possible without the problem's code, and says how to get the rest. */
export function withoutCode(
  { size, needsCode, owner }: Pick<VocabularyInfo, "size" | "needsCode" | "owner">,
  stored: Tokenizer | undefined,
): Tokenizer {
  const refuse = (): never => {
    throw new VocabularyError(
      `This needs the encoder in the code of ${owner ?? "the problem"}. Name its folder with --t2t_usr_dir (userDir). ` +
        "A problem that yields ids of its own must also give their encoders in featureEncoders.",
    );
  };
  const decode = stored && needsCode === "encode" ? (ids: number[]) => stored.decode(ids) : refuse;
  const tokenizer = new OwnEncoderTokenizer({ vocabSize: size, encode: refuse, decode }, stored?.files);
  return stored && needsCode === "encode" ? Object.assign(tokenizer, { spans: stored.spans.bind(stored) }) : tokenizer;
}
