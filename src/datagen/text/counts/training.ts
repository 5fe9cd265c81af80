// Builds a tokenizer from files of counted pieces, for the pipeline and for `t2t vocab`.
import type { TrainedTokenizer, TrainingSettings } from "../../../../encoders/core/tokenizer.js";
import { tokenizerKind } from "../../../../encoders/kinds.js";
import { isShortOfAddresses } from "../../../../encoders/platform/index.js";
import type { VocabularyCut } from "../../../manifest/manifest.js";
import { formatCount } from "../../../support/format.js";
import { collectGarbage } from "../../../support/garbage.js";
import { formatMemory } from "../../../support/memory.js";
import { mergeCountFiles, type CountFile } from "./count-files.js";
import { fitCounts, roomFor, type FittedCounts } from "./fitting.js";

/** The rest is for the file that is being read, and for the tokens that are picked. */
const SHARE_FOR_MERGING = 0.4;

type Settings = TrainingSettings & { vocabType: string; maxVocabTokens?: number };

interface TrainingContext {
  maxMemory: number;
  /** Default: all cores. */
  threads?: number;
  /** Gives an empty folder. */
  scratchFolder(): string;
  notice(message: string): void;
  /** May give a tokenizer to use if this one would be cut. */
  inPlaceOfACut?(): TrainedTokenizer | undefined;
}

export function trainTokenizer(
  files: CountFile[],
  settings: Settings,
  context: TrainingContext,
): TrainedTokenizer & { cut?: VocabularyCut } {
  const { notice, threads = Infinity } = context;
  const { maxVocabTokens = Infinity } = settings;
  const { counts, distinctTokens, cut, ...fit } = chooseCounts(files, settings, context);
  if (fit.isLarge) collectGarbage();
  const substitute = cut && context.inPlaceOfACut?.();
  if (substitute) return substitute;
  if (cut) notice(cutNotice(cut));
  else if (distinctTokens > maxVocabTokens) notice(limitNotice(maxVocabTokens, distinctTokens));
  const training = tokenizerKind(settings.vocabType).training!;
  const trained = training.train(counts, settings, { notice, threads: Math.min(threads, fit.threads) });
  // The builder's memory would otherwise stay while this thread does the next stage's work.
  if (fit.isLarge || isShortOfAddresses()) collectGarbage();
  return { ...trained, cut };
}

/** It is a function of its own so that the merged counts are garbage once it returns. */
function chooseCounts(files: CountFile[], settings: Settings, context: TrainingContext): FittedCounts {
  const { maxMemory, scratchFolder } = context;
  const parts = mergeCountFiles(files, SHARE_FOR_MERGING * roomFor(maxMemory), scratchFolder);
  return fitCounts(parts, tokenizerKind(settings.vocabType).training!, settings, maxMemory);
}

function limitNotice(kept: number, distinct: number): string {
  return (
    `The vocabulary was built from the ${formatCount(kept)} commonest of ${formatCount(distinct)} distinct ` +
    `tokens; the ${formatCount(distinct - kept)} rarest were dropped from the counts. All text is still encoded.`
  );
}

function cutNotice({ maxMemory, keptTokens, distinctTokens, memoryForExact }: VocabularyCut): string {
  const source =
    keptTokens < distinctTokens
      ? `the ${formatCount(keptTokens)} commonest of ${formatCount(distinctTokens)} distinct tokens`
      : "only the start of each very long token";
  const way =
    memoryForExact === undefined
      ? "No --max_memory gives the exact one, which needs more than the builder's own limit of 4 GB. A higher one keeps " +
        "more tokens up to that limit; a vocabulary of less text (--max_samples_for_vocab) can be exact."
      : `For the exact one, pass --max_memory=${formatMemory(memoryForExact)} (the option maxMemory).`;
  return (
    `To stay within --max_memory=${formatMemory(maxMemory)}, the vocabulary was built from ${source}. All text is ` +
    `still encoded, and the same setting gives the same vocabulary on any machine. ${way}`
  );
}
