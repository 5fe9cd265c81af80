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

/** What a step is told about a sample. */
export interface StepContext {
  /** The split that the sample is generated for. One that is held out later counts as "train". */
  split: string;
}

/**
 * A cleaning step of your own, for a problem's `steps`. It returns the sample to go on with, changed or not, or a few
 * words that say why it is dropped. A class is given as its number. Steps run on any thread, so keep no state in one.
 */
export type Step<Sample = Record<string, unknown>> = (sample: Sample, context: StepContext) => Sample | string;

/** A step that looks at one sample at a time. */
export interface SampleStep {
  /** Returns the sample to go on with, or a few words that say why it is dropped. */
  apply(sample: StepSample, context: StepContext): StepSample | string;
  /** Reads the files that the step depends on. It is called once for a job, and `load` is given the result. */
  gather?(): Promise<Gathered>;
  /** Gets the step ready, once on each thread that applies it. */
  load?(gathered: Gathered | undefined): void | Promise<void>;
}

export interface Gathered {
  bytes: Uint8Array;
  /** Reasons that are listed even if no sample is dropped for them. */
  reasons: string[];
}

/** The size of a corpus step's key. Keys are shared out by their first bytes, so they must be spread as hashes are. */
export const KEY_BYTES = 16;

export interface Keys extends Utf8Texts {
  /** For each key, a number that stands for its sample. */
  samples: Float64Array;
}

/**
 * Is given keys, and calls `drop` with the index of each key whose sample must go, and the sample that it gives way to.
 * A judge gets only a share of all keys. Equal keys go to the same judge, in the order of their samples, with the train
 * split last.
 */
export type Judge = (
  keys: Keys,
  split: string,
  drop: (index: number, reason: string, keptSample?: number) => void,
) => void;

/** A step that gives each sample keys, and decides once the whole corpus has its keys. */
export interface CorpusStep {
  keysPerSample: number;
  /** The keys of all samples, end to end. A sample that was dropped has no cells, and its keys are not looked at. */
  keys(batch: SampleBatch): Uint8Array;
  /** A judge is not used again once the next has been made. */
  newJudge(): Judge;
}

export type AnyStep = SampleStep | CorpusStep;

export const isCorpusStep = (step: AnyStep): step is CorpusStep => "newJudge" in step;

export type StepSettings = Readonly<Record<string, Json>>;

/** A key of the problem's samples. ./texts.ts knows which types hold text. */
export interface StepField {
  key: string;
  type: string;
}

/** It throws a `UsageError` for settings that make no sense. It is called often, so it leaves real work to `load`. */
export type StepMaker = (settings: StepSettings, fields: readonly StepField[]) => AnyStep;

/** A step as a job's definition holds it, so that any thread can make it. */
export interface StepChoice {
  name: string;
  settings: StepSettings;
  /** Set for one of the problem's own `steps`: its index there. */
  own?: number;
}
