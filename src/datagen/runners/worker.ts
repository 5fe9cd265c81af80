// What a worker thread does for the ThreadRunner.
import { PipelineError } from "../../manifest/errors.js";
import { Job } from "../job/job.js";
import { writeChunk, type ChunkInfo, type SpoolOrder } from "../text/chunks/chunk-writer.js";
import { stageNamed } from "../pipelines.js";
import { toPortable, type PortableError } from "./portable-error.js";
import { loneHost, runUnit } from "./run-unit.js";

export type Reply<T> = { value: T } | { error: PortableError };

export interface UnitOrder {
  root: string;
  stage: string;
  index: number;
}

async function reply<T>(work: () => T | Promise<T>): Promise<Reply<T>> {
  try {
    return { value: await work() };
  } catch (error) {
    return { error: toPortable(error) };
  }
}

// A problem's process.exit would end just this thread, in a way that the pool never notices. But Node itself calls
// it to end a thread that has crashed, and aborts the whole process if it then throws.
const { exit } = process as Pick<NodeJS.Process, "exit">;
process.once("uncaughtExceptionMonitor", () => Object.assign(process, { exit }));
Object.assign(process, {
  exit(code?: number): never {
    throw new Error(`process.exit(${code ?? ""}) was called on a worker thread`);
  },
});

let job: Job | undefined;

export function unit({ root, stage, index }: UnitOrder): Promise<Reply<void>> {
  return reply(async () => {
    job ??= Job.open(root);
    if (!job) throw new PipelineError(`The work folder ${root} was removed during the run. Run again.`);
    await runUnit(job, stageNamed(stage), index, loneHost(job));
  });
}

export function spool(order: SpoolOrder): Promise<Reply<ChunkInfo>> {
  return reply(() => writeChunk(order));
}
