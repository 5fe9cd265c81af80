// Trains byte-level BPE and writes it as a tokenizer.json, with the ids that Hugging Face's `BpeTrainer` gives: the
// special tokens, then the 256 bytes in the order of their characters, then a token for each merge.
import { requireWholeNumber } from "../core/arguments.js";
import { VocabularyError } from "../core/errors.js";
import { specialTokensOf, withoutSpecialTokens } from "../core/special-tokens.js";
import type { TokenCounts } from "../core/token-table.js";
import type { TokenizerFile, TokenizerOptions, TrainingSettings } from "../core/tokenizer.js";
import { textFile } from "../core/vocabulary-file.js";
import { addedToken } from "../export/tokenizer-json.js";
import { BYTE_CHARACTERS } from "../huggingface/byte-alphabet.js";
import { decodeUtf8 } from "../platform/index.js";
import { learnMerges } from "./merges.js";

export const END_OF_TEXT = "<|endoftext|>";

/** It cuts text by GPT-2's pattern. */
const BYTE_LEVEL = { type: "ByteLevel", add_prefix_space: false, trim_offsets: true, use_regex: true };

/** Whether the file could take this token for the spelling of other bytes, as it takes `Ġa` for " a". */
function looksLikeBytes(token: string): boolean {
  const isPlainAscii = /^[!-~]{2,}$/.test(token);
  return !isPlainAscii && [...token].every((character) => BYTE_CHARACTERS.includes(character));
}

/** All special tokens, in the order of their ids. */
export function bpeSpecialTokens(options: TokenizerOptions): string[] {
  const tokens = [...new Set([END_OF_TEXT, ...specialTokensOf(options)])];
  const unfit = tokens.find(looksLikeBytes);
  if (unfit === undefined) return tokens;
  throw new VocabularyError(
    `${JSON.stringify(unfit)} cannot be a special token of byte-level BPE, whose file spells bytes that way. ` +
      "Use two or more ASCII characters, such as <sep>.",
  );
}

export function trainBpeFile(pieces: TokenCounts, settings: TrainingSettings): TokenizerFile {
  const { approxVocabSize: size, maxSubtokenLength: lengthLimit } = settings;
  requireWholeNumber("approxVocabSize", size, 1);
  requireWholeNumber("maxSubtokenLength", lengthLimit, 2);
  const specialTokens = bpeSpecialTokens(settings);
  const onlyReserved = settings.additionalReservedTokens.find((token) => !specialTokens.includes(token));
  if (onlyReserved !== undefined) {
    throw new VocabularyError(
      `BPE has no reserved tokens that are never emitted. List ${JSON.stringify(onlyReserved)} of ` +
        "additionalReservedTokens in --special_tokens (the setting specialTokens).",
    );
  }
  const tokens = BYTE_CHARACTERS.toSorted();
  const leastSize = specialTokens.length + tokens.length;
  const refusal = `A BPE vocabulary of exactly ${size} is ruled out by`;
  if (size < leastSize) {
    throw new VocabularyError(
      `${refusal} the bytes and special tokens, which take ${leastSize}. Ask for that many or more.`,
    );
  }
  const byteIds = BYTE_CHARACTERS.map((character) => tokens.indexOf(character));
  const merges = learnMerges(withoutSpecialTokens(pieces, specialTokens), {
    byteIds,
    mergeCount: size - leastSize,
    lengthLimit,
  });
  if (leastSize + merges.length < size) {
    throw new VocabularyError(
      `${refusal} the corpus, which gives ${leastSize + merges.length} tokens at the most. Ask for no more, or add text.`,
    );
  }
  for (const [left, right] of merges) tokens.push(tokens[left] + tokens[right]);
  const spelledMerges = merges.map(([left, right]) => [tokens[left], tokens[right]]);
  return textFile("tokenizer.json", fileText(specialTokens, tokens, spelledMerges));
}

/** Whether a file starts as `fileText` starts it. Other tools lay theirs out differently. */
export function isOurBpeFile(bytes: Uint8Array): boolean {
  const sample = fileText([END_OF_TEXT], [], []);
  const start = sample.slice(0, sample.indexOf(END_OF_TEXT) + END_OF_TEXT.length + 1);
  const head = decodeUtf8(bytes.subarray(0, 2 * start.length));
  return head.replaceAll("\r\n", "\n").startsWith(start);
}

function fileText(specialTokens: readonly string[], tokens: readonly string[], merges: readonly string[][]): string {
  const head = {
    version: "1.0",
    truncation: null,
    padding: null,
    added_tokens: specialTokens.map((token, id) => addedToken(id, token, true)),
    normalizer: null,
    pre_tokenizer: BYTE_LEVEL,
    post_processor: null,
    decoder: BYTE_LEVEL,
  };
  // The entries are written one by one, because an object would move tokens such as "10" to the front.
  const entries = [...specialTokens, ...tokens].map((token, id) => `${JSON.stringify(token)}: ${id}`);
  const lines = [
    "{",
    ...Object.entries(head).map(([name, value]) => `"${name}": ${JSON.stringify(value)},`),
    '"model": {"type": "BPE", "vocab": {',
    entries.join(",\n"),
    '}, "merges": [',
    merges.map((merge) => JSON.stringify(merge)).join(",\n"),
    "]}}",
  ];
  return `${lines.join("\n")}\n`;
}
