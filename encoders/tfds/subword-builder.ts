// TensorFlow Datasets' subword vocabulary: the same subwords in the same order, from the trie that builds
// Tensor2Tensor's. It differs in its tokens, in the range that it searches, and in leaving ASCII to the byte ids.
import { VocabularyError } from "../core/errors.js";
import { IntList } from "../core/growing.js";
import { searchNearest } from "../t2t/subword/size-search.js";
import { withPicker } from "../t2t/subword/subtoken-picker.js";

import { TokenTable, type TokenCounts } from "../core/token-table.js";

import { requireKnownOptions, requireText, requireWholeNumber } from "../core/arguments.js";
import { isMixed } from "./characters.js";
import { ESCAPED_UNDERSCORE, EscapedTokens } from "./escaped-tokens.js";
import { distinctTokens } from "./reserved-tokens.js";
import { BYTE_COUNT } from "./text-encoder.js";

/** How `buildFromCorpus` builds a vocabulary. */
export interface BuildFromCorpusOptions {
  /** The size to aim for, with padding and the 256 bytes; at least 258. The search stops within 1% of it. */
  targetVocabSize: number;
  /** The most characters in a subword, its final `_` included. Default: 20. */
  maxSubwordLength?: number;
  /** Reads no more than this many characters (code points) of the corpus. Default, and with 0: all of it. */
  maxCorpusChars?: number;
  /**
   * Tokens that stay whole, and come first in the vocabulary. Each must mix word characters with others, as `<EOS>`
   * does, and not end in `_`. Default: none.
   */
  reservedTokens?: Iterable<string>;
}

type Corpus = Iterable<string> | AsyncIterable<string>;

const OPTIONS = ["targetVocabSize", "maxSubwordLength", "maxCorpusChars", "reservedTokens"];

export async function buildSubwords(corpus: Corpus, options: BuildFromCorpusOptions): Promise<string[]> {
  requireKnownOptions("buildFromCorpus", options, OPTIONS);
  const { targetVocabSize, maxSubwordLength = 20 } = options;
  const maxCorpusChars = options.maxCorpusChars ?? 0;
  requireWholeNumber("targetVocabSize", targetVocabSize, BYTE_COUNT + 2);
  requireWholeNumber("maxSubwordLength", maxSubwordLength, 1);
  requireWholeNumber("maxCorpusChars", maxCorpusChars, 0);
  const reserved = distinctTokens("reservedTokens", options.reservedTokens ?? []);
  const unfit = reserved.find((token) => token.endsWith("_") || !isMixed(token));
  if (unfit !== undefined) {
    throw new VocabularyError(
      `${JSON.stringify(unfit)} cannot be a reserved token. It must mix letters or digits with other characters, ` +
        'as "<EOS>" does, and not end in "_".',
    );
  }

  const whole = [...reserved, ESCAPED_UNDERSCORE];
  const tokens = await countTokens(corpus, new EscapedTokens(whole), maxCorpusChars || Infinity);
  if (tokens.counts.length === 0) {
    throw new VocabularyError("The corpus has no text to build a vocabulary from. Was its iterator used up before?");
  }
  const picking = { reserved: whole, maxLength: maxSubwordLength, escape: false, reservedInFirstPass: true };
  const best = withPicker(tokens, picking, (picker) =>
    searchNearest(
      targetVocabSize,
      (minCount) => {
        const picked = picker.pick(minCount).subtokens();
        const result = picked.filter(({ text, count }) => count >= minCount && !isOneByte(text));
        return { minCount, size: 1 + reserved.length + result.length + BYTE_COUNT, result };
      },
      {
        low: tokens.counts.reduce((a, b) => Math.min(a, b)),
        high: tokens.counts.reduce((a, b) => Math.max(a, b)),
        laterWinsTies: true,
      },
    ),
  );
  return [...reserved, ...best.result.map(({ text }) => text)];
}

function isOneByte(subword: string): boolean {
  return subword.length === 1 && subword.charCodeAt(0) < 0x80;
}

async function countTokens(corpus: Corpus, tokens: EscapedTokens, charactersLeft: number): Promise<TokenCounts> {
  const table = new TokenTable();
  const offsets = new IntList();
  /** Says whether more text is wanted. */
  const add = (text: string): boolean => {
    requireText("Each text of the corpus", text);
    if (charactersLeft !== Infinity) {
      let end = 0;
      for (; end < text.length && charactersLeft > 0; charactersLeft--) end += text.codePointAt(end)! > 0xffff ? 2 : 1;
      text = text.slice(0, end);
    }
    tokens.read(text);
    offsets.length = 0;
    offsets.push(0);
    offsets.pushAll(tokens.ends.view());
    table.addTokens(tokens.bytes.subarray(0, offsets.values[offsets.length - 1]), offsets.view(), 1);
    table.forgetNumbers();
    return charactersLeft > 0;
  };
  if (typeof corpus === "string") {
    add(corpus);
  } else if (Symbol.iterator in Object(corpus)) {
    for (const text of corpus as Iterable<string>) if (!add(text)) break;
  } else if (Symbol.asyncIterator in Object(corpus)) {
    for await (const text of corpus) if (!add(text)) break;
  } else {
    throw new VocabularyError("The corpus must be an iterable of strings, such as an array or a called generator.");
  }
  return table.result();
}
