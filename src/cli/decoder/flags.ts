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
    score_file: textFlag("A file of lines INPUT<tab>TARGET. Gives each target's loss, in place of an output"),
    encoding: textFlag("The encoding of the inputs. Default: detected in a file, and else UTF-8"),
  },
  "Without those inputs, any of these decodes the data. The decode hparam num_samples=N takes its first N:": {
    problem: textFlag("The data's name, which must be the checkpoint's"),
    data_dir: textFlag("Its folder. Default: ./t2t_data"),
    eval_split: textFlag("A split or a slice. Default: the one that training evaluated on"),
    eval_use_test_set: switchFlag("The same as --eval_split=test"),
    vocab: textFlag("The data's vocabulary, if the trainer needed it"),
  },
  "How:": {
    ...MODEL_FLAGS,
    random_seed: wholeNumberFlag("random_seed", "For sampling, which sampling_temp turns on. Default: 0"),
    json: switchFlag("Give each output as a line of JSON, with its score"),
  },
  "Not needed, as the checkpoint knows. If given, they must agree with it:": {
    model: textFlag("The model's name"),
    hparams_set: textFlag("The set's name"),
    hparams: pairsFlag("NAME=VALUE,..."),
  },
};

export type DecoderFlags = GroupedFlags<typeof DECODER_FLAGS>;
