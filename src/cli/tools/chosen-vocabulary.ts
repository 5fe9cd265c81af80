// Opens the vocabulary that a tool's flags name.
import { existsSync } from "node:fs";
import type { Tokenizer } from "../../../encoders/core/tokenizer.js";
import type { StoredVocabulary } from "../../tokenizers/stored.js";
import { UsageError } from "../../support/errors.js";
import { tell } from "../output.js";
import { openChosen, type ChosenDataset } from "./chosen-dataset.js";
import { DATASET_FLAGS } from "./dataset-flags.js";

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
