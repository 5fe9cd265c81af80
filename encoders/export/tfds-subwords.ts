// TensorFlow Datasets' subwords as a tokenizer.json. One pattern cuts the text into its tokens, each with the single
// space after it. Longest match then runs on bytes, so the 256 byte ids are entries like any other.
import type { ExportedTokenizer, Tokenizer } from "../core/tokenizer.js";
import { BYTE_CHARACTERS } from "../huggingface/byte-alphabet.js";
import { encodeUtf8 } from "../platform/index.js";
import { isMixed } from "../tfds/characters.js";
import { ESCAPED_UNDERSCORE } from "../tfds/escaped-tokens.js";
import { PADDING } from "../tfds/text-encoder.js";
import { alphanumericOr, literal } from "./patterns.js";
import {
  BYTE_LEVEL,
  LONGEST_MATCH,
  LONG_WORDS_LIMIT,
  describedFiles,
  distinctNames,
  replace,
  split,
} from "./tokenizer-json.js";

/** No byte is spelled with a space. */
const UNREACHABLE = " #";

const ESCAPE_LIMIT = `Text that itself spells ${ESCAPED_UNDERSCORE}, the escape of an underscore, gets other ids there.`;

/** The text that a subword stands for. */
function spelling(subword: string): string {
  return subword.replace(/_$/, " ").replaceAll(ESCAPED_UNDERSCORE, "_");
}

function inByteCharacters(text: string): string {
  return Array.from(encodeUtf8(text), (byte) => BYTE_CHARACTERS[byte]).join("");
}

/** Whether the subword matches the same in escaped text as its spelling does in plain text. */
function isExportable(subword: string): boolean {
  const endsWithinEscape = /[\p{L}\p{N}]\\(&(u(n(ds?)?)?)?)?$/u.test(subword);
  const hasBareUnderscore = /_.|^_$/s.test(subword);
  const isKeptWhole = isMixed(subword) && !subword.includes(ESCAPED_UNDERSCORE);
  // Our spelling cannot tell a real space from the `_` that stands for one after a token.
  const isAmbiguous = subword === " " || (isKeptWhole && /[_ ]$/.test(subword));
  return !endsWithinEscape && !hasBareUnderscore && !isAmbiguous;
}

/** A subword that mixes word characters with others is a token wherever it occurs. */
function tokenPattern(subwords: readonly string[]): string {
  const word = alphanumericOr("_");
  const mixed = subwords.filter((subword) => isMixed(subword) && !subword.includes(ESCAPED_UNDERSCORE));
  const other = `[^${word.slice(1)}`;
  if (mixed.length === 0) return `${word}+(?: (?!${other}))?|${other}+`;
  const longestFirst = mixed.sort((a, b) => b.length - a.length);
  const whole = `(?:${longestFirst.map(literal).join("|")})`;
  const token = `${whole}|(?:(?!${whole})${word})+|(?:(?!${whole})${other})+`;
  return `(?>${token})(?:(?!${whole}) (?=${word}|${whole}|\\z))?`;
}

export function exportTfdsSubwords(tokenizer: Tokenizer, subwords: readonly string[]): ExportedTokenizer {
  const unfit = subwords.find((subword) => !isExportable(subword));
  if (unfit !== undefined) {
    return { files: [], limits: [`No tokenizer.json can match the subword ${JSON.stringify(unfit)} as it should.`] };
  }
  const spellings = [PADDING, ...subwords.map((subword) => inByteCharacters(spelling(subword))), ...BYTE_CHARACTERS];
  // A subword comes before the byte of the same spelling, but an underscore by itself always gets its byte's id.
  const subwordNames = new Set(spellings.slice(1, 1 + subwords.length));
  subwordNames.delete("_");
  const isReachable = (name: string, id: number): boolean => id <= subwords.length || !subwordNames.has(name);
  const { files, limits } = describedFiles(tokenizer, tokenizer.framing("several"), {
    names: distinctNames(spellings, UNREACHABLE, isReachable),
    model: LONGEST_MATCH,
    preTokenizers: [split(tokenPattern(subwords), "Isolated"), BYTE_LEVEL],
    decoders: [replace(`${literal(UNREACHABLE)}\\d+\\z`, ""), BYTE_LEVEL],
  });
  return { files, limits: [ESCAPE_LIMIT, LONG_WORDS_LIMIT, ...limits] };
}
