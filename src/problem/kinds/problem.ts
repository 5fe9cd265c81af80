import type { FormatName } from "../../formats/formats.js";
import { DatasetSplit, SpaceID } from "../../manifest/constants.js";
import type { EncodedSample, Json, ProblemContext, SampleContext, Samples } from "../context.js";
import { ProblemError } from "../errors.js";
import { nameOfClass } from "../registry/class-names.js";
import type { ProblemFacts } from "../../manifest/manifest.js";
import type { Step } from "../../steps/step.js";

/** An entry of `datasetSplits`. */
export interface SplitShards {
  /** The split. */
  readonly split: DatasetSplit;
  /** The number of its files, from 1 to 99,999. */
  readonly shards: number;
}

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
  /** The share that is held out as the test split. With it, the vocabulary is built from the train split alone. */
  readonly testFraction: number | undefined;
  /** A key of the samples. Those with the same value go to the same split, by its hash, so adding samples moves none. */
  readonly splitBy: string | undefined;
  /** Holds out the same share of each class. Default: false. */
  readonly stratify: boolean | undefined;
  /** False keeps the samples' order across each split's shards, taken in the order of their names. Default: true. */
  readonly shuffle: boolean | undefined;
  /** Keeps the samples' order within each shard. Default: false. */
  readonly alreadyShuffled: boolean;
  /** Packs short examples together, up to this many ids for each feature. Default: no packing. */
  readonly packedLength: number | undefined;
  /**
   * How examples are packed: "t2t" as Tensor2Tensor does, which is the default; "concat" as one stream that is cut into
   * blocks of exactly `packedLength`; or "best_fit", which cuts only what is longer than that.
   */
  readonly packing: "t2t" | "concat" | "best_fit" | undefined;
  /** The zeros between packed examples. Default: 0. */
  readonly packedSpacing: number;
  /** Drops exact duplicates, and training samples that are in another split too. Default: false. */
  readonly dedupe: boolean;
  /** Drops examples with more ids than this in a feature, the end-of-sequence id included. Default: no limit. */
  readonly maxLength: number | undefined;
  /** Cuts a text to `maxLength` in place of dropping its example. It keeps its closing special token. Default: false. */
  readonly truncate: boolean | undefined;
  /** Joins inputs and targets into one sequence, with a loss mask that covers the targets. Default: false. */
  readonly decoderOnly: boolean | undefined;
  /**
   * Keys of the samples to carry through to the shards unchanged, such as `["url", "id:int64"]`. The types are string,
   * which is the default, int64, float64, bool and json.
   */
  readonly keepColumns: readonly string[] | undefined;
  /** For a `ChatProblem`, a Jinja template, or the path of a file with one. Default: the tokenizer's. */
  readonly chatTemplate: string | undefined;
  /** The format of the shards. Any but the default goes in a folder with the problem's name. Default: "tfrecord". */
  readonly format: FormatName | undefined;
  /** Filters to apply in order, written as for `--filter`, such as "gopher_quality:min_words=20". Default: none. */
  readonly filters: readonly string[] | undefined;
  /** Cleaning steps of your own, which follow the filters. Default: none. */
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- A step both takes and returns the problem's own type.
  readonly steps: readonly Step<any>[] | undefined;
  /** Drops near-duplicates, and training samples that are nearly the same as one of another split. Default: false. */
  readonly nearDedupe: boolean | undefined;
  /** The Jaccard similarity from which samples count as near-duplicates, from 0.3 to 0.99. Default: 0.8. */
  readonly nearDedupeThreshold: number | undefined;
  /** Benchmarks, as files, globs or folders. Training samples that overlap one are dropped. Default: none. */
  readonly decontaminate: readonly string[] | undefined;
  /** How many words in a row make such an overlap, from 3 to 100. Default: 13. */
  readonly decontaminateNgram: number | undefined;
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
  testFraction: undefined,
  splitBy: undefined,
  stratify: undefined,
  shuffle: undefined,
  alreadyShuffled: false,
  packedLength: undefined,
  packing: undefined,
  packedSpacing: 0,
  dedupe: false,
  maxLength: undefined,
  truncate: undefined,
  decoderOnly: undefined,
  keepColumns: undefined,
  chatTemplate: undefined,
  format: undefined,
  filters: undefined,
  steps: undefined,
  nearDedupe: undefined,
  nearDedupeThreshold: undefined,
  decontaminate: undefined,
  decontaminateNgram: undefined,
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
