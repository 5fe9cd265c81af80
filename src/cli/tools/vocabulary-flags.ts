// The flags of the tools that open a vocabulary.
import { existsSync } from "node:fs";
import type { StoredVocabulary } from "../../tokenizers/stored.js";
import { textFlag } from "../command.js";
import { specialTokensFlag } from "../datagen/tokenizer-flags.js";
import { tell } from "../output.js";

export const VOCABULARY_FLAGS = {
  vocab: {
    ...textFlag("A vocabulary's file, a model's folder, a Hub name, or the word character"),
    demandOption: true,
  },
  special_tokens: specialTokensFlag,
} as const;

interface VocabularyFlags {
  vocab: string;
  special_tokens?: string[];
  eos_token?: string;
  split_special_tokens?: boolean;
}

export async function vocabularyOf(flags: VocabularyFlags): Promise<Pick<StoredVocabulary, "type" | "tokenizer">> {
  const options = {
    specialTokens: flags.special_tokens,
    eosToken: flags.eos_token,
    splitSpecialTokens: flags.split_special_tokens,
    onWarning: tell,
  };
  // The character vocabulary has no file to name.
  if (flags.vocab === "character" && !existsSync(flags.vocab)) {
    const { tokenizerFromBytes } = await import("../../../encoders/from-bytes.js");
    return { type: "character", tokenizer: tokenizerFromBytes({}, { ...options, type: "character" }) };
  }
  const { locateTokenizer } = await import("../../tokenizers/locate.js");
  const { openVocabulary } = await import("../../tokenizers/open-vocabulary.js");
  return openVocabulary(await locateTokenizer(flags.vocab), options);
}
