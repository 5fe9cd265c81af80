// The flags that `t2t vocab` has too. They stand apart, so that `t2t` need not load all the others.
import { VocabType } from "../../manifest/constants.js";
import { MEMORY_WANTED, parseMemory } from "../../support/memory.js";
import { textFlag, wholeNumberFlag } from "../command.js";
import { last, parsedFlag } from "./parsed-flags.js";

export const vocabTypeFlag = parsedFlag(
  "vocab_type",
  "subword (the default), bpe, character or token; none keeps the text as text",
  "subword, bpe, character, token or none",
  (text) => Object.values(VocabType).find((type) => type.replace(/s$/, "") === text.toLowerCase().replace(/s$/, "")),
);

export const exactVocabSizeFlag = {
  describe: "Make the vocabulary exactly the size asked for; =N asks for N",
  coerce: (given: unknown): boolean | number => {
    if (["true", "false"].includes(last(given))) return last(given) === "true";
    return wholeNumberFlag("exact_vocab_size", "", 1).coerce(last(given));
  },
};

export const SHARED_FLAGS = {
  encoding: textFlag("The encoding of text files. Default: detected"),
  on_error: {
    ...textFlag("For a broken line or row: stop, or skip and count it. Default: fail"),
    choices: ["fail", "skip"] as const,
  },
  max_sample_bytes: wholeNumberFlag("max_sample_bytes", "The limit for one sample's text. Default: 67108864", 1),
  max_vocab_tokens: wholeNumberFlag(
    "max_vocab_tokens",
    "Build the vocabulary from only this many distinct tokens, the commonest",
    1,
  ),
  max_memory: parsedFlag(
    "max_memory",
    "The most memory to take, such as 500MB or 8GB. Default: 2GB, or less in a smaller container",
    MEMORY_WANTED,
    parseMemory,
  ),
};
