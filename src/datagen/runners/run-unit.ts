import { existsSync, mkdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { PipelineError } from "../../manifest/errors.js";
import { reviveProblem } from "../../problem/loading/locator.js";
import { uniqueSuffix } from "../../support/files.js";
import type { Job } from "../job/job.js";
import type { AnyStage, Attempt, Host } from "../job/stage.js";
import { Recorder } from "../job/work-log.js";
import type { Emit } from "../options.js";

/** Does the work of a stage's units somewhere: on threads, or on a cluster. */
export interface Runner {
  /** Calls `onDone` for each unit as it finishes. */
  run(job: Job, stage: AnyStage, units: number[], onDone: (unit: number) => void): Promise<void>;
  close(): Promise<void>;
}

/** One attempt at a unit. It leaves its files and its outcome, or on failure nothing. */
export async function runUnit(
  job: Job,
  stage: AnyStage,
  index: number,
  host: Host,
  emit: Emit = () => {},
): Promise<void> {
  const recorder = new Recorder(job.spec.definition, job.spec.options, emit);
  const prefix = join(job.workDir, `${stage.name}-${index}-${uniqueSuffix()}`);
  const scratch = `${prefix}.scratch`;
  const files: string[] = [];
  let paths = 0;
  const newPath = (): string => {
    paths++;
    return `${prefix}.${paths}`;
  };
  const attempt: Attempt = {
    ...host,
    job,
    recorder,
    made: (path) => void files.push(path),
    newPath,
    newFile() {
      const path = newPath();
      files.push(path);
      return path;
    },
    scratchFolder() {
      if (!existsSync(scratch)) mkdirSync(scratch);
      return scratch;
    },
  };
  try {
    const result = await recorder.record(async () => stage.run(job.units(stage)[index], attempt));
    const sizes = Object.fromEntries(files.map((file) => [file, statSync(file).size]));
    job.finish(stage, index, { result, log: recorder.log, files: sizes });
  } catch (error) {
    // A staged shard may be another attempt's by now, and is the same whoever wrote it.
    for (const file of files) if (file.startsWith(prefix)) rmSync(file, { force: true });
    throw error;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** For a thread or process that has only the job. It loads the problem if it must, and hands no work off. */
export function loneHost(job: Job, stage: AnyStage): Host {
  const { locator, definition } = job.spec;
  return {
    problem: () =>
      locator ? job.once("problem", () => reviveProblem(locator)) : Promise.reject(notLocatable(definition.name)),
    async handOff<Result>(order: object) {
      const result = (await stage.assist!(order as never, job)) as Result;
      return { result: Promise.resolve(result) };
    },
  };
}

export function notLocatable(problem: string): PipelineError {
  return new PipelineError(`Another process cannot load the problem ${problem}. Put it in a folder for --t2t_usr_dir.`);
}
