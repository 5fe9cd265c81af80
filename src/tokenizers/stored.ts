// Tokenizers from files, on any storage.
import { basename } from "node:path";
import type { Tokenizer, TokenizerFile, TokenizerOptions } from "../../encoders/core/tokenizer.js";
import { unreadableVocabulary } from "../../encoders/core/vocabulary-file.js";
import { tokenizerKind } from "../../encoders/kinds.js";
import { vocabularyFiles, type VocabularyInfo } from "../manifest/manifest.js";
import { readBytes } from "../storage/files.js";
import { formatCount } from "../support/format.js";

/** A dataset's vocabulary, loaded. It is itself the `TokenizerOptions` that it was loaded with. */
export interface StoredVocabulary extends VocabularyInfo {
  tokenizer: Tokenizer;
  /** The size that the search aimed for. */
  targetSize?: number;
}

export function readTokenizerFile(path: string, name = basename(path)): TokenizerFile {
  try {
    return { name, path, bytes: readBytes(path) };
  } catch (error) {
    throw unreadableVocabulary(path, error);
  }
}

/** Only the options, of settings or of a manifest's entry that have them among other things. */
export function tokenizerOptionsOf(given: TokenizerOptions): TokenizerOptions {
  const { oovToken, specialTokens, addEos, eosToken, splitSpecialTokens } = given;
  return { oovToken, specialTokens, addEos, eosToken, splitSpecialTokens };
}

/** The options that only a model's tokenizer has. */
export const PUBLISHED_OPTIONS = ["addEos", "eosToken", "splitSpecialTokens"] as const;

/** The tokenizer that a manifest describes. `paths` has a path for each of its files. */
export function loadStoredTokenizer(info: VocabularyInfo, paths: string[]): Tokenizer {
  const files = vocabularyFiles(info).map(({ file }, index) => readTokenizerFile(paths[index], basename(file)));
  // Whatever there was to warn of was told when the data was made.
  return tokenizerKind(info.type).load(files, tokenizerOptionsOf(info), () => {});
}

/** Such as "8,185 subwords (min-count 4) in vocab.poems.8192.subwords". */
export function describeVocabulary(info: Pick<VocabularyInfo, "type" | "size" | "file" | "minCount">): string {
  const { type, size, file, minCount } = info;
  if (!file) return `${size} ids, one for each byte`;
  const search = minCount === undefined ? "" : ` (min-count ${formatCount(minCount)})`;
  return `${formatCount(size)} ${[type, file].some((name) => name.endsWith("subwords")) ? "subwords" : "tokens"}${search} in ${file}`;
}
