// Tensor2Tensor's subwords as a tokenizer.json. Normalizers turn "it's a_b" into `it_'_s_a_\u_b_`, a split after each
// `_` gives the escaped tokens, and WordPiece with no prefix is the same repeated longest match as ours.
import type { ExportedTokenizer, Tokenizer } from "../core/tokenizer.js";
import { ALPHANUMERIC } from "../core/word-edges.js";
import { alphanumericOr, anyCharacter, literal } from "./patterns.js";
import {
  LONGEST_MATCH,
  LONG_WORDS_LIMIT,
  describedFiles,
  distinctNames,
  replace,
  split,
  type Component,
} from "./tokenizer-json.js";

const REPLACEMENT_CHARACTER = "\ufffd";
const FIRST_PRIVATE_CODE = 0xf0000;

// An escape such as `\233;` needs a character's code in decimal, and no normalizer or decoder can work that out. Each
// escape takes a pass of its own over the text, so only the commonest get one.
const ESCAPED_CONTROLS = ["\n", "\t", "\r"];

const ALPHABET_LIMIT =
  "A character that no entry of the vocabulary has, other than a tab or a line break, gets the ids of U+FFFD there. " +
  "Our ids for such a character decode there as an escape, such as \\233;.";

function escapeOf(character: string): string {
  return `\\${character.codePointAt(0)};`;
}

/** Private-use characters that stand for something while a text is being rewritten. No entry has them. */
interface Marks {
  tokenEnd: string;
  unknownLetter: string;
  unknownOther: string;
  backslash: string;
  /** Keeps a special token apart from the words around it. */
  barrier: string;
  unreachable: string;
}

function marksOutside(used: ReadonlySet<number>): Marks {
  const free: string[] = [];
  for (let code = FIRST_PRIVATE_CODE; free.length < 6; code++) {
    if (!used.has(code)) free.push(String.fromCodePoint(code));
  }
  const [tokenEnd, unknownLetter, unknownOther, backslash, barrier, unreachable] = free;
  return { tokenEnd, unknownLetter, unknownOther, backslash, barrier, unreachable };
}

function normalizers(alphabet: ReadonlySet<number>, marks: Marks): Component[] {
  const isInAlphabet = (character: string): boolean => character !== "\n" && alphabet.has(character.codePointAt(0)!);
  const escaped = ESCAPED_CONTROLS.filter((character) => !isInAlphabet(character));
  const known = new Set([...alphabet, ...codesIn(escaped)]);
  const letter = alphanumericOr(marks.unknownLetter);
  const end = literal(marks.tokenEnd);
  const other = `(?!${letter})[^${end}]`;
  return [
    // This comes first, since it also removes any mark that the text itself has.
    replace(
      anyCharacter((code) => !known.has(code) && ALPHANUMERIC[code] === 0),
      marks.unknownOther,
    ),
    replace(
      anyCharacter((code) => !known.has(code) && ALPHANUMERIC[code] === 1),
      marks.unknownLetter,
    ),
    replace(`(?<=${letter}) (?=${letter})`, marks.tokenEnd),
    replace(`(?<=${letter})(?=${other})|(?<=[^${end}])(?<!${letter})(?=${letter})|(?<=[^${end}])\\z`, marks.tokenEnd),
    replace(literal("\\"), "\\\\"),
    replace("_", "\\u"),
    ...escaped.map((character) => replace(literal(character), escapeOf(character))),
    replace(
      `[${literal(marks.unknownLetter + marks.unknownOther)}]`,
      isInAlphabet(REPLACEMENT_CHARACTER) ? REPLACEMENT_CHARACTER : escapeOf(REPLACEMENT_CHARACTER),
    ),
    replace(end, "_"),
  ];
}

function decoders(specialTokens: readonly string[], marks: Marks): Component[] {
  const letter = alphanumericOr("");
  const end = literal(marks.tokenEnd);
  const protect = (token: string): Component =>
    replace(`\\A${literal(token)}\\z`, marks.barrier + token.replaceAll("_", "\\u") + marks.barrier);
  return [
    replace(`${literal(marks.unreachable)}\\d+\\z`, ""),
    ...specialTokens.map(protect),
    { type: "Fuse" },
    replace("_", marks.tokenEnd),
    replace(literal("\\\\"), marks.backslash),
    replace(literal("\\u"), "_"),
    ...[...ESCAPED_CONTROLS, REPLACEMENT_CHARACTER].map((character) =>
      replace(literal(escapeOf(character)), character),
    ),
    replace(literal(marks.backslash), "\\"),
    replace(`(?<=${letter})${end}+(?=${letter})`, " "),
    replace(`[${end}${literal(marks.barrier)}]`, ""),
  ];
}

function codesIn(texts: readonly string[]): Set<number> {
  return new Set(Array.from(texts.join(""), (character) => character.codePointAt(0)!));
}

export function exportSubwords(
  tokenizer: Tokenizer,
  subtokens: readonly string[],
  specialIds: ReadonlyMap<string, number>,
): ExportedTokenizer {
  const specialTokens = [...specialIds.keys()];
  const ambiguous = specialTokens.find((token) => /^[^_]*_$|\\/.test(token));
  if (ambiguous !== undefined) {
    const reason = `The special token ${JSON.stringify(ambiguous)} looks like escaped text, so it cannot be exported.`;
    return { files: [], limits: [reason] };
  }
  // An entry with a `_` before its end never matches, and adds nothing to the alphabet.
  const alphabet = codesIn(subtokens.filter((subtoken) => !/_./s.test(subtoken)));
  const marks = marksOutside(codesIn(subtokens));
  // An added token's name must be its own text, where our file has it escaped.
  const spellings = [...subtokens];
  for (const [token, id] of specialIds) spellings[id] = token;
  const names = distinctNames(
    spellings,
    marks.unreachable,
    (name, id) => name !== "" && (specialIds.get(name) ?? id) === id,
  );
  const { files, limits } = describedFiles(tokenizer, tokenizer.framing("several"), {
    names,
    model: LONGEST_MATCH,
    normalizers: normalizers(alphabet, marks),
    preTokenizers: [split("_", "MergedWithPrevious")],
    decoders: decoders(specialTokens, marks),
    specialIds: [...specialIds.values()],
  });
  return { files, limits: [ALPHABET_LIMIT, LONG_WORDS_LIMIT, ...limits] };
}
