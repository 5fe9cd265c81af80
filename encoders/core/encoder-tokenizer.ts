// Makes a `Tokenizer` of one of the encoder classes, whose own members are public and stay as they are.
import { VocabularyError } from "./errors.js";
import { IntList } from "./growing.js";
import type { DecodeOptions, TextEncoder } from "./text-encoder.js";
import type { TokenList } from "./token-table.js";
import {
  EncodingFailure,
  type Framing,
  type IdLists,
  type Tokenizer,
  type TokenizerFile,
  type Utf8Texts,
} from "./tokenizer.js";
import { decodeUtf8 } from "./utf8.js";

/** It encodes many texts by calling `encode` on each. A subclass with a quicker way overrides that. */
export abstract class EncoderTokenizer<Encoder extends TextEncoder = TextEncoder> implements Tokenizer {
  abstract readonly padId: number | undefined;
  abstract readonly eosId: number | undefined;
  readonly unknownId: number | undefined = undefined;

  constructor(
    readonly wrapped: Encoder,
    readonly files: readonly TokenizerFile[],
  ) {}

  abstract framing(texts: "one" | "several"): Framing;

  get vocabSize(): number {
    return this.wrapped.vocabSize;
  }

  encode(text: string): number[] {
    return this.wrapped.encode(text);
  }

  decode(ids: ArrayLike<number>, options?: DecodeOptions): string {
    return this.wrapped.decode(ids, options);
  }

  decodeList(ids: ArrayLike<number>): string[] {
    return this.wrapped.decodeList(ids);
  }

  spans(ids: readonly number[]): string[] {
    return this.decodeList(ids);
  }

  encodeTexts({ bytes, bounds }: Utf8Texts): IdLists {
    return this.encodeEach(bounds.length / 2, (index) => decodeUtf8(bytes, bounds[2 * index], bounds[2 * index + 1]));
  }

  encodePieces({ bytes, offsets }: TokenList): IdLists {
    return this.encodeEach(offsets.length - 1, (index) => decodeUtf8(bytes, offsets[index], offsets[index + 1]));
  }

  private encodeEach(count: number, textAt: (index: number) => string): IdLists {
    const ids = new IntList();
    const starts = new Int32Array(count + 1);
    for (let index = 0; index < count; index++) {
      try {
        ids.pushAll(this.encode(textAt(index)));
      } catch (error) {
        throw error instanceof VocabularyError ? new EncodingFailure(index, error) : error;
      }
      starts[index + 1] = ids.length;
    }
    return { ids: ids.view(), starts };
  }
}

/** The spans of a vocabulary of whole words, which has a space between each two. */
export function spacedWords(words: string[]): string[] {
  return words.map((word, index) => (index > 0 ? ` ${word}` : word));
}
