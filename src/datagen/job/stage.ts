import type { Problem } from "../../problem/kinds/problem.js";
import type { Job } from "./job.js";
import type { StageName } from "./stage-names.js";
import type { Recorder } from "./work-log.js";

/** One step of a job. Its units are JSON, and so are their results. */
export interface Stage<Unit, Result> {
  name: StageName;
  /** Cuts the work into units. The job's earlier stages are complete by then. */
  plan(job: Job): Unit[];
  run(unit: Unit, attempt: Attempt): Result | Promise<Result>;
  /** Whether a local run keeps the unit on the main thread, where the problem is, and lends it the workers. */
  staysWithProblem?(unit: Unit, job: Job): boolean;
  /** Does a piece of work that one of its units has handed off. */
  assist?(order: never, job: Job): unknown;
  /**
   * Orders for `assist` that need only the job's plan. A local run gives them to the threads that earlier stages leave
   * idle, and `plan` then finds the results in `job.headStarts`. Any of them may be left undone.
   */
  headStart?(job: Job): object[];
}

export type AnyStage = Stage<unknown, unknown>;

/** What the thread or process that runs a unit provides. */
export interface Host {
  problem(): Promise<Problem>;
  /**
   * Has the stage's `assist` called with `order`, on another thread if there is one. `buffers` move there. It resolves
   * when there is room for the next order, to the promise of this one's result.
   */
  handOff<Result>(order: object, buffers: ArrayBuffer[]): Promise<{ result: Promise<Result> }>;
  /** What planning got from the problem under this key. It is given out once. */
  takeOpened?(key: string): unknown;
  onSamples?(count: number): void;
}

/** One attempt at one unit. */
export interface Attempt extends Host {
  job: Job;
  recorder: Recorder;
  /** A path in the work folder that no other attempt uses. */
  newPath(): string;
  /** A new path, at which the unit must make a file. */
  newFile(): string;
  /** An empty folder that is removed when the attempt ends. */
  scratchFolder(): string;
  /** Declares another file as made by this unit. */
  made(path: string): void;
}
