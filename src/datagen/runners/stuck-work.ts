// A worker thread is kept alive by its ports to the pool. So a promise that nothing will ever settle would hang it.
import { MessagePort } from "node:worker_threads";
import { ProblemError } from "../../problem/errors.js";

let poolPorts: MessagePort[] | undefined;

/** The pool does not hand out its ports, and Node has no documented way to list them. */
function openPorts(): MessagePort[] {
  const handles = (process as { _getActiveHandles?(): unknown[] })._getActiveHandles?.() ?? [];
  return handles.filter((handle) => handle instanceof MessagePort);
}

/** Runs `work` on a worker thread, and fails if the thread comes to have nothing left to wait for. */
export async function unlessStuck<T>(problem: string, work: () => Promise<T>): Promise<T> {
  poolPorts ??= openPorts();
  let onIdle = (): void => {};
  const stuck = new Promise<never>((_, reject) => {
    onIdle = () => reject(neverFinished(problem));
  });
  process.once("beforeExit", onIdle);
  for (const port of poolPorts) port.unref();
  try {
    return await Promise.race([work(), stuck]);
  } finally {
    for (const port of poolPorts) port.ref();
    process.off("beforeExit", onIdle);
  }
}

function neverFinished(problem: string): ProblemError {
  return new ProblemError(`Problem ${problem} never finished: it awaits a promise that nothing is left to settle.`);
}
