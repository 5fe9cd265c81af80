// The flags of the tools that open a vocabulary.
import { textFlag } from "../command.js";
import { specialTokensFlag } from "../datagen/tokenizer-flags.js";
import { DATASET_FLAGS } from "./dataset-flags.js";

export const VOCABULARY_FLAGS = {
  vocab: {
    ...textFlag("A vocabulary's file, a model's folder, a Hub name, or the word character"),
    demandOption: true,
  },
  special_tokens: specialTokensFlag,
} as const;

/** For a tool that can also take the encoder of one of a dataset's features. */
export const ENCODER_FLAGS = {
  ...VOCABULARY_FLAGS,
  vocab: { ...VOCABULARY_FLAGS.vocab, demandOption: false },
  problem: textFlag("In place of --vocab, a dataset whose encoder to use"),
  feature: textFlag("With --problem, the feature whose encoder it is. Default: the one that all share"),
  data_dir: textFlag("With --problem, the data folder. Default: t2t_data"),
  t2t_usr_dir: DATASET_FLAGS.t2t_usr_dir,
} as const;
