// From a problem's vocabulary settings to an encoder. The tools use this too, so it imports nothing of the pipeline.
import { ByteTextEncoder } from "../../encoders/t2t/byte-text-encoder.js";
import { SubwordTextEncoder } from "../../encoders/t2t/subword/subword-text-encoder.js";
import { buildSubwordVocabulary } from "../../encoders/t2t/subword/vocabulary-builder.js";
import { RESERVED_TOKENS, type TextEncoder } from "../../encoders/core/text-encoder.js";
import { keepCommonest } from "../../encoders/core/token-counts.js";
import type { Splitter, TokenCounts } from "../../encoders/core/token-table.js";
import { TokenTextEncoder, commonestWords } from "../../encoders/t2t/token-text-encoder.js";
import { VocabType } from "../manifest/constants.js";
import type { VocabularySettings } from "../problem/kinds/text-problem.js";
import { formatCount } from "../support/format.js";
import type { VocabularyInfo } from "../manifest/manifest.js";

/** How each type of vocabulary cuts a text into the tokens that it is built from. */
export const SPLITTERS: Partial<Record<VocabType, Splitter>> = {
  [VocabType.SUBWORD]: "splitAtWordEdges",
  [VocabType.TOKEN]: "splitAtWhiteSpace",
};

export type Made = { encoder: SubwordTextEncoder | TokenTextEncoder } & Pick<VocabularyInfo, "minCount" | "tries">;

export function buildVocabulary(
  allCounts: TokenCounts,
  settings: Omit<VocabularySettings, "vocabFilename">,
  notice: (message: string) => void,
  threads?: number,
): Made {
  const { approxVocabSize: targetSize, additionalReservedTokens, oovToken, maxSubtokenLength } = settings;
  const counts = limitTokens(allCounts, settings.maxVocabTokens, notice);
  if (settings.vocabType === VocabType.TOKEN) {
    const reserved = [...RESERVED_TOKENS, ...additionalReservedTokens, ...(oovToken === undefined ? [] : [oovToken])];
    return { encoder: new TokenTextEncoder(commonestWords(counts, targetSize, reserved)) };
  }
  const options = { targetSize, exactSize: settings.exactVocabSize, additionalReservedTokens, maxSubtokenLength };
  const { subtokens, minCount, tries, warning } = buildSubwordVocabulary(counts, options, threads);
  if (warning) notice(warning);
  return { encoder: SubwordTextEncoder.fromSubtokens(subtokens), minCount, tries };
}

function limitTokens(all: TokenCounts, limit: number | undefined, notice: (message: string) => void): TokenCounts {
  if (limit === undefined || all.counts.length <= limit) return all;
  notice(
    `The vocabulary was built from the ${formatCount(limit)} commonest of ${formatCount(all.counts.length)} distinct ` +
      `tokens; the ${formatCount(all.counts.length - limit)} rarest were dropped from the counts. All text is still encoded.`,
  );
  return keepCommonest(all, limit);
}

/** The encoder for a vocabulary of this type, from the file at `path`. */
export function loadEncoder(
  { type, oovToken }: Pick<VocabularyInfo, "type" | "oovToken">,
  path: string,
  onWarning: (message: string) => void = () => {},
): TextEncoder {
  if (type === VocabType.CHARACTER) return new ByteTextEncoder();
  return type === VocabType.SUBWORD
    ? SubwordTextEncoder.load(path)
    : TokenTextEncoder.load(path, { oovToken, onWarning });
}
