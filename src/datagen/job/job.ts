// A job is a run's state on disk, which is all that threads, machines and a later run share:
//
//   <tmp_dir>/.t2t-work/<problem>-<hash of data_dir>/job.json    what to make
//                                   .../<id>/<stage>.plan.json   the stage's units of work
//                                   .../<id>/<stage>-<i>.json    unit i is done, and this came of it
//   <data_dir>/.<problem>.staging/<id>/                          the new dataset
//
// A unit is a function of the job and of earlier stages' results, so it may run anywhere, and more than once.
import { existsSync, mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import type { DatasetSplit } from "../../manifest/constants.js";
import type { Json } from "../../problem/context.js";
import type { Definition } from "../../problem/definition.js";
import type { Field } from "../../problem/fields.js";
import type { ProblemLocator } from "../../problem/loading/origin.js";
import type { LineFiles } from "../../sources/text-source.js";
import { readTextIfPresent, writeFileAtomic } from "../../support/files.js";
import { PipelineError } from "../../manifest/errors.js";
import { flatName, stagingFolder } from "../../manifest/file-names.js";
import { sha256 } from "../../support/hash.js";
import type { Recipe } from "../../manifest/manifest.js";
import type { RunOptions } from "../options.js";
import type { Log } from "./work-log.js";
import type { VocabularyClaim } from "../text/vocabulary-origin.js";
import { requireSpace } from "./disk-space.js";

/** One call of one of a problem's generators. */
export interface Source {
  method: "generateSamples" | "generateTextForVocab" | "generateEncodedSamples";
  split: DatasetSplit;
  /** Whether it gives the dataset's examples. If not, it is the vocabulary's owner that is called. */
  forExamples: boolean;
  forVocabulary: boolean;
  fields: Field[];
  /** Stop after this many samples. */
  limit?: number;
  /** The problem's own parts. */
  parts?: Json[];
  /** Set if the samples are the lines of files. */
  lines?: LineFiles;
}

export interface JobSpec {
  id: string;
  writtenBy: string;
  /** When and where it was planned. Work files are not synced, so they are not trusted across a restart. */
  started: { at: number; host: string; bootedAt: number; cwd: string };
  options: RunOptions;
  definition: Definition;
  recipe: Recipe;
  locator?: ProblemLocator;
  claim?: VocabularyClaim;
  sources: Source[];
  /** What planning read and said. */
  log: Log;
}

export interface Outcome<Result> {
  result: Result;
  log: Log;
  /** The size of each file that the unit made. */
  files: Record<string, number>;
}

/** As much of a stage as the job's bookkeeping needs. */
export interface PlannedStage<Unit, _Result> {
  name: string;
  plan(job: Job): Unit[];
  /** Never set. It ties the stage to the type of its results. */
  readonly resultType?: _Result;
}

export function workFolder(problem: string, { tmpDir, dataDir }: Pick<RunOptions, "tmpDir" | "dataDir">): string {
  return join(tmpDir, ".t2t-work", `${flatName(problem)}-${sha256(dataDir).slice(0, 12)}`);
}

export class Job {
  readonly root: string;
  readonly workDir: string;
  readonly stagingDir: string;
  private readonly cache = new Map<string, unknown>();

  constructor(readonly spec: JobSpec) {
    this.root = workFolder(spec.definition.name, spec.options);
    this.workDir = join(this.root, spec.id);
    this.stagingDir = join(stagingFolder(spec.options.dataDir, spec.definition.name), spec.id);
  }

  static open(root: string): Job | undefined {
    const text = readTextIfPresent(join(root, "job.json"));
    return text === undefined ? undefined : new Job(JSON.parse(text) as JobSpec);
  }

  save(): void {
    writeFileAtomic(join(this.root, "job.json"), JSON.stringify(this.spec), { sync: false });
  }

  /** Makes the folder for the new shards, if there is room for them. */
  prepareStaging(bytes: number): void {
    requireSpace(this.spec.options.dataDir, bytes, "the shards", "--data_dir");
    mkdirSync(this.stagingDir, { recursive: true });
  }

  /** Computes something once for this job, on this thread. */
  once<T>(key: string, compute: () => T): T {
    if (!this.cache.has(key)) this.cache.set(key, compute());
    return this.cache.get(key) as T;
  }

  /** Computes something once for all tasks: whoever needs it first writes it down. Two who race write the same. */
  shared<T>(name: string, compute: () => T): T {
    return this.once(name, () => {
      const path = join(this.workDir, `${name}.json`);
      let text = readTextIfPresent(path);
      if (text === undefined) writeFileAtomic(path, (text = JSON.stringify(compute())), { sync: false });
      return JSON.parse(text) as T;
    });
  }

  units<Unit>(stage: PlannedStage<Unit, unknown>): Unit[] {
    return this.shared(`${stage.name}.plan`, () => stage.plan(this));
  }

  isPlanned(stage: { name: string }): boolean {
    return existsSync(join(this.workDir, `${stage.name}.plan.json`));
  }

  isDone(stage: { name: string }, index: number): boolean {
    return existsSync(join(this.workDir, outcomeName(stage, index)));
  }

  pending(stage: PlannedStage<unknown, unknown>): number[] {
    const present = new Set(readdirSync(this.workDir));
    return [...this.units(stage).keys()].filter((index) => !present.has(outcomeName(stage, index)));
  }

  outcome<Result>(stage: PlannedStage<unknown, Result>, index: number): Outcome<Result> | undefined {
    const text = readTextIfPresent(join(this.workDir, outcomeName(stage, index)));
    return text === undefined ? undefined : (JSON.parse(text) as Outcome<Result>);
  }

  /** Of two attempts at a unit, the first to finish counts. */
  finish<Result>(stage: PlannedStage<unknown, Result>, index: number, outcome: Outcome<Result>): void {
    const path = join(this.workDir, outcomeName(stage, index));
    if (!this.isDone(stage, index)) writeFileAtomic(path, JSON.stringify(outcome), { sync: false });
  }

  outcomes<Result>(stage: PlannedStage<unknown, Result>): Outcome<Result>[] {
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

  results<Result>(stage: PlannedStage<unknown, Result>): Result[] {
    return this.outcomes(stage).map(({ result }) => result);
  }
}

function outcomeName(stage: { name: string }, index: number): string {
  return `${stage.name}-${index}.json`;
}

export const OUTCOME_NAME = /^[a-z]+-\d+\.json$/;
