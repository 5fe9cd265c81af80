import { UsageError } from "../../support/errors.js";
import { pairsFlag, switchFlag, textFlag, wholeNumberFlag, type GroupedFlags } from "../command.js";
import { MODEL_FLAGS } from "../model-flags.js";

function amountFlag(flag: string, describe: string): ReturnType<typeof wholeNumberFlag> {
  const coerce = (given: string | string[]): number => {
    const text = String([given].flat().at(-1));
    if (text.trim() !== "" && Number(text) >= 0) return Number(text);
    throw new UsageError(`--${flag} takes a number of 0 or more, not "${text}"`);
  };
  return { ...wholeNumberFlag(flag, describe), coerce };
}

const { t2t_usr_dir, decode_hparams, backend, quiet } = MODEL_FLAGS;

export const TRAINER_FLAGS = {
  "What to train:": {
    problem: textFlag("The data's name. It may end in _rev or _copy, or be a builder's NAME/CONFIG"),
    model: textFlag("transformer, bag_of_words, bilstm, or your own. Default: the checkpoint's, else transformer"),
    hparams_set: textFlag("Such as transformer_small. Default: the checkpoint's, else the model's own"),
    hparams: pairsFlag("NAME=VALUE,... on top of the set"),
    output_dir: textFlag("For checkpoints and curves. A run goes on from the latest checkpoint there"),
    warm_start_from: textFlag("An output folder, a checkpoint or an export, whose weights a new run starts with"),
    export_dir: textFlag("Write the final model here, with its vocabulary"),
    t2t_usr_dir,
    registry_help: switchFlag("List the models, and the hparams sets with their values"),
  },
  "The data:": {
    data_dir: textFlag("Where the shards are. Default: ./t2t_data"),
    vocab: textFlag("The data's vocabulary, where neither a manifest nor the problem's class names its file"),
    generate_data: switchFlag("First do what t2t-datagen does"),
    tmp_dir: textFlag("For --generate_data. Default: t2t_datagen in the temporary folder"),
    train_split: textFlag('A split or a slice, such as "train[:90%]". Default: the checkpoint\'s, else train'),
    eval_split: textFlag("Default: the checkpoint's, else the first of eval, validation, dev and test"),
    eval_use_test_set: switchFlag("The same as --eval_split=test"),
  },
  "When to stop:": {
    train_steps: wholeNumberFlag("train_steps", "At this step. Default: 250000, if there is no other limit"),
    train_epochs: wholeNumberFlag("train_epochs", "After this many passes over the data"),
    train_minutes: amountFlag("train_minutes", "When this run has taken so long"),
    stop_threshold: amountFlag(
      "stop_threshold",
      "At this uncased BLEU, or without --bleu_source this accuracy (0 to 1)",
    ),
    eval_early_stopping_steps: wholeNumberFlag(
      "eval_early_stopping_steps",
      "When the evaluations of this many steps have brought no gain",
      1,
    ),
    eval_early_stopping_metric: textFlag(
      "What is to gain: loss, perplexity, accuracy, bleu_uncased or bleu_cased. Default: loss",
    ),
    eval_early_stopping_metric_delta: amountFlag(
      "eval_early_stopping_metric_delta",
      "The least change that counts as a gain. Default: 0.1",
    ),
    eval_early_stopping_metric_minimize: switchFlag(
      "Whether a lower value is better. Default: true for loss and perplexity",
    ),
  },
  "Evaluation:": {
    schedule: {
      ...textFlag("Default: train_and_evaluate, which continuous_train_and_eval is another name for"),
      choices: ["train_and_evaluate", "continuous_train_and_eval", "train", "evaluate"] as const,
    },
    local_eval_frequency: wholeNumberFlag(
      "local_eval_frequency",
      "Steps between evaluations. Default: 1000, or with --train_epochs an epoch",
      1,
    ),
    eval_steps: wholeNumberFlag(
      "eval_steps",
      "Evaluate on only the first examples, about so many batches. Default: all",
      1,
    ),
    bleu_source: textFlag("Lines to translate at each evaluation"),
    bleu_ref: textFlag("Their translations"),
    decode_hparams,
  },
  "Running:": {
    backend,
    random_seed: wholeNumberFlag("random_seed", "For the first weights, the data's order and dropout. Default: 0"),
    log_step_count_steps: wholeNumberFlag("log_step_count_steps", "Steps between lines of progress. Default: 100", 1),
    save_checkpoints_secs: amountFlag(
      "save_checkpoints_secs",
      "The most time between checkpoints; 0 for no limit. Default: 600",
    ),
    keep_checkpoint_max: wholeNumberFlag("keep_checkpoint_max", "How many checkpoints stay; 0 for all. Default: 5"),
    quiet,
    json: switchFlag("Print the result as a line of JSON"),
  },
};

export type TrainerFlags = GroupedFlags<typeof TRAINER_FLAGS>;
