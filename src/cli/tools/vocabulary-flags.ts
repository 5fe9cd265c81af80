// The flags of the tools that open a vocabulary.
import type { StoredVocabulary } from "../../tokenizers/stored.js";
import { repeatableFlag, textFlag } from "../command.js";
import { tell } from "../output.js";

export const specialTokensFlag = {
  ...repeatableFlag("Tokens that get one id wherever the text spells them, with commas between"),
  coerce: (given: string[]): string[] => given.flatMap((list) => list.split(",")),
};

export const VOCABULARY_FLAGS = {
  vocab: { ...textFlag('A vocabulary or a tokenizer of any kind, or "character"'), demandOption: true },
  special_tokens: specialTokensFlag,
} as const;

export async function vocabularyOf(flags: { vocab: string; special_tokens?: string[] }): Promise<StoredVocabulary> {
  const options = { onWarning: tell, ...(flags.special_tokens && { specialTokens: flags.special_tokens }) };
  const { existsSync } = await import("node:fs");
  // The character vocabulary has no file to name.
  if (flags.vocab === "character" && !existsSync(flags.vocab)) {
    const { tokenizerKind } = await import("../../../encoders/kinds.js");
    const tokenizer = tokenizerKind("character").load([], options, tell);
    return { type: "character", size: tokenizer.vocabSize, tokenizer };
  }
  const { openVocabulary } = await import("../../tokenizers/open-vocabulary.js");
  return openVocabulary(flags.vocab, options);
}
