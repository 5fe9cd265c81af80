// The rules that FineWeb adds to Gopher's and C4's, from Penedo et al. 2024, "The FineWeb Datasets".
import { readSettings } from "../settings.js";
import type { StepMaker } from "../step.js";
import { judging, textFields } from "../texts.js";
import { ENDS_SENTENCE, kindAt } from "../words/characters.js";
import { tokensOf } from "../words/tokens.js";
import { occurrences, repeatsIn, shareOf } from "./lines.js";

const DEFAULTS = {
  field: "",
  min_punctuated_line_share: 0.12,
  max_short_line_share: 0.67,
  short_line_length: 30,
  max_repeated_character_share: 0.01,
  max_line_break_ratio: 0.3,
};

const endsSentence = (line: string): boolean => (kindAt(line, line.length - 1) & ENDS_SENTENCE) !== 0;

function faultOf(text: string, limits: typeof DEFAULTS): string | undefined {
  const lines = text.split(/\r?\n/).filter((line) => line.trim() !== "");
  if (lines.length === 0) return "empty";
  if (shareOf(lines, endsSentence) < limits.min_punctuated_line_share) return "too few lines end in punctuation";
  if (shareOf(lines, (line) => line.length <= limits.short_line_length) > limits.max_short_line_share)
    return "too many short lines";
  const breaks = occurrences(text, "\n");
  if (repeatsIn(lines).characters / (text.length - breaks) > limits.max_repeated_character_share)
    return "much text in repeated lines";
  const isList = breaks > 0 && breaks / tokensOf(text).count > limits.max_line_break_ratio;
  return isList ? "too many line breaks" : undefined;
}

export const fineWebFilter: StepMaker = (settings, fields) => {
  const limits = readSettings("fineweb", settings, DEFAULTS);
  return judging(textFields("fineweb", fields, limits.field), (text) => faultOf(text, limits));
};
