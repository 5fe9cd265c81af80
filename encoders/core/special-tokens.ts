// Special tokens get one id wherever a text spells them, and the text between them is encoded as if it stood alone.
// The leftmost token is taken, and of two that start at one place, the longer. Hugging Face has the same rule.
import { encodeUtf8, indexOfBytes } from "../platform/index.js";
import { stringList } from "./arguments.js";
import { VocabularyError } from "./errors.js";
import { IntList } from "./growing.js";
import { selectTokens } from "./token-counts.js";
import type { TokenCounts, TokenTable } from "./token-table.js";
import type { TokenizerOptions, Utf8Texts } from "./tokenizer.js";

/** The special tokens of these options, checked, and without repeats. */
export function specialTokensOf({ specialTokens = [] }: TokenizerOptions): string[] {
  const tokens = [...new Set(stringList("specialTokens", specialTokens))];
  const unfit = tokens.find((token) => token.trim() === "" || !token.isWellFormed());
  if (unfit === undefined) return tokens;
  throw new VocabularyError(`${JSON.stringify(unfit)} cannot be a special token. Use visible text, such as <sep>.`);
}

/** For the kinds that have no way to take special tokens. `what` names the vocabulary. */
export function refuseSpecialTokens({ specialTokens }: TokenizerOptions, what: string): void {
  if (!specialTokens?.length) return;
  throw new VocabularyError(`${what} takes no special tokens. They are for the types subwords, tokens and bpe.`);
}

/** A pattern for `String.split`, which then gives plain text and special tokens in turn. */
export function specialTokenPattern(tokens: readonly string[]): RegExp {
  const longestFirst = tokens.toSorted((a, b) => b.length - a.length);
  return new RegExp(`(${longestFirst.map((token) => token.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")).join("|")})`);
}

function hasAt(bytes: Uint8Array, at: number, token: Uint8Array): boolean {
  return token.every((byte, index) => bytes[at + index] === byte);
}

/** Every place where one of the tokens starts, in rising order, and then `bytes.length`. */
function placesOf(tokens: readonly Uint8Array[], bytes: Uint8Array): Int32Array {
  const places = new IntList();
  // Tokens mostly start alike, as `<extra_1>` and `<extra_2>` do, and one search for their common start finds them all.
  for (const firstByte of new Set(tokens.map((token) => token[0]))) {
    const group = tokens.filter((token) => token[0] === firstByte);
    const firstDifference = group[0].findIndex((byte, index) => group.some((token) => token[index] !== byte));
    const start = firstDifference < 0 ? group[0] : group[0].subarray(0, firstDifference);
    for (let at = indexOfBytes(bytes, start, 0); at >= 0; at = indexOfBytes(bytes, start, at + 1)) {
      if (group.some((token) => hasAt(bytes, at, token))) places.push(at);
    }
  }
  places.push(bytes.length);
  return places.view().sort();
}

function firstAtOrAfter(sorted: Int32Array, value: number): number {
  let low = 0;
  let high = sorted.length - 1;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The bounds of the special tokens, and of the plain stretches. A text with n tokens has n + 1 stretches. */
interface Cuts {
  special: IntList;
  plain: IntList;
  tokensInText: Int32Array;
}

function cutTexts({ bytes, bounds }: Utf8Texts, tokens: readonly Uint8Array[], places: Int32Array): Cuts {
  const cuts = { special: new IntList(), plain: new IntList(), tokensInText: new Int32Array(bounds.length / 2) };
  for (let text = 0; text < cuts.tokensInText.length; text++) {
    let start = bounds[2 * text];
    const end = bounds[2 * text + 1];
    for (let index = firstAtOrAfter(places, start); places[index] < end; index++) {
      const at = places[index];
      const token = tokens.find((token) => at + token.length <= end && hasAt(bytes, at, token));
      if (at < start || !token) continue;
      cuts.plain.pushAll([start, at]);
      start = at + token.length;
      cuts.special.pushAll([at, start]);
      cuts.tokensInText[text]++;
    }
    cuts.plain.pushAll([start, end]);
  }
  return cuts;
}

/** Adds the texts' pieces to the table. Each special token is a piece, and `splitPlain` cuts what lies between. */
export function splitAroundSpecialTokens(
  texts: Utf8Texts,
  table: TokenTable,
  specialTokens: readonly string[],
  splitPlain: (texts: Utf8Texts) => void,
): void {
  const { bytes } = texts;
  const tokens = specialTokens.map((token) => encodeUtf8(token)).sort((a, b) => b.length - a.length);
  const places = placesOf(tokens, bytes);
  const cuts = places.length > 1 ? cutTexts(texts, tokens, places) : undefined;
  if (!cuts?.special.length) return splitPlain(texts);

  // The kernels are quick only on many texts at once. So all stretches are added, then all special tokens, and the
  // pieces' numbers are put back into the order of the text afterwards.
  const firstText = table.textStarts.length - 1;
  splitPlain({ bytes, bounds: cuts.plain.view() });
  table.addTokens(bytes, cuts.special.view(), 2);
  const stretchStarts = table.textStarts.view().slice(firstText);
  const numbers = table.numbers();
  const offset = stretchStarts[0];
  const added = numbers.slice(offset);
  let nextSpecial = stretchStarts.at(-1)! - offset;
  let stretch = 0;
  let filled = offset;
  table.textStarts.length = firstText + 1;
  for (const tokenCount of cuts.tokensInText) {
    for (let left = tokenCount; left >= 0; left--) {
      for (let at = stretchStarts[stretch]; at < stretchStarts[stretch + 1]; at++)
        numbers[filled++] = added[at - offset];
      if (left > 0) numbers[filled++] = added[nextSpecial++];
      stretch++;
    }
    table.textStarts.push(filled);
  }
}

/** The counts less the special tokens' own, so that no vocabulary spends entries on their parts. */
export function withoutSpecialTokens(all: TokenCounts, specialTokens: readonly string[]): TokenCounts {
  const { bytes, offsets, counts } = all;
  if (specialTokens.length === 0) return all;
  const tokens = specialTokens.map((token) => encodeUtf8(token));
  const firstBytes = new Set(tokens.map((token) => token[0]));
  const isSpecial = (start: number, end: number): boolean =>
    firstBytes.has(bytes[start]) && tokens.some((token) => token.length === end - start && hasAt(bytes, start, token));
  const kept = new IntList(counts.length);
  for (let piece = 0; piece < counts.length; piece++) {
    if (!isSpecial(offsets[piece], offsets[piece + 1])) kept.push(piece);
  }
  return kept.length === counts.length ? all : selectTokens(all, kept.view());
}
