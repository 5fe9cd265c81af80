// Unpacks for callers that cannot wait for a promise, such as `formatOf` and `listFolder`. The decoders are all
// asynchronous, so they run on a thread of their own (./unpacking-thread.ts), and the caller sleeps until it answers.
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { MessageChannel, receiveMessageOnPort, Worker, type MessagePort } from "node:worker_threads";
import { threadLimits } from "../../../encoders/platform/address-space.js";
import { InputError } from "../../support/errors.js";
import type { Answer, Tasks } from "./unpacking-thread.js";

/** The thread adds to a count all the time while it works. If that stands still for so long, the thread has died. */
const SILENCE_MS = 120_000;

/** It is started on first use, holds nothing between two questions, and does not keep the process alive. */
let thread: { port: MessagePort; beats: Int32Array } | undefined;

function startThread(): NonNullable<typeof thread> {
  const root = dirname(createRequire(import.meta.url).resolve("t2t-ts/package.json"));
  const { port1, port2 } = new MessageChannel();
  const beats = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(join(root, "dist/src/sources/files/unpacking-thread.js"), {
    workerData: { port: port2, beats },
    transferList: [port2],
    execArgv: [],
    resourceLimits: threadLimits(),
    trackUnmanagedFds: false,
  });
  worker.on("error", () => {}).unref();
  return { port: port1, beats };
}

export function askUnpackingThread<Task extends keyof Tasks>(
  task: Task,
  order: Parameters<Tasks[Task]>[0],
): Awaited<ReturnType<Tasks[Task]>> {
  thread ??= startThread();
  const { port, beats } = thread;
  port.postMessage({ task, order });
  for (;;) {
    const count = Atomics.load(beats, 0);
    const answer = receiveMessageOnPort(port)?.message as Answer | undefined;
    if (answer?.problem !== undefined) throw new InputError({ file: order.path }, answer.problem);
    if (answer) return answer.result as Awaited<ReturnType<Tasks[Task]>>;
    if (Atomics.wait(beats, 0, count, SILENCE_MS) !== "timed-out") continue;
    thread = undefined;
    throw new InputError(
      { file: order.path },
      "the thread that unpacks it has stopped. Unpack it with another program.",
    );
  }
}
