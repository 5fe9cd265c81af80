// The repetition rules of MassiveWeb, from Rae et al. 2021, "Scaling Language Models", table A1.
import { IntList } from "../../../encoders/core/growing.js";
import { readSettings } from "../settings.js";
import type { StepMaker } from "../step.js";
import { judging, textFields } from "../texts.js";
import { HashTable } from "../words/hash-table.js";
import { tokensOf } from "../words/tokens.js";
import { WordHashes, mixHigh, mixLow } from "../words/word-hashes.js";
import { repeatsIn } from "./lines.js";

const DEFAULTS = {
  field: "",
  max_paragraph_share: 0.3,
  max_paragraph_character_share: 0.2,
  max_line_share: 0.3,
  max_line_character_share: 0.2,
  max_top_2gram_share: 0.2,
  max_top_3gram_share: 0.18,
  max_top_4gram_share: 0.16,
  max_5gram_share: 0.15,
  max_6gram_share: 0.14,
  max_7gram_share: 0.13,
  max_8gram_share: 0.12,
  max_9gram_share: 0.11,
  max_10gram_share: 0.1,
};

type Limits = typeof DEFAULTS;

/** Measures how much of one text at a time is made of repeated runs of tokens. */
class Ngrams {
  private readonly words = new WordHashes();
  /** The characters in the first 0, 1, 2 and so on tokens. */
  private readonly lengths = new IntList();
  private readonly table = new HashTable();

  read(text: string): void {
    const { count, starts, ends } = tokensOf(text);
    this.words.count = 0;
    this.lengths.length = 0;
    this.lengths.push(0);
    for (let token = 0; token < count; token++) {
      let low = 1;
      let high = 1;
      for (let at = starts.values[token]; at < ends.values[token]; at++) {
        low = mixLow(low, text.charCodeAt(at));
        high = mixHigh(high, text.charCodeAt(at));
      }
      this.words.add(low, high);
      this.lengths.push(this.lengths.values[token] + ends.values[token] - starts.values[token]);
    }
  }

  /** The characters in all occurrences of the commonest n-gram, with its spaces. Of equals, the first counts. */
  inCommonest(size: number): number {
    const { words, table } = this;
    table.reset(words.count);
    let most = 0;
    let commonest = 0;
    // From the end, so that the last to reach the highest count is the one that occurs first.
    for (let first = words.count - size; first >= 0; first--) {
      const low = words.low(first, size);
      const high = words.high(first, size);
      const count = table.get(low, high) + 1;
      table.set(low, high, count);
      if (count < most) continue;
      most = count;
      commonest = first;
    }
    return most === 0 ? 0 : most * (this.charactersIn(commonest, size) + size - 1);
  }

  /** The characters in n-grams that have occurred before. None is counted twice. */
  inRepeated(size: number): number {
    const { words, table } = this;
    table.reset(words.count);
    let characters = 0;
    for (let first = 0; first + size <= words.count;) {
      const low = words.low(first, size);
      const high = words.high(first, size);
      if (table.get(low, high)) {
        characters += this.charactersIn(first, size);
        first += size;
      } else {
        table.set(low, high, 1);
        first++;
      }
    }
    return characters;
  }

  private charactersIn(first: number, size: number): number {
    return this.lengths.values[first + size] - this.lengths.values[first];
  }
}

function faultOfLines(text: string, limits: Limits): string | undefined {
  const units = [
    { unit: "paragraph", texts: text.trim().split(/\n\n+/) },
    { unit: "line", texts: text.split(/\n+/) },
  ] as const;
  for (const { unit, texts } of units) {
    const { count, characters } = repeatsIn(texts);
    if (count / texts.length > limits[`max_${unit}_share`]) return `repeated ${unit}s`;
    if (characters / text.length > limits[`max_${unit}_character_share`]) return `much text in repeated ${unit}s`;
  }
  return undefined;
}

function faultOfNgrams(text: string, limits: Limits, ngrams: Ngrams): string | undefined {
  ngrams.read(text);
  for (const size of [2, 3, 4] as const) {
    if (ngrams.inCommonest(size) / text.length > limits[`max_top_${size}gram_share`])
      return `much text in one ${size}-gram`;
  }
  for (const size of [5, 6, 7, 8, 9, 10] as const) {
    const characters = ngrams.inRepeated(size);
    // A longer run cannot repeat if no shorter one does.
    if (characters === 0) break;
    if (characters / text.length > limits[`max_${size}gram_share`]) return `much text in repeated ${size}-grams`;
  }
  return undefined;
}

export const gopherRepetitionFilter: StepMaker = (settings, fields) => {
  const limits = readSettings("gopher_repetition", settings, DEFAULTS);
  const ngrams = new Ngrams();
  return judging(textFields("gopher_repetition", fields, limits.field), (text) =>
    text === "" ? "empty" : (faultOfLines(text, limits) ?? faultOfNgrams(text, limits, ngrams)),
  );
};
