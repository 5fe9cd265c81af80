import type { ReadingHparams } from "../../manifest/reading.js";
import { fromUserCode } from "../../problem/errors.js";

import { Registry, type Register } from "../../problem/registry/registry.js";
import { UsageError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";
import { ModelError } from "../errors.js";
import { checkRanges, withOverrides, type Overrides, type Settings } from "../settings.js";
import { checkSchedule } from "./schedule.js";

/**
 * A set of hyperparameters, as fields that hold numbers, strings or booleans. These are the ones that every model has.
 * On the command line, `hiddenSize` is `hidden_size`.
 */
export class Hparams {
  /** The width of the embeddings. */
  hiddenSize: number = 64;
  /** The most tokens in a batch, padding included; with `useFixedBatchSize`, the number of examples. */
  batchSize: number = 2048;
  /** Whether `batchSize` counts examples. */
  useFixedBatchSize: boolean = false;
  /** The most ids in a sequence; 0 for no limit. A longer pair is left out, and a longer single text is cut. */
  maxLength: number = 0;
  /** @internal Inputs are cut to this many ids when they are read; 0 for no limit. An older set may declare this itself. */
  maxInputSeqLength: number = 0;
  /** @internal The same for targets. */
  maxTargetSeqLength: number = 0;
  /** How many examples the shuffle draws from. */
  shuffleBufferSize: number = 50_000;
  /** Factors, joined by `*`: constant, linear_warmup, rsqrt_decay, rsqrt_normalized_decay, rsqrt_hidden_size. */
  learningRateSchedule: string = "constant";
  /** The schedule's `constant`. */
  learningRateConstant: number = 0.001;
  /** The step at which `linear_warmup` reaches 1 and the decays begin. */
  learningRateWarmupSteps: number = 100;
  /** The decay of Adam's mean gradient. */
  optimizerAdamBeta1: number = 0.9;
  /** The decay of Adam's mean squared gradient. */
  optimizerAdamBeta2: number = 0.997;
  /** Keeps Adam from dividing by zero. */
  optimizerAdamEpsilon: number = 1e-9;
  /** A gradient with a greater norm is scaled down to this; 0 for never. */
  clipGradNorm: number = 0;
  /** The share of each target's probability that is spread over the other ids or classes. */
  labelSmoothing: number = 0;
}

/** A class that extends {@link Hparams}. */
export type HparamsClass<H extends Hparams = Hparams> = new () => H;

export const LIST_ADVICE = "`t2t-trainer --registry_help` shows them all.";

export const hparamsRegistry = new Registry<HparamsClass>("hparams set", LIST_ADVICE, (value, _, where) => {
  if (!(value?.prototype instanceof Hparams))
    throw new ModelError(
      `${where}: registerHparams takes a class that extends Hparams, or a set such as TransformerBase.`,
    );
});

/** Makes a set of hyperparameters known by a name, in the ways that `registerProblem` has. */
export const registerHparams: Register<HparamsClass> = hparamsRegistry.register;

export function valuesOf(set: HparamsClass): Settings {
  let values: Hparams;
  try {
    values = new set();
  } catch (error) {
    throw fromUserCode(error, `The hparams set ${set.name} could not be made`);
  }
  for (let parent = set.prototype as object; parent !== Hparams.prototype; parent = Object.getPrototypeOf(parent)) {
    const getter = Object.entries(Object.getOwnPropertyDescriptors(parent)).find(([, { get }]) => get);
    if (getter) throw new ModelError(`In the hparams set ${set.name}, ${getter[0]} is a getter. Make it a field.`);
  }
  for (const [name, value] of Object.entries(values)) {
    if (typeof value === "string" || typeof value === "boolean" || Number.isFinite(value)) continue;
    throw new ModelError(
      `In the hparams set ${set.name}, ${name} is ${showValue(value)}. It must be a number, a string or a boolean.`,
    );
  }
  return { ...values };
}

export function resolveHparams(values: Settings, overrides: Overrides | undefined): Settings {
  const hparams = withOverrides(values, overrides, "hparam");
  checkRanges(hparams, {
    positive: ["hiddenSize", "batchSize", "shuffleBufferSize", "learningRateWarmupSteps"],
    whole: ["maxLength", "maxInputSeqLength", "maxTargetSeqLength"],
    notNegative: ["learningRateConstant", "optimizerAdamEpsilon", "clipGradNorm"],
    share: ["optimizerAdamBeta1", "optimizerAdamBeta2", "labelSmoothing", ...Object.keys(hparams).filter(isDropout)],
  });
  if (hparams.optimizerAdamEpsilon === 0) throw new UsageError(`optimizer_adam_epsilon must be above 0.`);
  checkSchedule(hparams.learningRateSchedule as string);
  return hparams;
}

export function readingHparamsOf(hparams: Hparams): ReadingHparams {
  const { maxInputSeqLength, maxTargetSeqLength } = hparams;
  return { maxInputSeqLength, maxTargetSeqLength };
}

const isDropout = (name: string): boolean => /^dropout$|Dropout$/.test(name);

/** Whether trained weights keep their meaning when this hparam changes. */
export function onlyShapesTraining(name: string): boolean {
  return isDropout(name) || (name in new Hparams() && name !== "hiddenSize");
}
