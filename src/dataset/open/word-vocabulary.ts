import { tokenizerKind } from "../../../encoders/kinds.js";
import type { TokenTextEncoder } from "../../../encoders/t2t/token-text-encoder.js";
import { VocabType } from "../../manifest/constants.js";
import { textView } from "./feature-views.js";
import type { StoredDataset } from "./stored-dataset.js";

/** `dataset`, with the features in `names` read as texts of a list of words that has no file. */
export function withWordVocabulary(dataset: StoredDataset, words: TokenTextEncoder, names: string[]): StoredDataset {
  const tokenizer = tokenizerKind(VocabType.TOKEN).adopting!.wrap(words)!;
  return {
    ...dataset,
    vocabulary: { type: VocabType.TOKEN, size: tokenizer.vocabSize, tokenizer },
    features: new Map([...dataset.features, ...names.map((name) => [name, textView(tokenizer)] as const)]),
  };
}
