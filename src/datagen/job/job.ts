// A job is the making of one dataset. Its state is on disk, and is all that threads, machines and a later run share:
//
//   <tmp_dir>/.t2t-work/<problem>-<hash of data_dir>/job.json    what to make
//                                   .../<id>/<stage>.plan.json   the stage's units of work
//                                   .../<id>/<stage>-<i>.json    unit i is done, and this came of it
//   <data_dir>/.<problem>.staging/<id>/                          the new dataset
//
// A unit is a function of the job and of earlier stages' results, so it may run anywhere, and more than once.
import { existsSync, mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { PipelineError } from "../../manifest/errors.js";
import type { DatagenConfig, Recipe } from "../../manifest/manifest.js";
import type { Definition } from "../../problem/definition.js";
import type { ProblemLocator } from "../../problem/loading/locator.js";
import { readTextIfPresent, writeFileAtomic } from "../../support/files.js";
import type { RunOptions } from "../options.js";
import { requireSpace } from "./disk-space.js";
import { jobFolder, scratchRoot, stagingFolder } from "./folders.js";
import type { AnyStage, Stage } from "./stage.js";
import { mergeLogs, type Log } from "./work-log.js";

export interface JobSpec<Plan = unknown, Premise = unknown> {
  id: string;
  writtenBy: string;
  /** When and where it was planned. Work files are not synced, so they are not trusted across a restart. */
  started: { at: number; host: string; bootedAt: number; cwd: string };
  options: RunOptions;
  definition: Definition;
  recipe: Recipe;
  locator?: ProblemLocator;
  /** The user folder that the problem is from, if any. */
  userFolder?: string;
  config?: DatagenConfig;
  /** These two are its pipeline's. */
  premise: Premise;
  plan: Plan;
  /** What planning read and said. */
  log: Log;
}

export interface Outcome<Result> {
  result: Result;
  log: Log;
  /** The size of each file that the unit made. */
  files: Record<string, number>;
}

export const SPEC_FILE = "job.json";
export const OUTCOME_NAME = /^[a-z]+-\d+\.json$/;

function outcomeName(stage: AnyStage, index: number): string {
  return `${stage.name}-${index}.json`;
}

export class Job {
  readonly folder: string;
  readonly workDir: string;
  readonly stagingDir: string;
  /** The results of stages' `headStart` orders, by the JSON of each order. Only the thread that plans has them. */
  readonly headStarts = new Map<string, unknown>();
  private readonly cache = new Map<string, unknown>();

  constructor(
    readonly spec: JobSpec,
    readonly stages: readonly AnyStage[],
  ) {
    this.folder = jobFolder(spec.definition.name, spec.options);
    this.workDir = join(this.folder, spec.id);
    this.stagingDir = join(stagingFolder(spec.definition.name, spec.options), spec.id);
  }

  save(): void {
    writeFileAtomic(join(this.folder, SPEC_FILE), JSON.stringify(this.spec), { sync: false });
  }

  /** Makes the folder for the new shards, if there is room for them. */
  prepareStaging(bytes: number): void {
    const { options } = this.spec;
    const root = scratchRoot(options);
    requireSpace(root, bytes, "the shards", root === options.dataDir ? "--data_dir" : "--tmp_dir");
    mkdirSync(this.stagingDir, { recursive: true });
  }

  /** Computes something once for this job, on this thread. Buffers that units reuse are kept here too. */
  once<T>(key: string, compute: () => T): T {
    if (!this.cache.has(key)) this.cache.set(key, compute());
    return this.cache.get(key) as T;
  }

  /** Lets go of what `once` has kept. */
  forget(key: string): void {
    this.cache.delete(key);
  }

  /** Computes something once for all threads and machines. Whoever needs it first writes it down. */
  shared<T>(name: string, compute: () => T): T {
    return this.once(name, () => {
      const path = join(this.workDir, `${name}.json`);
      const saved = readTextIfPresent(path);
      if (saved !== undefined) return JSON.parse(saved) as T;
      const text = JSON.stringify(compute());
      writeFileAtomic(path, text, { sync: false });
      return JSON.parse(text) as T;
    });
  }

  stageNamed(name: string): AnyStage | undefined {
    return this.stages.find((stage) => stage.name === name);
  }

  /** A stage that the job does not have has no units. */
  units<Unit>(stage: Stage<Unit, unknown>): Unit[] {
    return this.stages.includes(stage) ? this.shared(`${stage.name}.plan`, () => stage.plan(this)) : [];
  }

  isPlanned(stage: AnyStage): boolean {
    return existsSync(join(this.workDir, `${stage.name}.plan.json`));
  }

  isDone(stage: AnyStage, index: number): boolean {
    return existsSync(join(this.workDir, outcomeName(stage, index)));
  }

  pending(stage: AnyStage): number[] {
    const present = new Set(readdirSync(this.workDir));
    return [...this.units(stage).keys()].filter((index) => !present.has(outcomeName(stage, index)));
  }

  outcome<Result>(stage: Stage<unknown, Result>, index: number): Outcome<Result> | undefined {
    const text = readTextIfPresent(join(this.workDir, outcomeName(stage, index)));
    return text === undefined ? undefined : (JSON.parse(text) as Outcome<Result>);
  }

  /** Of two attempts at a unit, the first to finish counts. */
  finish<Result>(stage: Stage<unknown, Result>, index: number, outcome: Outcome<Result>): void {
    const path = join(this.workDir, outcomeName(stage, index));
    if (!this.isDone(stage, index)) writeFileAtomic(path, JSON.stringify(outcome), { sync: false });
  }

  outcomes<Result>(stage: Stage<unknown, Result>): Outcome<Result>[] {
    return this.once(`${stage.name} outcomes`, () =>
      this.units(stage).map((_, index) => {
        const outcome = this.outcome(stage, index);
        if (outcome) return outcome;
        throw new PipelineError(
          `The stage ${stage.name} of ${this.spec.definition.name} is incomplete: its unit ${index} has not finished. ` +
            `Run all tasks of --stage=${stage.name} first.`,
        );
      }),
    );
  }

  results<Result>(stage: Stage<unknown, Result>): Result[] {
    return this.outcomes(stage).map(({ result }) => result);
  }

  /** What planning and the stages before `stage` have logged, or without one, all stages. They must be complete. */
  logBefore(stage?: AnyStage): Log {
    const earlier = stage ? this.stages.slice(0, this.stages.indexOf(stage)) : this.stages;
    const outcomes = earlier.flatMap((each) => this.outcomes(each));
    return mergeLogs([this.spec.log, ...outcomes.map(({ log }) => log)]);
  }
}
