// The flags for the shape and the order of the examples.
import type { SettingOverrides } from "../../problem/definition.js";
import { switchFlag, textFlag, wholeNumberFlag, type GroupedFlags } from "../command.js";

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
    chatTemplate: flags.chat_template,
  };
}
