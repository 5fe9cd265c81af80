// A pipeline is the way from one kind of problem to its shards. ../pipelines.ts lists them.
import type { Cleaning } from "../../manifest/cleaning.js";
import type { Manifest, Recipe, ShardInfo, VocabularyInfo } from "../../manifest/manifest.js";
import type { Definition } from "../../problem/definition.js";
import type { Problem } from "../../problem/kinds/problem.js";
import type { Feature } from "../../records/example.js";
import type { RunOptions } from "../options.js";
import type { Job, JobSpec } from "./job.js";
import type { AnyStage } from "./stage.js";
import type { MemoryNeeds } from "./thread-memory.js";
import type { Recorder } from "./work-log.js";

/** What a pipeline has at hand while it plans a job. */
export interface Planning {
  problem: Problem;
  definition: Definition;
  options: RunOptions;
  recipe: Recipe;
  /** The manifest of the data that is being replaced. */
  previous: Manifest | undefined;
  /** Set if the job's data is only to be compared with the previous: the vocabulary that that has. */
  standIn?: VocabularyInfo;
  recorder: Recorder;
  /** A folder that lasts as long as the job, for files that its units need. It has to be made first. */
  jobFolder: string;
  /** For what the problem has returned and a unit will need, so that its method is not called twice. */
  opened: Map<string, unknown>;
  /** What planning has computed, and the job's `once` would compute again on this thread. */
  computed: Map<string, unknown>;
  tell(message: string): void;
}

export interface WrittenShard extends ShardInfo {
  split: string;
  /** What TensorFlow Datasets' layout has to say of it, and the manifest does not. */
  forTfds?: {
    /** The size of its `tf.Example`s. */
    exampleBytes: number;
    /** Where a problem makes its own features, each that has a value, with its kind, and each that has none. */
    featureKinds: [name: string, kind: Feature["kind"] | null][];
  };
}

/** A job's vocabulary, with the work file for each of the files that `info` names. */
export interface SettledVocabulary {
  info: VocabularyInfo;
  paths: string[];
  /** Set if the problem's own object must encode, and not what the files load as. */
  isOwnObject?: boolean;
  /** The hash of the file of that name in the data folder, for a vocabulary that planning settled. */
  existing?: string;
  /** Each text feature's, where they differ. `info` is then that of the largest, and bounds all ids. */
  byFeature?: Record<string, SettledVocabulary>;
}

/** Figures for the summary. A share is from 0 to 1. */
export interface JobStatistics {
  /** Of the packs' room, the share that their targets take. */
  fill?: number;
  /** The number of examples that were cut to the greatest length. */
  truncated?: number;
  /** Of the texts' ids, those of the unknown token. */
  unknownShare?: number;
  /** Of the text, what the vocabulary was built from. */
  vocabularyTextShare?: number;
}

/** What a job's stages have made. */
export interface JobOutput {
  /** They lie in the staging folder. */
  shards: WrittenShard[];
  vocabulary?: SettledVocabulary;
  /** Throws if something that the shards rest on has changed since the job began. */
  confirm?(): void;
  /** Work files that go beside the shards, by the names that they get there. */
  sideFiles?: Record<string, string>;
  /** Samples that were left out and that no unit's log counts, by reason. */
  dropped?: Record<string, number>;
  cleaning?: Cleaning;
  /** Work files that, end to end, are the file of --dropped. */
  droppedFiles?: string[];
  notices?: string[];
  /** Notices that are told, and not kept in the manifest. */
  advice?: string[];
  statistics?: JobStatistics;
  downloadedBytes?: number;
}

export interface Pipeline<Plan = unknown, Premise = unknown> {
  /** The settings that shape the output, for the recipe. */
  recipeSettings(definition: Definition, options: RunOptions): object;
  /** What the job takes for granted about the data folder. An earlier run's work is reused only if this is the same. */
  premise(planning: Planning): Premise;
  /** What the stages need to know. It is saved with the job, as JSON. */
  plan(planning: Planning, premise: Premise): Promise<Plan>;
  /** The job's stages, in order. */
  stages(spec: JobSpec<Plan, Premise>): AnyStage[];
  /** What a stage takes beyond the usual. The stages before it are complete. Default: nothing. */
  memoryNeeds?(job: Job, stage: AnyStage): MemoryNeeds;
  /** Is called when all stages are complete. */
  output(job: Job): JobOutput;
}
