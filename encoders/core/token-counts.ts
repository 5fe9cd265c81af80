import { bytesOf, concatBytes, encodeUtf8, writeUtf8 } from "../platform/index.js";
import { IntList } from "./growing.js";
import { TokenTable, type TokenCounts, type TokenList } from "./token-table.js";

const BATCH_BYTES = 2 ** 16;

/** Counts tokens that come as strings. */
export class TokenCounter {
  private readonly table = new TokenTable();
  private bytes = bytesOf(new ArrayBuffer(BATCH_BYTES));
  private length = 0;
  private readonly bounds = new IntList();

  /** Counts the tokens that `tokenize` finds in `text`. */
  addText(text: string): void {
    if (this.length + 3 * text.length > this.bytes.length || this.bounds.length > BATCH_BYTES) this.flush();
    if (3 * text.length > this.bytes.length) this.bytes = bytesOf(new ArrayBuffer(3 * text.length));
    this.bounds.push(this.length);
    this.length += writeUtf8(text, this.bytes, this.length);
    this.bounds.push(this.length);
  }

  result(): TokenCounts {
    this.flush();
    return this.table.result();
  }

  private flush(): void {
    this.table.addTexts(this.bytes.subarray(0, this.length), this.bounds.view(), "splitAtWordEdges");
    this.table.forgetNumbers();
    this.length = 0;
    this.bounds.length = 0;
  }
}

/** The tokens as a list, which may hold a token twice. */
export function listTokens(tokens: readonly string[], counts: ArrayLike<number>): TokenCounts {
  const encoded = tokens.map((token) => encodeUtf8(token));
  const offsets = new Int32Array(tokens.length + 1);
  for (let token = 0; token < tokens.length; token++) offsets[token + 1] = offsets[token] + encoded[token].length;
  return { bytes: concatBytes(encoded), offsets, counts: Float64Array.from(counts) };
}

/** Orders tokens by their bytes, which is the order of their code points. */
export function compareTokens({ bytes, offsets }: TokenList, a: number, b: number): number {
  const lengthA = offsets[a + 1] - offsets[a];
  const lengthB = offsets[b + 1] - offsets[b];
  for (let i = 0; i < lengthA && i < lengthB; i++) {
    const difference = bytes[offsets[a] + i] - bytes[offsets[b] + i];
    if (difference !== 0) return difference;
  }
  return lengthA - lengthB;
}

/** FNV-1a. */
export function tokenHash({ bytes, offsets }: TokenList, token: number): number {
  let hash = 0x811c9dc5;
  for (let at = offsets[token]; at < offsets[token + 1]; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
  return hash >>> 0;
}

export const TIE_BREAKS = 2 ** 20;

/** A number below `TIE_BREAKS`. Ties go by a hash, because byte order would keep only the start of the alphabet. */
export function tieBreakOf(list: TokenList, token: number): number {
  return tokenHash(list, token) >>> 12;
}

/** The `limit` commonest tokens. Which ones are kept depends on the counts alone, not on their order. */
export function keepCommonest(all: TokenCounts, limit: number): TokenCounts {
  const { counts } = all;
  if (counts.length <= limit) return all;
  // A token's rank is its count, plus 20 bits of its hash as a fraction to break ties.
  const ranks = counts.map((count, token) => count + tieBreakOf(all, token) / TIE_BREAKS);
  const cutOff = ranks.slice().sort()[counts.length - limit];
  const kept = new IntList(limit);
  const tied: number[] = [];
  ranks.forEach((rank, token) => {
    if (rank > cutOff) kept.push(token);
    else if (rank === cutOff) tied.push(token);
  });
  kept.pushAll(tied.sort((a, b) => compareTokens(all, a, b)).slice(0, limit - kept.length));
  return selectTokens(all, kept.view());
}

/** A copy of the tokens with these numbers, in this order. */
export function selectTokens({ bytes, offsets, counts }: TokenCounts, numbers: Int32Array): TokenCounts {
  const keptOffsets = new Int32Array(numbers.length + 1);
  numbers.forEach((token, index) => {
    keptOffsets[index + 1] = keptOffsets[index] + offsets[token + 1] - offsets[token];
  });
  const keptBytes = new Uint8Array(keptOffsets[numbers.length]);
  numbers.forEach((token, index) => {
    keptBytes.set(bytes.subarray(offsets[token], offsets[token + 1]), keptOffsets[index]);
  });
  return { bytes: keptBytes, offsets: keptOffsets, counts: Float64Array.from(numbers, (token) => counts[token]) };
}
