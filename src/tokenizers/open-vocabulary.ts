// Opens a vocabulary that a user has named. Its kind is told from its content, since its name may be anything.
import { requireKnownOptions } from "../../encoders/core/arguments.js";
import { VocabularyError } from "../../encoders/core/errors.js";
import type { Tokenizer, TokenizerOptions } from "../../encoders/core/tokenizer.js";
import { recognizeType, tokenizerKind } from "../../encoders/kinds.js";
import type { VocabularyInfo } from "../manifest/manifest.js";
import { absolutePath } from "../storage/paths.js";
import { UsageError } from "../support/errors.js";
import { showValue } from "../support/format.js";
import { asJson } from "../support/json.js";
import { locateTokenizer, tokenizerFilesAt } from "./locate.js";
import { PUBLISHED_OPTIONS, tokenizerOptionsOf, type StoredVocabulary } from "./stored.js";
import { withAppendedTokens } from "../../encoders/core/appended-tokens.js";

/** The options of `loadTokenizer`. */
export interface LoadTokenizerOptions extends TokenizerOptions {
  /** Gets each warning, such as that this tokenizer takes the slower way. Default: `process.emitWarning`. */
  onWarning?: (message: string) => void;
}

export interface OpenVocabularyOptions extends LoadTokenizerOptions {
  /** The name of its kind, in place of the guess. */
  type?: string;
}

/** How each tokenizer of `loadTokenizer` was opened, so that a manifest can describe one that a problem returns. */
export const loadedVocabularies = new WeakMap<object, StoredVocabulary>();

/** Opens a vocabulary's file or a model's folder. */
export function openVocabulary(given: string, options: OpenVocabularyOptions = {}): StoredVocabulary {
  const files = tokenizerFilesAt(absolutePath(given));
  const { type = recognizeType(files[0]), onWarning = () => {} } = options;
  const kind = tokenizerKind(type);
  const settled = { ...kind.defaultOptions?.(files[0]), ...asJson(tokenizerOptionsOf(options)) };
  const loaded = kind.load(files, settled, onWarning);
  // Only the encoders of Tensor2Tensor and TensorFlow Datasets are wrapped, and their special ids are fixed.
  const unusable = loaded.wrapped ? PUBLISHED_OPTIONS : (["oovToken"] as const);
  const ignored = unusable.find((name) => options[name] !== undefined);
  if (ignored) throw new VocabularyError(`The setting ${ignored} does not apply to a vocabulary such as ${given}.`);
  const tokenizer = withAppendedTokens(loaded, settled);
  return {
    type: type as VocabularyInfo["type"],
    size: tokenizer.vocabSize,
    ...settled,
    file: files[0].name,
    tokenizer,
  };
}

/**
 * Loads a tokenizer: a `tokenizer.json`, a SentencePiece `.model`, a vocabulary that we built, a model's folder, or a
 * model on the Hugging Face Hub, such as `openai-community/gpt2` or `owner/model@revision`.
 */
export async function loadTokenizer(source: string, options: LoadTokenizerOptions = {}): Promise<Tokenizer> {
  if (typeof source !== "string" || source === "")
    throw new UsageError(`loadTokenizer takes a path or a model's name, not ${showValue(source)}.`);
  requireKnownOptions("loadTokenizer", options, [...Object.keys(tokenizerOptionsOf({})), "onWarning"]);
  const { onWarning = (message) => process.emitWarning(message) } = options;
  const vocabulary = openVocabulary(await locateTokenizer(source), { ...options, onWarning });
  loadedVocabularies.set(vocabulary.tokenizer, vocabulary);
  return vocabulary.tokenizer;
}
