// The flags that t2t-trainer and t2t-decoder share.
import { BACKENDS } from "../models/backend/choices.js";
import { pairsFlag, switchFlag, textFlag } from "./command.js";

export const MODEL_FLAGS = {
  t2t_usr_dir: textFlag("A folder of your own problems, models and hparams sets"),
  decode_hparams: pairsFlag("NAME=VALUE,... Default: beam_size=4,alpha=0.6,extra_length=100,sampling_temp=0"),
  backend: { ...textFlag("Default: T2T_BACKEND, else auto: native if it is installed"), choices: BACKENDS },
  quiet: switchFlag("Print only results, warnings and errors"),
};
