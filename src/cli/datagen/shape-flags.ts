// The flags for the shape and the order of the examples.
import type { SettingOverrides } from "../../problem/definition.js";
import { switchFlag, textFlag, wholeNumberFlag, type GroupedFlags } from "../command.js";
import { numberFlag } from "./parsed-flags.js";

export const SHAPE_FLAGS = {
  shuffle: switchFlag("With =false, the shards keep the order of the input. Default: true"),
  max_length: wholeNumberFlag("max_length", "Drop examples with more ids than this in a feature", 1),
  truncate: switchFlag("Cut to --max_length in place of dropping, and keep the closing special token"),
  packed_length: wholeNumberFlag("packed_length", "Pack examples together, up to this many ids", 1),
  packing: {
    ...textFlag("t2t as Tensor2Tensor does; concat into blocks of exactly that length; best_fit. Default: t2t"),
    choices: ["t2t", "concat", "best_fit"] as const,
  },
  decoder_only: switchFlag("Join inputs and targets into one sequence, with the loss on the targets"),
  objective: {
    ...textFlag("Make pairs from plain text, as T5 does. --max_length is then their length. Default length: 512"),
    choices: ["span_corruption", "prefix_lm"] as const,
  },
  noise_density: numberFlag(
    "noise_density",
    "The share of the ids that span_corruption hides. Default: 0.15",
    "a number above 0 and below 1, such as 0.15",
    (text) => (Number(text) > 0 && Number(text) < 1 ? Number(text) : undefined),
  ),
  mean_span_length: numberFlag(
    "mean_span_length",
    "The mean number of ids in a hidden span. Default: 3",
    "a number of 1 or more, such as 3",
    (text) => (Number(text) >= 1 && Number(text) < Infinity ? Number(text) : undefined),
  ),
  chat_template: textFlag("For conversations, a Jinja template or its file. Default: the tokenizer's"),
};

export function shapeOverrides(flags: GroupedFlags<{ all: typeof SHAPE_FLAGS }>): SettingOverrides {
  return {
    shuffle: flags.shuffle,
    maxLength: flags.max_length,
    truncate: flags.truncate,
    packedLength: flags.packed_length,
    packing: flags.packing,
    decoderOnly: flags.decoder_only,
    objective: flags.objective,
    noiseDensity: flags.noise_density,
    meanSpanLength: flags.mean_span_length,
    chatTemplate: flags.chat_template,
  };
}
