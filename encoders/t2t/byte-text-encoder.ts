import { RESERVED_TOKENS, idsToDecode, type DecodeOptions, type TextEncoder } from "../core/text-encoder.js";

export const FIRST_BYTE_ID = RESERVED_TOKENS.length;

function bytesOf(id: number): Buffer {
  if (id in RESERVED_TOKENS) return Buffer.from(RESERVED_TOKENS[id]);
  return id >= FIRST_BYTE_ID && id < FIRST_BYTE_ID + 256 ? Buffer.of(id - FIRST_BYTE_ID) : Buffer.alloc(0);
}

/** The character vocabulary: each UTF-8 byte + 2. It needs no file. */
export class ByteTextEncoder implements TextEncoder {
  readonly vocabSize: number = FIRST_BYTE_ID + 256;

  encode(text: string): number[] {
    return Array.from(Buffer.from(text), (byte) => byte + FIRST_BYTE_ID);
  }

  /** Bytes that are not UTF-8 decode as U+FFFD, and unknown ids as nothing. */
  decode(ids: ArrayLike<number>, options?: DecodeOptions): string {
    return Buffer.concat(idsToDecode(ids, options).map(bytesOf)).toString();
  }

  /** A byte above ASCII is shown as `\xc3`. */
  decodeList(ids: ArrayLike<number>): string[] {
    return Array.from(ids, bytesOf).map((bytes) => (bytes[0] >= 0x80 ? `\\x${bytes.toString("hex")}` : String(bytes)));
  }
}
