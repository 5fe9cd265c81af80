// The flags that t2t-trainer and t2t-decoder share.
import { BACKENDS } from "../models/backend/choices.js";
import { UsageError } from "../support/errors.js";
import { pairsFlag, switchFlag, textFlag } from "./command.js";

export const MODEL_FLAGS = {
  t2t_usr_dir: textFlag("A folder of your own problems, models and hparams sets"),
  decode_hparams: pairsFlag("NAME=VALUE,... Default: beam_size=4,alpha=0.6,extra_length=100,sampling_temp=0"),
  backend: { ...textFlag("Default: T2T_BACKEND, else auto: native if it is installed"), choices: BACKENDS },
  quiet: switchFlag("Print only results, warnings and errors"),
};

/** The split that the flags name, if they name one. */
export function evalSplitOf(flags: { eval_split?: string; eval_use_test_set?: boolean }): string | undefined {
  const named = flags.eval_split || undefined;
  if (!flags.eval_use_test_set) return named;
  if ((named ?? "test") === "test") return "test";
  throw new UsageError("--eval_use_test_set and --eval_split name different splits. Leave out one of them.");
}
