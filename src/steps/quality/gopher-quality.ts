// The quality rules of MassiveWeb, from Rae et al. 2021, "Scaling Language Models", appendix A.
import { readSettings } from "../settings.js";
import type { StepMaker } from "../step.js";
import { judging, textFields } from "../texts.js";
import { LETTER } from "../words/characters.js";
import { tokensOf } from "../words/tokens.js";
import { linesOf, occurrences, shareOf } from "./lines.js";

const DEFAULTS = {
  field: "",
  min_words: 50,
  max_words: 100_000,
  min_mean_word_length: 3,
  max_mean_word_length: 10,
  max_hash_ratio: 0.1,
  max_ellipsis_ratio: 0.1,
  max_bullet_line_share: 0.9,
  max_ellipsis_line_share: 0.3,
  min_alphabetic_share: 0.8,
  min_stop_words: 2,
  stop_words: "the,be,to,of,and,that,have,with",
};

type Limits = typeof DEFAULTS;

function measure(text: string): { tokens: number; words: number; wordLengths: number; alphabetic: number } {
  const tokens = tokensOf(text);
  const counts = { tokens: tokens.count, words: 0, wordLengths: 0, alphabetic: 0 };
  for (let token = 0; token < tokens.count; token++) {
    if (tokens.isPunctuation(token)) continue;
    counts.words++;
    counts.wordLengths += tokens.lengthOf(token);
    if (tokens.kindsIn(token) & LETTER) counts.alphabetic++;
  }
  return counts;
}

function hasStopWords(text: string, stopWords: Set<string>, wanted: number): boolean {
  const { count, starts, ends } = tokensOf(text);
  const found = new Set<string>();
  for (let token = 0; token < count && found.size < wanted; token++) {
    const word = text.slice(starts.values[token], ends.values[token]);
    if (stopWords.has(word)) found.add(word);
  }
  return found.size >= wanted;
}

function faultOf(text: string, limits: Limits, stopWords: Set<string>): string | undefined {
  const { tokens, words, wordLengths, alphabetic } = measure(text);
  if (words < limits.min_words) return "too few words";
  if (words > limits.max_words) return "too many words";
  if (wordLengths / words < limits.min_mean_word_length) return "words too short";
  if (wordLengths / words > limits.max_mean_word_length) return "words too long";
  if (occurrences(text, "#") / tokens > limits.max_hash_ratio) return "too many hash signs";
  if ((occurrences(text, "...") + occurrences(text, "…")) / tokens > limits.max_ellipsis_ratio)
    return "too many ellipses";
  const lines = linesOf(text).map((line) => line.trim());
  if (shareOf(lines, (line) => /^[•-]/.test(line)) > limits.max_bullet_line_share) return "too many bullet lines";
  if (shareOf(lines, (line) => line.endsWith("...") || line.endsWith("…")) > limits.max_ellipsis_line_share)
    return "too many lines end in an ellipsis";
  if (alphabetic / tokens < limits.min_alphabetic_share) return "too few words with letters";
  return hasStopWords(text, stopWords, limits.min_stop_words) ? undefined : "too few stop words";
}

export const gopherQualityFilter: StepMaker = (settings, fields) => {
  const limits = readSettings("gopher_quality", settings, DEFAULTS);
  const stopWords = new Set(limits.stop_words.split(",").map((word) => word.trim()));
  return judging(textFields("gopher_quality", fields, limits.field), (text) => faultOf(text, limits, stopWords));
};
