// Builds a tokenizer from counted pieces, for the pipeline and for `t2t vocab`.
import { keepCommonest } from "../../encoders/core/token-counts.js";
import type { TokenCounts } from "../../encoders/core/token-table.js";
import type { TrainedTokenizer, TrainingSettings } from "../../encoders/core/tokenizer.js";
import { tokenizerKind } from "../../encoders/kinds.js";
import { formatCount } from "../support/format.js";

export function trainTokenizer(
  allCounts: TokenCounts,
  settings: TrainingSettings & { vocabType: string; maxVocabTokens?: number },
  notice: (message: string) => void,
  threads?: number,
): TrainedTokenizer {
  const counts = limitTokens(allCounts, settings.maxVocabTokens, notice);
  return tokenizerKind(settings.vocabType).training!.train(counts, settings, { notice, threads });
}

function limitTokens(all: TokenCounts, limit: number | undefined, notice: (message: string) => void): TokenCounts {
  if (limit === undefined || all.counts.length <= limit) return all;
  notice(
    `The vocabulary was built from the ${formatCount(limit)} commonest of ${formatCount(all.counts.length)} distinct ` +
      `tokens; the ${formatCount(all.counts.length - limit)} rarest were dropped from the counts. All text is still encoded.`,
  );
  return keepCommonest(all, limit);
}
