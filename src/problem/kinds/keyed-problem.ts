// How the pipeline sees a builder of TensorFlow Datasets' kind: examples with keys, in splits that it names itself.
import type { FeatureConnector } from "../../features/connector.js";
import type { Json, ProblemContext } from "../context.js";
import { Problem } from "./problem.js";

/** A dataset's place and description in TensorFlow Datasets' layout. */
export interface TfdsIdentity {
  dataset: string;
  /** Within the data folder, with `/`: `name/version` or `name/config/version`. */
  folder: string;
  /** What dataset_info.json holds apart from the splits. */
  info: Record<string, Json | undefined>;
  needs?: Needs;
}

/** What is known beforehand of the disk space that a dataset needs, and of files that the user must fetch. */
export interface Needs {
  downloadBytes?: number;
  datasetBytes?: number;
  manualInstructions?: string;
}

export abstract class KeyedProblem extends Problem {
  /** The user's own object, whose class is the dataset's code. */
  abstract readonly author: object;
  abstract readonly features: FeatureConnector;
  /** Whether it came from the registry. One that a caller made may hold what another thread cannot know. */
  isMadeByName: boolean = false;
  abstract identify(): TfdsIdentity;
  /** For each split, what should be an iterable of `[key, example]`. */
  abstract openSplits(context: ProblemContext): Promise<Record<string, unknown>>;
}

/** The object whose class is a problem's code. */
export function authorOf(problem: Problem): object {
  return problem instanceof KeyedProblem ? problem.author : problem;
}

/** A registered class that is no problem has this static method, which takes what follows its name: `/config:1.0.0`. */
export const AS_PROBLEM = Symbol("asProblem");

/** A class that extends `GeneratorBasedBuilder`, of `t2t-ts/datasets`. */
export interface BuilderClass {
  new (): { info(): object };
  /** @internal */
  [AS_PROBLEM](name: string, suffix: string): KeyedProblem;
}

export function isBuilderClass(value: unknown): value is BuilderClass {
  return typeof value === "function" && AS_PROBLEM in value;
}
