// Tokenizers from files, on any storage.
import { basename } from "node:path";
import type { Tokenizer, TokenizerFile, TokenizerOptions } from "../../encoders/core/tokenizer.js";
import { unreadableVocabulary } from "../../encoders/core/vocabulary-file.js";
import { tokenizerKind } from "../../encoders/kinds.js";
import { vocabularyFiles, type VocabularyInfo } from "../manifest/manifest.js";
import { readBytes } from "../storage/files.js";
import { formatCount } from "../support/format.js";
import { withoutCode } from "./own-encoder.js";
import { withAppendedTokens } from "../../encoders/core/appended-tokens.js";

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
  const { oovToken, specialTokens, addEos, eosToken, splitSpecialTokens, appendedTokens } = given;
  return { oovToken, specialTokens, addEos, eosToken, splitSpecialTokens, appendedTokens };
}

/** The options that only a model's tokenizer has. */
export const PUBLISHED_OPTIONS = ["addEos", "eosToken", "splitSpecialTokens"] as const;

/** The tokenizer that a manifest describes. `paths` has a path for each of its files. */
export function loadStoredTokenizer(info: VocabularyInfo, paths: string[]): Tokenizer {
  if (info.type === "custom") return withoutCode(info, undefined);
  const files = vocabularyFiles(info).map(({ file }, index) => readTokenizerFile(paths[index], basename(file)));
  // Whatever there was to warn of was told when the data was made.
  const options = tokenizerOptionsOf(info);
  const tokenizer = withAppendedTokens(
    tokenizerKind(info.type).load(files, options, () => {}),
    options,
  );
  return info.needsCode ? withoutCode(info, tokenizer) : tokenizer;
}

/** Such as "8,185 subwords (min-count 4) in vocab.poems.8192.subwords". */
export function describeVocabulary(
  info: Pick<VocabularyInfo, "type" | "size" | "file" | "minCount" | "appendedTokens">,
): string {
  const { type, file, minCount, appendedTokens = [] } = info;
  const size = info.size - appendedTokens.length;
  const added = appendedTokens.length === 0 ? "" : `, and ${formatCount(appendedTokens.length)} more after them`;
  if (type === "custom") return `${formatCount(size)} ids, which only the problem's code can decode`;
  if (!file) return `${size} ids, one for each byte${added}`;
  const search = minCount === undefined ? "" : ` (min-count ${formatCount(minCount)})`;
  return `${formatCount(size)} ${[type, file].some((name) => name.endsWith("subwords")) ? "subwords" : "tokens"}${search} in ${file}${added}`;
}

/** A title and a description for each of a dataset's vocabularies, for a table. */
export function vocabularyRows(
  dataset: { vocabulary?: VocabularyInfo; featureVocabularies?: Record<string, VocabularyInfo | undefined> },
  describe = describeVocabulary,
): [string, string][] {
  if (dataset.vocabulary) return [["vocabulary", describe(dataset.vocabulary)]];
  return Object.entries(dataset.featureVocabularies ?? {}).flatMap(([name, info], index): [string, string][] =>
    info ? [[index === 0 ? "vocabulary" : "", `${name}: ${describe(info)}`]] : [],
  );
}
