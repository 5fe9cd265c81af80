//   new ByteTextEncoder({ additionalTokens: ["<EOS>"] }).encode("hi<EOS>")  →  [106, 107, 1]
import { requireKnownOptions, requireText } from "../core/arguments.js";
import type { TokenizerFile } from "../core/tokenizer.js";
import { concatBytes, decodeUtf8, encodeUtf8 } from "../platform/index.js";
import { parseEncoderFile, readEncoderFile, requireSingleLines, writeEncoderFile } from "./encoder-file.js";
import { distinctTokens, reservedSplitter, type ReservedSplitter } from "./reserved-tokens.js";
import { checkedIds, listEntries, spellings, type Ids, type TextEncoder } from "./text-encoder.js";

/** The options of `text.ByteTextEncoder`. */
export interface ByteTextEncoderOptions {
  /** Strings that get one id each, from 1 up, wherever they occur. Default: none. */
  additionalTokens?: Iterable<string>;
}

/** One id for each UTF-8 byte. Padding comes first, then the additional tokens, then the 256 bytes. */
export class ByteTextEncoder implements TextEncoder {
  /** The strings that have an id of their own. */
  readonly additionalTokens: readonly string[];
  readonly vocabSize: number;
  readonly #split: ReservedSplitter;
  readonly #spellings: Uint8Array[];

  constructor(options: ByteTextEncoderOptions = {}) {
    requireKnownOptions("ByteTextEncoder", options, ["additionalTokens"]);
    this.additionalTokens = distinctTokens("additionalTokens", options.additionalTokens ?? []);
    this.#split = reservedSplitter(this.additionalTokens);
    this.#spellings = spellings(this.additionalTokens);
    this.vocabSize = this.#spellings.length;
  }

  /** Reads `<prefix>.bytes`, or the file `prefix` itself. */
  static loadFromFile(prefix: string): ByteTextEncoder {
    return ByteTextEncoder.parse(readEncoderFile("ByteTextEncoder", prefix));
  }

  /** @internal As `loadFromFile`, from the file's bytes. */
  static parse(file: TokenizerFile): ByteTextEncoder {
    const { path, lines } = parseEncoderFile("ByteTextEncoder", file, {});
    return new ByteTextEncoder({ additionalTokens: distinctTokens(path, lines) });
  }

  encode(text: string): number[] {
    requireText("The text", text);
    const firstByteId = 1 + this.additionalTokens.length;
    const ids: number[] = [];
    this.#split(text).forEach((piece, index) => {
      if (index % 2 === 1) return void ids.push(1 + this.additionalTokens.indexOf(piece));
      const bytes = encodeUtf8(piece);
      for (let at = 0; at < bytes.length; at++) ids.push(firstByteId + bytes[at]);
    });
    return ids;
  }

  /** Bytes that are not UTF-8 decode as U+FFFD. */
  decode(ids: Ids): string {
    return decodeUtf8(concatBytes(checkedIds(ids, this.vocabSize).map((id) => this.#spellings[id])));
  }

  decodeList(ids: Ids): string[] {
    return listEntries(ids, this.additionalTokens);
  }

  /** Writes `<prefix>.bytes`. */
  saveToFile(prefix: string): void {
    requireSingleLines(this.additionalTokens);
    writeEncoderFile("ByteTextEncoder", prefix, this.additionalTokens);
  }
}
