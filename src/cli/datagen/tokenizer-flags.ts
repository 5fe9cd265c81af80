// The flags for a model's tokenizer.
import type { SettingOverrides } from "../../problem/definition.js";
import { repeatableFlag, switchFlag, textFlag, type GroupedFlags } from "../command.js";

export const TOKENIZER_FLAGS = {
  tokenizer: textFlag("A tokenizer.json, a SentencePiece .model, a model's folder, or a Hub name such as owner/model"),
  add_eos: switchFlag("Whether the end-of-sequence id follows each text. Default: true"),
  eos_token: textFlag("The token that ends a text, if the tokenizer's files do not name it"),
  split_special_tokens: switchFlag("Keep text that spells a special token as plain text"),
};

export const specialTokensFlag = repeatableFlag(
  "A token that the vocabulary reserves, and that gets one id wherever a text spells it. Repeat it for several",
);

export function tokenizerOverrides(flags: GroupedFlags<{ all: typeof TOKENIZER_FLAGS }>): SettingOverrides {
  return {
    tokenizer: flags.tokenizer,
    addEos: flags.add_eos,
    eosToken: flags.eos_token,
    splitSpecialTokens: flags.split_special_tokens,
  };
}
