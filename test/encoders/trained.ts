import { listTokens } from "../../encoders/core/token-counts.js";
import { TokenTable } from "../../encoders/core/token-table.js";
import type { TrainingSettings, Utf8Texts } from "../../encoders/core/tokenizer.js";
import { tokenizerKind } from "../../encoders/kinds.js";

export function utf8Texts(texts: readonly string[]): Utf8Texts {
  const { bytes, offsets } = listTokens(texts, []);
  return { bytes, bounds: Int32Array.from(texts.flatMap((_, text) => [offsets[text], offsets[text + 1]])) };
}

/** A tokenizer of this kind, trained through the seam as the pipeline does it. */
export function trained(type: string, texts: readonly string[], given: Partial<TrainingSettings> = {}) {
  const { training } = tokenizerKind(type);
  const settings = {
    approxVocabSize: 400,
    exactVocabSize: false,
    additionalReservedTokens: [],
    maxSubtokenLength: 200,
    ...given,
  };
  const table = new TokenTable();
  training.split(utf8Texts(texts), table, settings);
  const notices: string[] = [];
  const { tokenizer } = training.train(table.result(), settings, { notice: (message) => notices.push(message) });
  return { tokenizer, notices };
}
