// How --max_memory is shared out among threads. With less memory for each, the units of work get smaller. Below a
// quarter of their usual size they would be slow, so there are then fewer threads. The output depends on neither.
import type { RunOptions } from "../options.js";

const MAIN_THREAD_BYTES = 100e6;
/** What a thread takes whatever its units' size: its engine, its code and its tables. */
const IDLE_THREAD_BYTES = 50e6;
/** What its buffers take for units of the usual size. */
const USUAL_WORKING_BYTES = 360e6;
const LEAST_SCALE = 1 / 4;

export type Budget = Pick<RunOptions, "maxMemory" | "threadMemory">;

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

/** What a stage takes beyond the usual, in bytes. */
export interface MemoryNeeds {
  /** Such as for a tokenizer. */
  eachThread: number;
  /** For each unit that is far heavier than the usual, such as one with a very long sample. */
  heavyUnits: number[];
}

/** A stretch of text that is held at once is copied, cut into pieces and encoded. */
const BYTES_FOR_A_BYTE_OF_TEXT = 10;
/** The most text that a unit of the usual size holds at once. */
const USUAL_TEXT_BYTES = 2 ** 24;

/** What so much text, which cannot be divided, takes beyond the usual. */
export function extraForText(budget: Budget, bytes: number): number {
  return BYTES_FOR_A_BYTE_OF_TEXT * Math.max(0, bytes - scaled(budget, USUAL_TEXT_BYTES));
}

/** How many of `most` threads fit in the limit, even if they get the heaviest units; and what they take beyond the usual. */
export function threadsForNeeds(
  budget: Budget,
  needs: MemoryNeeds,
  most: number,
): { threads: number; extraBytes: number } {
  const working = scaled(budget, USUAL_WORKING_BYTES);
  // No one stage fills all of a thread's buffers, which leaves some room for its own needs.
  const eachThread = IDLE_THREAD_BYTES + Math.max(working, working / 2 + needs.eachThread);
  const heaviest = needs.heavyUnits.toSorted((a, b) => b - a);
  let threads = 1;
  let heavyBytes = heaviest[0] ?? 0;
  for (; threads < most; threads++) {
    const withNext = heavyBytes + (heaviest[threads] ?? 0);
    if (MAIN_THREAD_BYTES + (threads + 1) * eachThread + withNext > budget.maxMemory) break;
    heavyBytes = withNext;
  }
  return { threads, extraBytes: heavyBytes + threads * needs.eachThread };
}

/** About the least that a process needs for a stage. */
export function leastMemoryFor({ eachThread, heavyUnits }: MemoryNeeds): number {
  return MAIN_THREAD_BYTES + IDLE_THREAD_BYTES + eachThread + heavyUnits.reduce((a, b) => Math.max(a, b), 0);
}
