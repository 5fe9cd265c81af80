import type { Problem } from "../../problem/kinds/problem.js";
import type { Job, PlannedStage, Source } from "./job.js";
import type { Recorder } from "./work-log.js";
import type { ChunkInfo, SpoolOrder } from "../text/chunks/chunk-writer.js";
import type { StageName } from "./stage-names.js";

export interface Stage<Unit, Result> extends PlannedStage<Unit, Result> {
  name: StageName;
  run(unit: Unit, task: Task): Result | Promise<Result>;
  /** Whether a local run keeps the unit on the main thread, where the problem is, and lends it the workers. */
  staysWithProblem?(unit: Unit): boolean;
}

/** What the place where a unit runs provides. */
export interface Host {
  problem(): Promise<Problem>;
  /** Resolves when there is room for the next order, to the promise of this one's chunk. */
  spool(order: SpoolOrder): Promise<{ chunk: Promise<ChunkInfo> }>;
  /** What planning got from a generator method, so that it need not be called again. */
  takeOpened?(source: Source): unknown;
  onSamples?(count: number): void;
}

/** One attempt at one unit. */
export interface Task extends Host {
  job: Job;
  recorder: Recorder;
  /** A path in the work folder that no other attempt uses. */
  newFile(): string;
  /** An empty folder that is removed when the attempt ends. */
  scratchFolder(): string;
  /** Declares another file as made by this unit. */
  made(path: string): void;
}

/** Cuts `items` into runs of neighbours whose weights add up to about `most`. */
export function inGroups<T>(items: readonly T[], weigh: (item: T) => number, most: number): T[][] {
  const groups: T[][] = [];
  let weight = Infinity;
  for (const item of items) {
    if (weight + weigh(item) / 2 > most) {
      groups.push([]);
      weight = 0;
    }
    groups.at(-1)!.push(item);
    weight += weigh(item);
  }
  return groups;
}

export function sum<T>(items: readonly T[], weigh: (item: T) => number): number {
  return items.reduce((total, item) => total + weigh(item), 0);
}

/** The size of piece that keeps `workers` evenly busy with `total`, within bounds. */
export function evenShare(total: number, workers: number, least: number, most: number): number {
  const rounds = Math.max(1, Math.ceil(total / (workers * most)));
  return Math.max(least, Math.ceil(total / (workers * rounds)));
}
