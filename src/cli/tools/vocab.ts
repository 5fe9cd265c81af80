import type { InferredOptionTypes } from "yargs";
import { repeatableFlag, switchFlag, textFlag, wholeNumberFlag } from "../command.js";
import { SHARED_FLAGS, exactVocabSizeFlag, vocabTypeFlag } from "../datagen/shared-flags.js";
import { specialTokensFlag } from "../datagen/tokenizer-flags.js";
import { tool } from "./tool.js";

const { max_vocab_tokens, max_memory, encoding, on_error, max_sample_bytes } = SHARED_FLAGS;

const FLAGS = {
  out: {
    ...textFlag("The file to write. BPE ends in SIZE.tokenizer.json. Default: vocab.SIZE.subwords or vocab.tokens"),
    alias: "o",
  },
  force: switchFlag("Replace the file if it exists"),
  vocab_size: wholeNumberFlag("vocab_size", "The size to aim for. Default: 32768", 1),
  exact_vocab_size: exactVocabSizeFlag,
  vocab_type: { ...vocabTypeFlag, describe: "subword (the default), bpe or token" },
  special_tokens: specialTokensFlag,
  max_vocab_tokens,
  max_memory,
  column: repeatableFlag("In a table, a column to read. Default: all"),
  encoding,
  on_error,
  max_sample_bytes,
};

export type VocabFlags = InferredOptionTypes<typeof FLAGS> & { files?: string[] };

/** yargs drops a bare `-` from a list of files. */
export function withStdinNamed(args: string[]): string[] {
  const isFile = (index: number): boolean => !/^(-o|--out|--column|--special.tokens)$/.test(args[index - 1]);
  return args[0] === "vocab" ? args.map((arg, index) => (arg === "-" && isFile(index) ? "/dev/stdin" : arg)) : args;
}

export const vocabTool = tool(
  "vocab [files..]",
  "Build a vocabulary from files",
  (parser) =>
    parser
      .positional("files", { type: "string", array: true, describe: "Files, globs or folders. Default: stdin" })
      .options(FLAGS),
  async (flags) => (await import("./vocab-build.js")).writeVocabulary(flags),
);
