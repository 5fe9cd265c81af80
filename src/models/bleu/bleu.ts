// Corpus BLEU (Papineni et al. 2002) against one reference for each line.
//
//   bleu(["The cat sat on a mat."], ["The cat sat on the mat."]); // 48.89
import { UsageError } from "../../support/errors.js";
import { plural, showValue } from "../../support/format.js";
import { lowerCase, tokenize13a, tokenizeT2t } from "./tokenizers.js";

/** The options of {@link bleu}. */
export interface BleuOptions {
  /** "t2t" gives Tensor2Tensor's score, and "13a" sacreBLEU's default one. Default: "t2t". */
  tokenizer?: "t2t" | "13a";
  /** Whether capitals count. Default: true. */
  cased?: boolean;
}

const ORDERS = [1, 2, 3, 4];

/** Sums over the corpus. Arrays go by n-gram order, from single words up. */
interface Tally {
  /** The n-grams in the translations. */
  proposed: number[];
  /** Those that the reference has too, each counted at most as often as it occurs there. */
  matched: number[];
  referenceWords: number;
}

function nGrams(words: readonly string[], order: number): string[] {
  return words.slice(order - 1).map((_, start) => words.slice(start, start + order).join(" "));
}

function addLine(tally: Tally, translation: readonly string[], reference: readonly string[]): void {
  tally.referenceWords += reference.length;
  for (const [index, order] of ORDERS.entries()) {
    const unused = new Map<string, number>();
    for (const nGram of nGrams(reference, order)) unused.set(nGram, (unused.get(nGram) ?? 0) + 1);
    for (const nGram of nGrams(translation, order)) {
      tally.proposed[index]++;
      const left = unused.get(nGram);
      if (!left) continue;
      tally.matched[index]++;
      unused.set(nGram, left - 1);
    }
  }
}

/** From 0 to 1. Orders with no match count as half a match, a quarter and so on; those with no n-gram as perfect. */
function smoothedScore({ proposed, matched, referenceWords }: Tally): number {
  if (proposed[0] === 0) return 0;
  let credit = 1;
  let logSum = 0;
  for (const [index, count] of proposed.entries()) {
    if (count === 0) continue;
    if (matched[index] === 0) credit /= 2;
    logSum += Math.log((matched[index] || credit) / count);
  }
  const brevityPenalty = Math.exp(Math.min(0, 1 - referenceWords / proposed[0]));
  return brevityPenalty * Math.exp(logSum / ORDERS.length);
}

const VARIANTS = {
  t2t: {
    tokenize: tokenizeT2t,
    score: (tally: Tally): number => Math.fround(100 * Math.fround(smoothedScore(tally))),
  },
  "13a": {
    tokenize: tokenize13a,
    score: (tally: Tally): number =>
      tally.matched[0] === 0 || tally.proposed.includes(0) ? 0 : 100 * smoothedScore(tally),
  },
};

/** The BLEU score, from 0 to 100, of plain, untokenized translations. `references[i]` belongs to `translations[i]`. */
export function bleu(
  translations: readonly string[],
  references: readonly string[],
  { tokenizer = "t2t", cased = true }: BleuOptions = {},
): number {
  if (!Object.hasOwn(VARIANTS, tokenizer)) {
    throw new UsageError(`BLEU's tokenizer must be "t2t" or "13a", not ${showValue(tokenizer)}.`);
  }
  for (const lines of [translations, references]) {
    if (Array.isArray(lines) && lines.every((line) => typeof line === "string")) continue;
    throw new UsageError(`BLEU takes arrays with one string for each line, not ${showValue(lines)}.`);
  }
  if (translations.length !== references.length) {
    throw new UsageError(
      `BLEU needs one reference for each translation, but got ${plural(translations.length, "translation")} ` +
        `and ${plural(references.length, "reference")}.`,
    );
  }
  const { tokenize, score } = VARIANTS[tokenizer];
  const words = (line: string): string[] => tokenize(cased ? line : lowerCase(line));
  const tally: Tally = { proposed: ORDERS.map(() => 0), matched: ORDERS.map(() => 0), referenceWords: 0 };
  for (const [index, line] of translations.entries()) addLine(tally, words(line), words(references[index]));
  return score(tally);
}
