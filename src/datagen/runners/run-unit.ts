import { existsSync, mkdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { reviveProblem } from "../../problem/loading/origin.js";
import { uniqueSuffix } from "../../support/files.js";
import { PipelineError } from "../../manifest/errors.js";
import type { Job } from "../job/job.js";
import type { GenerateEvent } from "../options.js";
import { Recorder } from "../job/work-log.js";
import { writeChunk } from "../text/chunks/chunk-writer.js";
import type { AnyStage } from "../pipelines.js";
import type { Host } from "../job/stage.js";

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
  emit: (event: GenerateEvent) => void = () => {},
): Promise<void> {
  const recorder = new Recorder(job.spec.definition, job.spec.options, emit);
  const attempt = join(job.workDir, `${stage.name}-${index}-${uniqueSuffix()}`);
  const scratch = `${attempt}.scratch`;
  const files: string[] = [];
  const made = (path: string): string => (files.push(path), path);
  const task = {
    ...host,
    job,
    recorder,
    made,
    newFile: () => made(`${attempt}.${files.length}`),
    scratchFolder: () => (existsSync(scratch) || mkdirSync(scratch), scratch),
  };
  try {
    const result = await recorder.record(async () => stage.run(job.units(stage)[index], task));
    const sizes = Object.fromEntries(files.map((file) => [file, statSync(file).size]));
    job.finish(stage, index, { result, log: recorder.log, files: sizes });
  } catch (error) {
    // A staged shard may be another attempt's by now, and is the same whoever wrote it.
    for (const file of files) if (file.startsWith(attempt)) rmSync(file, { force: true });
    throw error;
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

/** For a thread or process that has only the job: it loads the problem if it must, and writes chunks itself. */
export function loneHost(job: Job): Host {
  const { locator, definition } = job.spec;
  return {
    problem: () =>
      locator ? job.once("problem", () => reviveProblem(locator)) : Promise.reject(notLocatable(definition.name)),
    spool: async (order) => ({ chunk: Promise.resolve(writeChunk(order)) }),
  };
}

export function notLocatable(problem: string): PipelineError {
  return new PipelineError(`Another process cannot load the problem ${problem}. Put it in a folder for --t2t_usr_dir.`);
}
