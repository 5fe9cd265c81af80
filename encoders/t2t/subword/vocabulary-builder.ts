// Tensor2Tensor's subword vocabulary, from token counts: the same subtokens in the same order.
import { requireWholeNumber } from "../../core/arguments.js";
import { VocabularyError } from "../../core/errors.js";
import { RESERVED_TOKENS } from "../../core/text-encoder.js";
import type { TokenCounts } from "../../core/token-table.js";
import { MAX_MIN_COUNT, likelyLowestTry, searchAtLeast, searchNearest, type Try } from "./size-search.js";
import { withPicker, type CountedSubtoken, type SubtokenPicker } from "./subtoken-picker.js";
import { escapeToken } from "./escaping.js";

/** How `buildFromText` and `buildFromTokenCounts` build a vocabulary. */
export interface SubwordBuildOptions {
  /** The size to aim for, reserved tokens included. Default: 32768. */
  targetSize?: number;
  /** Gives exactly `targetSize` entries, or fails with the reason. Default: false, which is Tensor2Tensor's search. */
  exactSize?: boolean;
  /** Builds for this min-count, with no search for a size. */
  minCount?: number;
  /** Subtokens are shorter than this, counted in escaped characters with the final `_`. Default: no limit. */
  maxSubtokenLength?: number;
  /** Tokens that get the ids from 2 up, after `<pad>` and `<EOS>`. */
  additionalReservedTokens?: readonly string[];
  /** Gets the warning about a target size that was out of reach. Default: `process.emitWarning`. */
  onWarning?: (message: string) => void;
}

export interface BuiltVocabulary {
  subtokens: string[];
  minCount: number;
  /** Each min-count that was tried, in order, with the size that it gave. */
  tries: { minCount: number; size: number }[];
  /** Why the size is far from the target, if it is. */
  warning?: string;
}

export function buildSubwordVocabulary(
  tokens: TokenCounts,
  options: SubwordBuildOptions = {},
  threads?: number,
): BuiltVocabulary {
  const { targetSize = 2 ** 15, maxSubtokenLength = Infinity, minCount } = options;
  requireWholeNumber("targetSize", targetSize, 1);
  requireWholeNumber("maxSubtokenLength", maxSubtokenLength, 2);
  requireWholeNumber("minCount", minCount ?? 1, 1);

  const reserved = [...RESERVED_TOKENS, ...(options.additionalReservedTokens ?? [])];
  const picking = { reserved, maxLength: maxSubtokenLength - 1, escape: true, reservedInFirstPass: false, threads };
  return withPicker(tokens, picking, (picker) => search(picker, tokens, reserved, { ...options, targetSize }));
}

function search(
  picker: SubtokenPicker,
  tokens: TokenCounts,
  reserved: string[],
  options: SubwordBuildOptions & { targetSize: number },
): BuiltVocabulary {
  const { targetSize, minCount } = options;
  // A newline loads from the file as two entries. Tensor2Tensor's search counts it as one; an exact size cannot.
  const newlineExtra = options.exactSize && picker.alphabet.includes("\n".charCodeAt(0)) ? 1 : 0;
  const leastSize = reserved.length + picker.alphabet.length + newlineExtra;
  const tries: BuiltVocabulary["tries"] = [];
  const attempt = (count: number): Try<() => CountedSubtoken[]> => {
    const pick = picker.pick(count);
    tries.push({ minCount: count, size: leastSize + pick.size });
    return { minCount: count, size: leastSize + pick.size, result: pick.subtokens };
  };
  const finish = (best: ReturnType<typeof attempt>, surplus = 0): BuiltVocabulary => ({
    subtokens: [
      ...reserved.map(escapeToken),
      ...withoutRarest(
        best.result().map(({ text }) => text),
        surplus,
      ),
    ],
    minCount: best.minCount,
    tries,
  });

  if (minCount !== undefined) return finish(attempt(minCount));
  picker.prepare(likelyLowestTry(tokens, targetSize));
  if (!options.exactSize) {
    const best = searchNearest(targetSize, attempt);
    return { ...finish(best), warning: explainMiss(targetSize, best.size, leastSize, tries) };
  }
  const refusal = `A vocabulary of exactly ${targetSize} is ruled out by`;
  if (leastSize > targetSize) {
    throw new VocabularyError(
      `${refusal} the alphabet: its characters and the reserved tokens take ${leastSize}. Ask for that many or more.`,
    );
  }
  const best = searchAtLeast(targetSize, attempt);
  if (best.size < targetSize) {
    throw new VocabularyError(
      `${refusal} the corpus, which gives ${best.size} subtokens at the most. Ask for no more, or add text.`,
    );
  }
  return finish(best, best.size - targetSize);
}

/** Drops `surplus` subtokens from the end, but no single character, so that every text can still be spelled. */
function withoutRarest(subtokens: string[], surplus: number): string[] {
  const dropped = new Set<number>();
  for (let at = subtokens.length - 1; at >= 0 && dropped.size < surplus; at--) {
    if ([...subtokens[at]].length !== 1) dropped.add(at);
  }
  return subtokens.filter((_, at) => !dropped.has(at));
}

/** A warning if no min-count could reach the target. There is none if the target lies between two sizes that were tried. */
function explainMiss(target: number, size: number, least: number, tries: BuiltVocabulary["tries"]): string | undefined {
  if (Math.abs(size - target) * 100 < target) return undefined;
  const start = `The vocabulary has ${size} subtokens, not about ${target}:`;
  if (tries.every((tried) => tried.size < target)) {
    return `${start} the text has too few distinct words for more. Ask for a smaller vocabulary, or add text.`;
  }
  if (tries.some((tried) => tried.size < target)) return undefined;
  if (least > target) return `${start} the alphabet and the reserved tokens alone take ${least}. Ask for more.`;
  return (
    `${start} even a min-count of ${MAX_MIN_COUNT}, where Tensor2Tensor's search ends, keeps that many. ` +
    "Use --exact_vocab_size (the setting exactVocabSize) to search on."
  );
}
