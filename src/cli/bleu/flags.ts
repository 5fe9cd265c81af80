import type { InferredOptionTypes } from "yargs";
import { textFlag } from "../command.js";

export const BLEU_FLAGS = {
  translation: { ...textFlag("The file to score, one sentence on each line"), demandOption: true as const },
  reference: { ...textFlag("The right translations, line for line"), demandOption: true as const },
  bleu_variant: {
    ...textFlag("Whether capitals count. Default: both"),
    choices: ["cased", "uncased", "both"] as const,
  },
  tokenizer: {
    ...textFlag("t2t scores as Tensor2Tensor does, 13a as sacreBLEU does. Default: t2t"),
    choices: ["t2t", "13a"] as const,
  },
  encoding: textFlag("The encoding of both files. Default: detected"),
};

export type BleuFlags = InferredOptionTypes<typeof BLEU_FLAGS>;
