// Drops samples with a text that is too short or too long, in characters or in words.
import { filterError, readSettings } from "../settings.js";
import type { StepMaker } from "../step.js";
import { judging, textFields } from "../texts.js";
import { DIGIT, LETTER, SPACE, UNSPACED, characterCount, isLowSurrogate, kindAt } from "../words/characters.js";

const DEFAULTS = { field: "", min_chars: 1, max_chars: Infinity, min_words: 0, max_words: Infinity };

/** A word is what stands between spaces and has a letter or a digit, or one letter of a script without spaces. */
function wordCount(text: string): number {
  let words = 0;
  let isCounted = false;
  for (let at = 0; at < text.length; at++) {
    if (isLowSurrogate(text.charCodeAt(at))) continue;
    const kind = kindAt(text, at);
    if (kind & UNSPACED) words++;
    if (kind & (SPACE | UNSPACED)) isCounted = false;
    else if (kind & (LETTER | DIGIT) && !isCounted) {
      words++;
      isCounted = true;
    }
  }
  return words;
}

export const lengthFilter: StepMaker = (settings, fields) => {
  const limits = readSettings("length", settings, DEFAULTS);
  if (limits.max_words < 1) throw filterError("length", "would drop everything: max_words must be 1 or more.");
  const countsWords = limits.min_words > 0 || limits.max_words < Infinity;
  return judging(textFields("length", fields, limits.field), (text) => {
    const characters = characterCount(text);
    if (characters < limits.min_chars) return characters === 0 ? "empty" : "too few characters";
    if (characters > limits.max_chars) return "too many characters";
    if (!countsWords) return undefined;
    const words = wordCount(text);
    if (words < limits.min_words) return "too few words";
    return words > limits.max_words ? "too many words" : undefined;
  });
};
