// Living under `ulimit -v`, which counts addresses that are only reserved. V8 reserves 10 GB for each WebAssembly
// memory. With --disable-wasm-trap-handler it reserves 4 GB, or else as many whole gigabytes as are left, which can
// leave nothing for any other allocation. With less than one left, it takes what the memory needs and moves it as it grows.
import { MessageChannel, getEnvironmentData, setEnvironmentData, type ResourceLimits } from "node:worker_threads";
import { addressLimit, freeAddresses } from "./process-limits.js";

/** With this much free, a memory's 4 GB leave plenty. */
const PLENTY = 12e9;
const UNDER_A_GIGABYTE = 9e8;
const LARGEST_BALLAST = 2 ** 31;
/** By default a thread reserves 512 MB for compiled code. */
const CODE_MEGABYTES = 48;
const LOCK = "t2t-ts: ballast";
/** A thread may have been ended while it held the lock. */
const LONGEST_WAIT_MS = 10_000;

export const isShortOfAddresses = (): boolean => freeAddresses() < PLENTY;

/** A thread inherits it from the one that starts it. */
function lockCell(): Int32Array {
  if (getEnvironmentData(LOCK) === undefined) setEnvironmentData(LOCK, new Int32Array(new SharedArrayBuffer(4)));
  return getEnvironmentData(LOCK) as Int32Array;
}

/** The `resourceLimits` for a new thread. */
export function threadLimits(): ResourceLimits | undefined {
  if (addressLimit() === Infinity) return undefined;
  lockCell();
  return { codeRangeSizeMb: CODE_MEGABYTES };
}

/** Calls `create`, which makes a WebAssembly memory, so that it takes no more addresses than it needs. */
export function withFewAddresses<T>(create: () => T): T {
  if (!isShortOfAddresses()) return create();
  const lock = lockCell();
  while (Atomics.exchange(lock, 0, 1) === 1) {
    if (Atomics.wait(lock, 0, 1, LONGEST_WAIT_MS) === "timed-out") break;
  }
  const ballast: ArrayBuffer[] = [];
  try {
    for (let spare = freeAddresses() - UNDER_A_GIGABYTE; spare > 0; spare -= LARGEST_BALLAST)
      ballast.push(new ArrayBuffer(Math.min(spare, LARGEST_BALLAST)));
    return create();
  } finally {
    // Buffers that are sent through a closed port are freed at once, and others only when V8 sees fit.
    const { port1 } = new MessageChannel();
    port1.close();
    port1.postMessage(null, ballast);
    Atomics.store(lock, 0, 0);
    Atomics.notify(lock, 0);
  }
}
