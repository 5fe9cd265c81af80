// The seam for cleaning. A step keeps, changes or drops samples before they are counted and encoded. The pipeline knows
// a step only through these types. To add one, write a `StepMaker` and list it in ./steps.ts.
import type { Utf8Texts } from "../../encoders/core/tokenizer.js";
import type { Json } from "../support/json.js";

/** Checked samples as bytes. A sample's cells are its texts, in the order of the problem's fields. */
export interface SampleBatch extends Utf8Texts {
  rows: number;
  /** How many cells each sample has. */
  cellCounts: Int32Array;
  /** The samples' labels or real targets, the same number for each. */
  numbers: Float64Array;
}

/** A sample as its problem yielded it, such as `{ inputs: "Good morning", targets: "Guten Morgen" }`. */
export type StepSample = Record<string, unknown>;

/** A step that looks at one sample at a time. */
export interface SampleStep {
  /** Returns the sample to go on with, or a few words that say why it is dropped. */
  apply(sample: StepSample): StepSample | string;
}

/** The size of a corpus step's key. Keys are shared out by their first bytes, so they must be spread as hashes are. */
export const KEY_BYTES = 16;

/**
 * Is given keys in the order of their samples, with the train split last, and calls `drop` with the index of each key
 * whose sample must go. A judge gets only a share of all keys, but equal keys go to the same judge.
 */
export type Judge = (keys: Utf8Texts, split: string, drop: (index: number, reason: string) => void) => void;

/** A step that gives each sample keys, and decides once the whole corpus has its keys. */
export interface CorpusStep {
  keysPerSample: number;
  /** The keys of all samples, end to end. */
  keys(batch: SampleBatch): Uint8Array;
  newJudge(): Judge;
}

export type AnyStep = SampleStep | CorpusStep;

export const isCorpusStep = (step: AnyStep): step is CorpusStep => "newJudge" in step;

export type StepSettings = Readonly<Record<string, Json>>;

export type StepMaker = (settings: StepSettings) => AnyStep;

/** A step as a job's definition holds it, so that any thread can make it. */
export interface StepChoice {
  name: string;
  settings: StepSettings;
}
