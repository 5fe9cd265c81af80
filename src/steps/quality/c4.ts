// The rules of the Colossal Clean Crawled Corpus, from Raffel et al. 2020, "Exploring the Limits of Transfer Learning",
// section 2.2, without its list of bad words. Some rules take a line out, and others drop the whole text.
import { readSettings } from "../settings.js";
import type { StepMaker } from "../step.js";
import { rewriting, textFields, type Drop } from "../texts.js";
import { ENDS_SENTENCE } from "../words/characters.js";
import { tokensOf } from "../words/tokens.js";
import { linesOf } from "./lines.js";

const DEFAULTS = {
  field: "",
  min_sentences: 5,
  min_line_words: 3,
  max_word_length: 1000,
  end_punctuation: true,
  citations: true,
  javascript: true,
  policies: true,
  lorem_ipsum: true,
  curly_brackets: true,
};

type Rules = typeof DEFAULTS;

const CITATION = /\[(?:\d*|edit|citation needed)\]/g;
const POLICY = /terms of use|(?:privacy|cookie) policy|use(?:s| of)? cookies/i;

/** A sentence starts with the first word after a full stop or the like. */
function sentencesIn(line: string): number {
  const tokens = tokensOf(line);
  let sentences = 1;
  let hasEnded = false;
  for (let token = 0; token < tokens.count; token++) {
    if (tokens.isPunctuation(token)) {
      if (tokens.lengthOf(token) === 1 && tokens.kindsIn(token) & ENDS_SENTENCE) hasEnded = true;
    } else if (hasEnded) {
      sentences++;
      hasEnded = false;
    }
  }
  return sentences;
}

/** The line as it stays, or undefined if it goes. */
function cleanLine(given: string, rules: Rules): string | Drop | undefined {
  const mayHaveLongWord = given.length > rules.max_word_length;
  const words = given === "" ? [] : given.split(/\s+/, mayHaveLongWord ? undefined : Math.ceil(rules.min_line_words));
  if (words.length < rules.min_line_words || words.some((word) => word.length > rules.max_word_length))
    return undefined;
  const line = rules.citations ? given.replace(CITATION, "") : given;
  if (rules.end_punctuation && (!/[.?!"']/.test(line.slice(-1)) || line.endsWith("..."))) return undefined;
  if (rules.lorem_ipsum && /lorem ipsum/i.test(line)) return { reason: "lorem ipsum" };
  if (rules.javascript && /javascript/i.test(line)) return undefined;
  if (rules.curly_brackets && line.includes("{")) return { reason: "curly bracket" };
  return rules.policies && POLICY.test(line) ? undefined : line;
}

function clean(text: string, rules: Rules): string | Drop {
  const kept: string[] = [];
  let sentences = 0;
  for (const given of linesOf(text)) {
    const line = cleanLine(given.trim(), rules);
    if (line === undefined) continue;
    if (typeof line !== "string") return line;
    if (sentences < rules.min_sentences) sentences += sentencesIn(line);
    kept.push(line);
  }
  return sentences < rules.min_sentences ? { reason: "too few sentences" } : kept.join("\n").trim();
}

export const c4Filter: StepMaker = (settings, fields) => {
  const rules = readSettings("c4", settings, DEFAULTS);
  return rewriting(textFields("c4", fields, rules.field), (text) => clean(text, rules));
};
