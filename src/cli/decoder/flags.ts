import { pairsFlag, repeatableFlag, switchFlag, textFlag, wholeNumberFlag, type GroupedFlags } from "../command.js";
import { MODEL_FLAGS } from "../model-flags.js";

export const DECODER_FLAGS = {
  "What to decode:": {
    output_dir: textFlag("The trainer's output folder, one checkpoint in it, or an export"),
    checkpoint_path: textFlag("One checkpoint, in place of --output_dir"),
    text: repeatableFlag("An input. Repeat the flag for several"),
    decode_from_file: textFlag("A file with an input on each line"),
    decode_to_file: textFlag("Where the outputs go, line for line. Default: stdout"),
    decode_interactive: switchFlag("Answer each line that is typed or piped in"),
    encoding: textFlag("The encoding of the inputs. Default: detected in a file, and else UTF-8"),
  },
  "How:": {
    ...MODEL_FLAGS,
    random_seed: wholeNumberFlag("random_seed", "For sampling, which sampling_temp turns on. Default: 0"),
    json: switchFlag("Give each output as a line of JSON, with its score"),
  },
  "Not needed, as the checkpoint knows. If given, they must agree with it:": {
    problem: textFlag("The data's name"),
    data_dir: textFlag("Its folder, for its vocabulary"),
    model: textFlag("The model's name"),
    hparams_set: textFlag("The set's name"),
    hparams: pairsFlag("NAME=VALUE,..."),
  },
};

export type DecoderFlags = GroupedFlags<typeof DECODER_FLAGS>;
