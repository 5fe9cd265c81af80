// A worker thread is kept alive by its port to the pool. So a promise that nothing will ever settle would hang it.
import { parentPort } from "node:worker_threads";
import { ProblemError } from "../../problem/errors.js";

/** Runs `work` on a worker thread, and fails if the thread comes to have nothing left to wait for. */
export async function unlessStuck<T>(problem: string, work: () => Promise<T>): Promise<T> {
  let onIdle = (): void => {};
  const stuck = new Promise<never>((_, reject) => {
    onIdle = () => reject(neverFinished(problem));
  });
  process.once("beforeExit", onIdle);
  parentPort!.unref();
  try {
    return await Promise.race([work(), stuck]);
  } finally {
    parentPort!.ref();
    process.off("beforeExit", onIdle);
  }
}

function neverFinished(problem: string): ProblemError {
  return new ProblemError(`Problem ${problem} never finished: it awaits a promise that nothing is left to settle.`);
}
