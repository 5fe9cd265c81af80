import { checkCount, checkOptions, checkSeed } from "../../dataset/arguments.js";
import { UsageError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";
import type { BackendChoice } from "../backend/choices.js";
import type { PredictOptions } from "../decoding/options.js";

/** What the flags of `t2t-trainer` say. */
export interface TrainOptions {
  /** The data's name, as for `load`. It may end in `_rev` or `_copy`. */
  problem: string;
  /** Where checkpoints and measurements go. A run goes on from the latest checkpoint there. */
  outputDir: string;
  /** A registered model. Default: the checkpoint's, else "transformer". */
  model?: string;
  /** A registered set. Default: the checkpoint's values, else the model's `defaultHparams`. */
  hparamsSet?: string;
  /** On top of the set: `{ hiddenSize: 64 }` or `"hidden_size=64"`. */
  hparams?: string | Record<string, number | string | boolean>;
  /** An output folder, a checkpoint or an export whose weights a new run starts with. A run that goes on ignores it. */
  warmStartFrom?: string;
  /** Where the shards are. Default: `t2t_data` in the current folder. */
  dataDir?: string;
  /** The data's vocabulary, where neither a manifest nor the problem's class names its file. */
  vocabFile?: string;
  /** A folder of your own problems, models and sets, to load first. */
  userDir?: string;
  /** Default: `T2T_BACKEND`, else "auto". */
  backend?: BackendChoice;
  /** A split or a slice, such as "train[:90%]". Default: the checkpoint's, else "train". */
  trainSplit?: string;
  /** Default: the checkpoint's, else the first of eval, validation, dev and test that is there. */
  evalSplit?: string;
  /** Stops at this step, counted over all runs. Default: 250,000 if there is no other limit. */
  trainSteps?: number;
  /** Stops after this many passes over the data, counted over all runs. */
  trainEpochs?: number;
  /** Stops when this run has taken so long. */
  trainMinutes?: number;
  /** Stops when an evaluation reaches this uncased BLEU, or without `bleuSource` this accuracy, from 0 to 1. */
  stopThreshold?: number;
  /** Stops when the evaluations of this many steps have brought no gain. */
  evalEarlyStoppingSteps?: number;
  /** What is to gain: "loss", "perplexity", "accuracy", "bleu_uncased" or "bleu_cased". Default: "loss". */
  evalEarlyStoppingMetric?: string;
  /** The least change that counts as a gain. Default: 0.1. */
  evalEarlyStoppingMetricDelta?: number;
  /** Whether a lower value is better. Default: true for loss and perplexity. */
  evalEarlyStoppingMetricMinimize?: boolean;
  /** Stops, with a checkpoint, after the step in which it is aborted. */
  signal?: AbortSignal;
  /** "train" never evaluates, and "evaluate" only evaluates the saved model, and changes nothing. Default: "train_and_evaluate". */
  schedule?: "train_and_evaluate" | "train" | "evaluate";
  /** The steps between evaluations, each with a checkpoint. Default: 1000, or with `trainEpochs` one epoch. */
  localEvalFrequency?: number;
  /** Evaluates on only the first examples, about so many batches of them. Default: the whole split. */
  evalSteps?: number;
  /** A file of lines to translate at each evaluation. */
  bleuSource?: string;
  /** Their translations. */
  bleuRef?: string;
  /** How `bleuSource` is translated. */
  decodeHparams?: string | PredictOptions;
  /** The steps between measurements of training. Default: 100. */
  logStepCountSteps?: number;
  /** The most seconds between checkpoints; 0 for no limit. Default: 600. */
  saveCheckpointsSecs?: number;
  /** How many checkpoints stay; 0 for all. Default: 5. */
  keepCheckpointMax?: number;
  /** Decides the first weights, the order of the data and the dropout. Default: the checkpoint's, else 0. */
  randomSeed?: number;
  /** Where to write the final model, for `loadModel`. */
  exportDir?: string;
  /** Told what is going on. Nothing is printed without it. */
  onEvent?: (event: TrainEvent) => void;
}

/** What was measured at one step. */
export interface Measurement {
  /** How many steps were done. */
  step: number;
  /** On the training batches since the last measurement, with dropout, or on the eval split. */
  split: "train" | "eval";
  /**
   * `loss` (without smoothing), `accuracy` and `perplexity`, for each target id or label. Training adds
   * `learning_rate` and `tokens_per_second`, and `bleuSource` adds `bleu_cased` and `bleu_uncased`.
   */
  metrics: Record<string, number>;
}

/** What a run reports as it goes. */
export type TrainEvent =
  /** A step is done. `epoch` counts from 0. */
  | { type: "step"; step: number; epoch: number }
  | { type: "evaluating"; step: number }
  | ({ type: "measurement" } & Measurement)
  | { type: "checkpoint"; step: number; folder: string }
  /** Something that the user should know. */
  | { type: "notice"; message: string }
  /** Something about the run: what it trains, where it goes on from, what it waits for. */
  | { type: "status"; message: string };

/** How a run ended. */
export interface TrainResult {
  /** How many steps are done, over all runs. */
  step: number;
  /** The limit that was reached. An evaluation alone has none. */
  stoppedBy?: "trainSteps" | "trainEpochs" | "trainMinutes" | "stopThreshold" | "earlyStopping" | "signal";
  /** The latest checkpoint's folder. */
  checkpoint: string;
  /** Those of this run's last evaluation, if it had one. */
  metrics?: Record<string, number>;
}

const TEXTS = [
  "problem",
  "outputDir",
  "model",
  "hparamsSet",
  "dataDir",
  "userDir",
  "backend",
  "trainSplit",
  "evalSplit",
  "schedule",
  "bleuSource",
  "bleuRef",
  "exportDir",
  "vocabFile",
  "warmStartFrom",
  "evalEarlyStoppingMetric",
] as const;
const LEAST_COUNTS = {
  trainSteps: 0,
  trainEpochs: 0,
  localEvalFrequency: 1,
  evalSteps: 1,
  evalEarlyStoppingSteps: 1,
  logStepCountSteps: 1,
  keepCheckpointMax: 0,
};
const AMOUNTS = ["trainMinutes", "stopThreshold", "saveCheckpointsSecs", "evalEarlyStoppingMetricDelta"] as const;
const OTHERS = [
  "hparams",
  "signal",
  "decodeHparams",
  "randomSeed",
  "onEvent",
  "evalEarlyStoppingMetricMinimize",
] as const;

export function checkTrainOptions(options: TrainOptions): void {
  checkOptions("train", options, [...TEXTS, ...Object.keys(LEAST_COUNTS), ...AMOUNTS, ...OTHERS]);
  const refuse = (name: keyof TrainOptions, wanted: string): never => {
    throw new UsageError(`${name} must be ${wanted}, not ${showValue(options[name])}.`);
  };
  for (const name of TEXTS) {
    const isNeeded = name === "problem" || name === "outputDir" || options[name] !== undefined;
    if (isNeeded && (typeof options[name] !== "string" || options[name] === "")) refuse(name, "a name");
  }
  for (const [name, least] of Object.entries(LEAST_COUNTS))
    checkCount(name, options[name as keyof typeof LEAST_COUNTS] ?? least, least);
  for (const name of AMOUNTS) {
    const amount = options[name] ?? 0;
    if (typeof amount !== "number" || !(amount >= 0)) refuse(name, "a number from 0 up");
  }
  checkSeed(options.randomSeed);
  if (typeof (options.evalEarlyStoppingMetricMinimize ?? true) !== "boolean")
    refuse("evalEarlyStoppingMetricMinimize", "true or false");
  if (options.schedule === "evaluate" && options.warmStartFrom !== undefined)
    throw new UsageError("--schedule=evaluate measures the model in --output_dir, so leave out --warm_start_from.");
  if (!["train_and_evaluate", "train", "evaluate", undefined].includes(options.schedule))
    refuse("schedule", "train_and_evaluate, train or evaluate");
  if ((options.bleuSource === undefined) !== (options.bleuRef === undefined))
    throw new UsageError("BLEU needs both the source and its reference: --bleu_source and --bleu_ref.");
  if (options.bleuSource === undefined && (options.stopThreshold ?? 0) > 1)
    throw new UsageError("Without --bleu_source, --stop_threshold is an accuracy, from 0 to 1.");
}
