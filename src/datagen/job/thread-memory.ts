// How --max_memory is shared out among threads. With less memory for each, the units of work get smaller. Below a
// quarter of their usual size they would be slow, so there are then fewer threads. The output depends on neither.
import type { RunOptions } from "../options.js";

const MAIN_THREAD_BYTES = 100e6;
/** What a thread takes whatever its units' size: its engine, its code and its tables. */
const IDLE_THREAD_BYTES = 50e6;
/** What its buffers take for units of the usual size. */
const USUAL_WORKING_BYTES = 360e6;
const LEAST_SCALE = 1 / 4;

type Budget = Pick<RunOptions, "maxMemory" | "threadMemory">;

/** How many threads that take `bytes` each the limit has room for. There is always one. */
export function threadsWithin(
  maxMemory: number,
  bytes = IDLE_THREAD_BYTES + LEAST_SCALE * USUAL_WORKING_BYTES,
): number {
  return Math.max(1, Math.floor((maxMemory - MAIN_THREAD_BYTES) / bytes));
}

/** One thread's share of the limit, in a process that is asked for this many. */
export function shareOfAThread(maxMemory: number, threads: number): number {
  return Math.floor((maxMemory - MAIN_THREAD_BYTES) / Math.min(threads, threadsWithin(maxMemory)));
}

/** What a thread may spend on its buffers and tables. */
export function workingMemory({ threadMemory }: Budget): number {
  return threadMemory - IDLE_THREAD_BYTES;
}

/** A size that is usually `bytes`, made smaller if a thread has too little memory for that. */
export function scaled(budget: Budget, bytes: number): number {
  return Math.floor(bytes * Math.min(1, workingMemory(budget) / USUAL_WORKING_BYTES));
}
