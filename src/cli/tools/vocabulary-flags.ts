// The flags of the tools that open a vocabulary.
import { existsSync } from "node:fs";
import type { StoredVocabulary } from "../../tokenizers/stored.js";
import { textFlag } from "../command.js";
import { specialTokensFlag } from "../datagen/tokenizer-flags.js";
import { tell } from "../output.js";
import type { Tokenizer } from "../../../encoders/core/tokenizer.js";
import { UsageError } from "../../support/errors.js";
import { DATASET_FLAGS, openChosen, type ChosenDataset } from "./dataset-flags.js";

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

type EncoderFlags = Partial<VocabularyFlags & ChosenDataset & { feature: string }>;

export async function encoderOf(flags: EncoderFlags): Promise<Tokenizer> {
  const { vocab, problem, feature, data_dir = DATASET_FLAGS.data_dir.default, t2t_usr_dir } = flags;
  const others =
    problem === undefined
      ? (["feature", "data_dir", "t2t_usr_dir"] as const)
      : (["vocab", "special_tokens", "split_special_tokens"] as const);
  const stray = others.find((name) => flags[name] !== undefined);
  if (stray) throw new UsageError(`--${stray} ${problem === undefined ? "needs" : "does not go with"} --problem.`);
  if (vocab !== undefined) return (await vocabularyOf({ ...flags, vocab })).tokenizer;
  if (problem === undefined)
    throw new UsageError("Missing required argument: vocab. Or name a dataset with --problem.");

  const { vocabulary, featureVocabularies = {}, features } = await openChosen({ problem, data_dir, t2t_usr_dir });
  const texts = [...features].flatMap(([name, { kind, isLabel }]) => (kind === "text" || isLabel ? name : []));
  const chosen =
    feature === undefined || texts.includes(feature) ? (vocabulary ?? featureVocabularies[feature ?? ""]) : undefined;
  if (chosen) return chosen.tokenizer;
  throw new UsageError(
    texts.length > 0 ? `Name one of these with --feature: ${texts.join(", ")}.` : `${problem} has no vocabulary.`,
  );
}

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
