// Opens a vocabulary that a user has named. Its kind is told from its content, since its name may be anything.
import type { TokenizerOptions } from "../../encoders/core/tokenizer.js";
import { recognizeType, tokenizerKind } from "../../encoders/kinds.js";
import type { VocabularyInfo } from "../manifest/manifest.js";
import { absolutePath } from "../storage/paths.js";
import { readTokenizerFile, type StoredVocabulary } from "./stored.js";

export interface OpenVocabularyOptions extends TokenizerOptions {
  /** The name of its kind, in place of the guess. */
  type?: string;
  onWarning?: (message: string) => void;
}

export function openVocabulary(given: string, options: OpenVocabularyOptions = {}): StoredVocabulary {
  const file = readTokenizerFile(absolutePath(given));
  const { type = recognizeType(file), onWarning = () => {}, ...chosen } = options;
  const kind = tokenizerKind(type);
  const settled = { ...kind.defaultOptions?.(file), ...chosen };
  const tokenizer = kind.load([file], settled, onWarning);
  return { type: type as VocabularyInfo["type"], size: tokenizer.vocabSize, ...settled, file: file.name, tokenizer };
}
