import { RESERVED_TOKENS, idsToDecode, type DecodeOptions, type TextEncoder } from "../core/text-encoder.js";
import { concatBytes, decodeUtf8, encodeUtf8 } from "../platform/index.js";

export const FIRST_BYTE_ID = RESERVED_TOKENS.length;

function spell(id: number): Uint8Array {
  if (id in RESERVED_TOKENS) return encodeUtf8(RESERVED_TOKENS[id]);
  return id >= FIRST_BYTE_ID && id < FIRST_BYTE_ID + 256 ? Uint8Array.of(id - FIRST_BYTE_ID) : new Uint8Array(0);
}

/** The character vocabulary: each UTF-8 byte + 2. It needs no file. */
export class ByteTextEncoder implements TextEncoder {
  readonly vocabSize: number = FIRST_BYTE_ID + 256;

  encode(text: string): number[] {
    return Array.from(encodeUtf8(text), (byte) => byte + FIRST_BYTE_ID);
  }

  /** Bytes that are not UTF-8 decode as U+FFFD, and unknown ids as nothing. */
  decode(ids: ArrayLike<number>, options?: DecodeOptions): string {
    return decodeUtf8(concatBytes(idsToDecode(ids, options).map(spell)));
  }

  /** A byte above ASCII is shown as `\xc3`. */
  decodeList(ids: ArrayLike<number>): string[] {
    return Array.from(ids, spell).map((bytes) =>
      bytes[0] >= 0x80 ? `\\x${bytes[0].toString(16)}` : decodeUtf8(bytes),
    );
  }
}
