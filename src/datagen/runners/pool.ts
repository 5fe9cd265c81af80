// The pool of worker threads. This file loads little, so that a command can start them before it loads the rest.
import { threadLimits } from "../../../encoders/platform/address-space.js";
import { openFileLimit } from "../../../encoders/platform/process-limits.js";
import { defaultMaxMemory } from "../../support/memory.js";
import { threadsWithin } from "../job/thread-memory.js";
import { ThreadPool } from "./thread-pool.js";

/** A thread has four of its own, and may start another that unpacks a file. The rest are for its unit. */
const FILES_FOR_A_THREAD = 12;
/** For the main thread, and for those that help to build a vocabulary. */
const OTHER_FILES = 80;

let spare: { threads: number; pool: ThreadPool } | undefined;

export function threadsWithinFileLimit(): number {
  return Math.max(1, Math.floor((openFileLimit() - OTHER_FILES) / FILES_FOR_A_THREAD));
}

/** As many of the wanted threads as the limits allow. */
export function allowedThreads(wanted: number, maxMemory: number): number {
  return Math.min(wanted, threadsWithin(maxMemory), threadsWithinFileLimit());
}

function newPool(threads: number): ThreadPool {
  // The program's own flags, such as --eval or a loader, would break or slow a thread.
  const options = { execArgv: [], resourceLimits: threadLimits() };
  const pool = new ThreadPool(new URL("./worker.start.cjs", import.meta.url), threads, options);
  // The others start when there is work for them.
  pool.startThreads(2);
  return pool;
}

/** Starts the threads that the next run will take. For a process that ends by exiting, since it may never run. */
export function startPoolEarly(wanted: number): void {
  const threads = allowedThreads(wanted, defaultMaxMemory());
  // A thread that fails to start fails again when it is given work, where that is reported.
  spare = { threads, pool: newPool(threads) };
}

export function takePool(threads: number, onError: (error: unknown) => void): ThreadPool {
  const pool = spare?.threads === threads ? spare.pool : newPool(threads);
  spare = undefined;
  pool.onError = onError;
  return pool;
}
