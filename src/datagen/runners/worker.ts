// What a worker thread does for the ThreadRunner.
import { parentPort } from "node:worker_threads";
import { PipelineError } from "../../manifest/errors.js";
import { shareNetworkThread } from "../../storage/remote/network-thread.js";
import { dedicateThread } from "../../support/session.js";
import { openJob } from "../job-store.js";
import type { Job } from "../job/job.js";
import { toPortable, type PortableError } from "./portable-error.js";
import { loneHost, runUnit } from "./run-unit.js";
import { unlessStuck } from "./stuck-work.js";

export type Reply<T> = { value: T } | { error: PortableError };

/** A unit to run, or work that a unit has handed off. */
export type Order = { jobFolder: string; stage: string; networkThread?: string } & (
  { unit: number } | { handedOff: object }
);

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

// A pool serves one job, and a thread gets one order at a time.
dedicateThread();
let job: Job | undefined;

function carryOut(order: Order): Promise<Reply<unknown>> {
  return reply(() => {
    shareNetworkThread(order.networkThread);
    job ??= openJob(order.jobFolder);
    if (!job) throw new PipelineError(`The work folder ${order.jobFolder} was removed during the run. Run again.`);
    const stage = job.stageNamed(order.stage)!;
    if ("unit" in order)
      return unlessStuck(job.spec.definition.name, () => runUnit(job!, stage, order.unit, loneHost(job!, stage)));
    return stage.assist!(order.handedOff as never, job);
  });
}

/** What a problem has printed passes through the main thread, and would be lost if this thread were ended first. */
async function flushOutput(): Promise<void> {
  // eslint-disable-next-line no-restricted-properties -- This only waits, and prints nothing of ours.
  const { stdout, stderr } = process;
  for (const stream of [stdout, stderr])
    if (stream.writableLength > 0) await new Promise((resolve) => stream.write("", resolve));
}

parentPort!.on("message", async (order: Order) => {
  const answer = await carryOut(order);
  await flushOutput();
  parentPort!.postMessage(answer);
});
