import { VocabularyError } from "../core/errors.js";
import { specialTokensOf } from "../core/special-tokens.js";
import {
  pathOf,
  type Tokenizer,
  type TokenizerFile,
  type TokenizerKind,
  type TokenizerOptions,
} from "../core/tokenizer.js";
import { exportTokenizerJson } from "../export/published.js";
import { splitLikeGpt2 } from "../huggingface/gpt2-splitter.js";
import { huggingFaceKind } from "../huggingface/kind.js";
import { ModelSettings } from "../published/model-settings.js";
import { END_OF_TEXT, bpeSpecialTokens, isOurBpeFile, trainBpeFile } from "./bpe-file.js";
import { mergingMemory } from "./merging-memory.js";

function load(
  files: readonly TokenizerFile[],
  options: TokenizerOptions,
  onWarning: (message: string) => void,
): Tokenizer {
  // A tokenizer.json cannot say which token ends a text, but this kind knows.
  const isNamed = new ModelSettings(files).token("eos") !== undefined;
  const eosToken = options.eosToken ?? (isNamed ? undefined : END_OF_TEXT);
  const tokenizer = huggingFaceKind.load(files, { ...options, eosToken, specialTokens: undefined }, onWarning);
  const missing = specialTokensOf(options).find((token) => tokenizer.encode(token).length !== 1);
  if (missing === undefined || options.splitSpecialTokens) return tokenizer;
  throw new VocabularyError(
    `${pathOf(files[0])} has no entry for the special token ${JSON.stringify(missing)}. ` +
      "Build a new vocabulary with the same --special_tokens.",
  );
}

/** Byte-level BPE that we train. Its file is an ordinary tokenizer.json. */
export const bpeKind: TokenizerKind = {
  recognizes: ({ bytes }) => isOurBpeFile(bytes),

  load,

  training: {
    fileSuffix: (size) => `${size}.tokenizer.json`,
    canBeExact: true,
    split(texts, table, options) {
      splitLikeGpt2(texts, table, options.splitSpecialTokens ? [] : bpeSpecialTokens(options));
    },
    memoryFor: (census, { approxVocabSize }) => mergingMemory(census, approxVocabSize),
    train: (pieces, settings, { notice }) => ({ tokenizer: load([trainBpeFile(pieces, settings)], settings, notice) }),
  },

  exportFiles: exportTokenizerJson,
};
