/** The id of padding. */
export const PAD_ID = 0;
/** The id that ends a sequence. */
export const EOS_ID = 1;

export const RESERVED_TOKENS: readonly string[] = ["<pad>", "<EOS>"];

/** The options of an encoder's `decode`. */
export interface DecodeOptions {
  /** Drops padding and end-of-sequence ids from the end first. Default: false. */
  stripExtraneous?: boolean;
}

/** Text to ids and back. */
export interface TextEncoder {
  /** Every id is below this. */
  readonly vocabSize: number;
  /** The ids of `text`, with no end-of-sequence id. */
  encode(text: string): number[];
  /** The text that `ids` stand for. */
  decode(ids: ArrayLike<number>, options?: DecodeOptions): string;
  /** What each id stands for, one string for each id. */
  decodeList(ids: ArrayLike<number>): string[];
}

export function idsToDecode(ids: ArrayLike<number>, { stripExtraneous = false }: DecodeOptions = {}): number[] {
  const list = Array.from(ids);
  while (stripExtraneous && (list.at(-1) === PAD_ID || list.at(-1) === EOS_ID)) list.pop();
  return list;
}
