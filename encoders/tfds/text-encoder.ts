// What the three encoders share. Id 0 is padding, and no id ends a sequence.
import { VocabularyError } from "../core/errors.js";
import { encodeUtf8 } from "../platform/index.js";

/** Ids as an array or a typed array. Those read from records may be 64-bit. */
export type Ids = ArrayLike<number | bigint>;

/** Text to ids and back, in TensorFlow Datasets' way. */
export interface TextEncoder {
  /** Every id is below this. It counts the padding id, 0. */
  readonly vocabSize: number;
  /** The ids of `text`. None is 0. */
  encode(text: string): number[];
  /** The text of `ids`, with padding dropped. */
  decode(ids: Ids): string;
  /** What each id stands for, one string for each id. Padding is `<pad>`, and a byte above ASCII is as `\xc3`. */
  decodeList(ids: Ids): string[];
  /** Writes `prefix` plus the encoder's extension, unless `prefix` ends in that already. */
  saveToFile(prefix: string): void;
}

export const BYTE_COUNT = 256;
export const PADDING = "<pad>";

export function checkedIds(ids: Ids, vocabSize: number, limit = vocabSize): number[] {
  return Array.from(ids, (given, index) => {
    const id = typeof given === "bigint" ? Number(given) : given;
    if (Number.isInteger(id) && id >= 0 && id < limit) return id;
    throw new VocabularyError(
      `Cannot decode ${given}, at index ${index}: this vocabulary's ids are the whole numbers from 0 to ` +
        `${vocabSize - 1}. Decode with the vocabulary that made the ids.`,
    );
  });
}

/** The bytes of each id, where padding comes first, then `entries`, then the single bytes. */
export function spellings(entries: readonly string[]): Uint8Array[] {
  const bytes = Array.from({ length: BYTE_COUNT }, (_, byte) => Uint8Array.of(byte));
  return [new Uint8Array(0), ...entries.map((entry) => encodeUtf8(entry)), ...bytes];
}

/** `decodeList` for ids that are laid out as in {@link spellings}. */
export function listEntries(ids: Ids, entries: readonly string[]): string[] {
  return checkedIds(ids, 1 + entries.length + BYTE_COUNT).map((id) => {
    if (id <= entries.length) return id === 0 ? PADDING : entries[id - 1];
    const byte = id - entries.length - 1;
    return byte < 0x80 ? String.fromCharCode(byte) : `\\x${byte.toString(16)}`;
  });
}
