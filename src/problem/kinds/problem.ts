import { DatasetSplit, SpaceID } from "../../manifest/constants.js";
import type { EncodedSample, Json, ProblemContext, SampleContext, Samples } from "../context.js";
import { ProblemError } from "../errors.js";
import { nameOfClass } from "../registry/class-names.js";
import type { ProblemFacts } from "../../manifest/manifest.js";

/** An entry of `datasetSplits`. */
export interface SplitShards {
  /** The split. */
  readonly split: DatasetSplit;
  /** The number of its files, from 1 to 99,999. */
  readonly shards: number;
}

// This list is closed, as are the members of the base classes. A new one goes in ./later-members.ts.
/** The settings of every problem. Override each as a field or as a getter. */
export interface ProblemSettings {
  /** The splits, and the number of files for each. Default: 100 train shards and 1 eval shard. */
  readonly datasetSplits: readonly SplitShards[];
  /**
   * True: samples are generated once for each split. False, the default: once, as the train split, and dealt over the
   * shards of all splits, so that the shard counts set the proportions.
   */
  readonly isGeneratePerSplit: boolean;
  /** The share of the train split's samples that is held out as the eval split, whatever the shard counts. */
  readonly evalFraction: number | undefined;
  /** Keeps the samples' order within each shard. Default: false. */
  readonly alreadyShuffled: boolean;
  /** Packs short examples together, up to this many ids for each feature. Default: no packing. */
  readonly packedLength: number | undefined;
  /** The zeros between packed examples. Default: 0. */
  readonly packedSpacing: number;
  /** Drops exact duplicates, and training samples that are in another split too. Default: false. */
  readonly dedupe: boolean;
  /** Drops examples with more ids than this in a feature, the end-of-sequence id included. Default: no limit. */
  readonly maxLength: number | undefined;
  /** Default: `SpaceID.GENERIC`. */
  readonly inputSpaceId: number;
  /** Default: `SpaceID.GENERIC`. */
  readonly targetSpaceId: number;
}

export interface Problem extends ProblemSettings, ProblemFacts {
  /**
   * Cuts a split into pieces, such as files, books or byte ranges, that are generated side by side, on other threads
   * or machines. Each is JSON, and comes back as `part` in the context. The samples keep the order of the parts.
   */
  parts?(context: SampleContext): Iterable<Json> | Promise<Iterable<Json>>;

  /**
   * Stands for input that is no file, such as a database's snapshot. It is asked on every run, and the data is
   * rebuilt when the answer differs from `previous`, the one in the manifest.
   */
  sourceVersion?(context: ProblemContext, previous: string | undefined): string | Promise<string>;
}

/** A dataset whose examples are lists of numbers that it makes itself. For text, extend one of the text problems. */
export abstract class Problem {
  /** The name that the class is registered under, else its own in snake case. */
  get name(): string {
    return nameOfClass(this.constructor);
  }

  /** Yields the examples of `context.split`, which are stored as they are. */
  generateEncodedSamples(_context: SampleContext): Samples<EncodedSample> {
    throw new ProblemError(`Problem ${this.name} has no generateEncodedSamples method.`);
  }
}

const PROBLEM_DEFAULTS: ProblemSettings & ProblemFacts = {
  datasetSplits: [
    { split: DatasetSplit.TRAIN, shards: 100 },
    { split: DatasetSplit.EVAL, shards: 1 },
  ],
  isGeneratePerSplit: false,
  evalFraction: undefined,
  alreadyShuffled: false,
  packedLength: undefined,
  packedSpacing: 0,
  dedupe: false,
  maxLength: undefined,
  inputSpaceId: SpaceID.GENERIC,
  targetSpaceId: SpaceID.GENERIC,
  description: undefined,
  homepage: undefined,
  citation: undefined,
  license: undefined,
};

// On the prototype, where a subclass's field and a subclass's getter both come first.
Object.assign(Problem.prototype, PROBLEM_DEFAULTS);

/** A class that extends a problem, and needs no arguments. */
export type ProblemClass = new () => Problem;
