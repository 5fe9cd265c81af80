import type { TextEncoder } from "../../encoders/core/text-encoder.js";
import type { DownloadManager } from "../download/download-manager.js";
import type { Json } from "../support/json.js";
import type { DatasetSplit } from "../manifest/constants.js";
import type { NumpyRandom } from "./random/numpy-random.js";
import type { Random } from "./random/random.js";

export type { Json };

/** What a problem's methods are given. */
export interface ProblemContext {
  /** Where the shards and the vocabulary go. */
  dataDir: string;
  /** Where raw files and downloads are kept. */
  tmpDir: string;
  /** Fetches and unpacks files into `tmpDir`. */
  downloads: DownloadManager;
  /**
   * Rebuilds the data when this file, or this folder's list of entries, changes, appears or goes. Our readers call it
   * by themselves, and so does `node:fs` in a user folder; call it for a file that a package opens.
   */
  dependsOn(path: string): void;
  /** Tells the user something. It is kept in the manifest. */
  notice(message: string): void;
  /** Counts records that the problem leaves out, by reason, for the summary and the manifest. */
  dropped(reason: string, count?: number): void;
}

/** What `generateSamples` is given. `Part` is the type of what `parts` yields. */
export interface SampleContext<Part = unknown> extends ProblemContext {
  /** The split to generate. It is the train split for a problem that is not generated per split. */
  split: DatasetSplit;
  /** The part to generate, for a problem that declares `parts`. */
  part: Part;
  /** What the problem's `sourceVersion` returned for this run. */
  sourceVersion?: string;
}

/**
 * The context of every method that yields samples, with its random generators. They start from the run's seed, the
 * split and the place of the part, so they give the same numbers on any number of threads.
 */
export interface SeededContext<Part = unknown> extends SampleContext<Part> {
  /** The run's `--random_seed`. */
  randomSeed: bigint;
  /** For the train split of a problem without parts, it gives the numbers of Python's `random` with that seed. */
  random: Random;
  /** For the train split of a problem without parts, it gives the numbers of `numpy.random` with that seed. */
  numpyRandom: NumpyRandom;
}

/** What a text problem's `generateEncodedSamples` is given. */
export interface EncodingContext<Part = unknown> extends SampleContext<Part> {
  /** The problem's vocabulary, built or loaded. */
  encoder: TextEncoder;
}

/** A sync or async iterable, or a promise of one. */
export type Samples<Sample> =
  Iterable<Sample> | AsyncIterable<Sample> | Promise<Iterable<Sample> | AsyncIterable<Sample>>;

/**
 * The features of one example. Whole numbers are stored as int64, strings and `Uint8Array`s as bytes, and a
 * `Float32Array` or a list with a fraction in it as floats.
 */
export type EncodedSample = Record<
  string,
  ArrayLike<number> | ArrayLike<bigint> | readonly (string | Uint8Array)[] | number | bigint | string
>;
