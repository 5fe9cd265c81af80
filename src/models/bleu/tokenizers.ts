// Lines to the words that BLEU counts. Character classes are Python 3.11's, so that a score does not move with Node.
import { isWhiteSpace, trimWhiteSpaceEnd } from "../../../encoders/core/white-space.js";
import { DIGIT_RUNS, PUNCTUATION_RUNS, SYMBOL_RUNS, UNASSIGNED_RUNS } from "./unicode-tables.js";

/** What stands between the brackets of a regular expression's character class. */
function classOf(runs: readonly number[]): string {
  const escaped = (code: number): string => `\\u{${code.toString(16)}}`;
  let ranges = "";
  for (let index = 0, start = 0; index < runs.length; start += runs[index++]) {
    if (index % 2 === 1) ranges += `${escaped(start)}-${escaped(start + runs[index] - 1)}`;
  }
  return ranges;
}

const NON_DIGIT = `[^${classOf(DIGIT_RUNS)}]`;
// Tensor2Tensor builds its class without escaping, which loses the backslash.
const MARK = `(?!\\\\)[${classOf(PUNCTUATION_RUNS)}]`;
const MARK_AFTER_NON_DIGIT = new RegExp(`(${NON_DIGIT})(${MARK})`, "gu");
const MARK_BEFORE_NON_DIGIT = new RegExp(`(${MARK})(${NON_DIGIT})`, "gu");
const SYMBOL = new RegExp(`[${classOf(SYMBOL_RUNS)}]`, "gu");
const ASSIGNED_RUN = new RegExp(`[^${classOf(UNASSIGNED_RUNS)}]+`, "gu");

/** Python's `str.lower`, which leaves the capitals of later Unicode versions alone. */
export function lowerCase(text: string): string {
  return text.replace(ASSIGNED_RUN, (run) => run.toLowerCase());
}

function words(text: string): string[] {
  const found: string[] = [];
  for (let at = 0, start = 0; at <= text.length; at++) {
    if (at < text.length && !isWhiteSpace(text.charCodeAt(at))) continue;
    if (at > start) found.push(text.slice(start, at));
    start = at + 1;
  }
  return found;
}

/**
 * The "international" rules of NIST's mteval-v14: symbols stand alone, and so does punctuation unless it has only
 * digits or the line's end beside it. So "2014." is one word at the very end of a line, and two before a space.
 */
export function tokenizeT2t(line: string): string[] {
  // Matches do not overlap, so in a run of marks the order of these passes decides where the cuts fall.
  return words(
    line.replace(MARK_AFTER_NON_DIGIT, "$1 $2 ").replace(MARK_BEFORE_NON_DIGIT, " $1 $2").replace(SYMBOL, " $& "),
  );
}

/** In this order, "&amp;lt;" ends as "<" and "&amp;quot;" as "&quot;". */
const MARKUP_13A = Object.entries({
  "<skipped>": "",
  "-\n": "",
  "&quot;": '"',
  "&amp;": "&",
  "&lt;": "<",
  "&gt;": ">",
});

/** The rules of NIST's mteval-v13a, which know only ASCII punctuation and keep apostrophes and most hyphens. */
export function tokenize13a(line: string): string[] {
  const plain = MARKUP_13A.reduce((text, [from, to]) => text.replaceAll(from, to), trimWhiteSpaceEnd(line));
  return words(
    ` ${plain} `
      .replace(/[!"#$%&()*+/:;<=>?@[\\\]^_`{|}~]/g, " $& ")
      .replace(/(\D)([.,])/g, "$1 $2 ")
      .replace(/([.,])(\D)/g, " $1 $2")
      .replace(/(?<=\d)-/g, " - "),
  );
}
