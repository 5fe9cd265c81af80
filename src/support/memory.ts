// The limit on memory: how it is written, and what it is by default. This file loads little, as commands need it first.
import { totalmem } from "node:os";
import { addressLimit } from "../../encoders/platform/process-limits.js";

const USUAL_MAX_MEMORY = 2e9;
/** Node itself and one thread take most of this. */
const LEAST_MAX_MEMORY = 256e6;
/** The rest of a container's memory is left for its other processes, and for files on their way to the disk. */
const SHARE_OF_A_CONTAINER = 0.8;
/** Under `ulimit -v`, Node reserves about this much before it does anything, and we then reserve about twice what we use. */
const NODE_ADDRESS_BYTES = 9e8;
const USED_SHARE_OF_ADDRESSES = 0.6;
export const MEMORY_WANTED = "a size of 256MB or more, such as 500MB or 8GB";

const PREFIXES = ["", "k", "m", "g", "t"];

/** Bytes, from a number of them or from text such as "500MB", "1.5G" or "2GiB". Undefined for too little, or no size. */
export function parseMemory(size: unknown): number | undefined {
  const isNumberOrText = typeof size === "number" || typeof size === "string";
  const match = isNumberOrText && /^(\d+(?:\.\d+)?) ?(?:([kmgt])(i)?)?b?$/.exec(String(size).toLowerCase());
  if (!match) return undefined;
  const [, amount, prefix = "", isBinary] = match;
  const bytes = Math.round(Number(amount) * (isBinary ? 1024 : 1000) ** PREFIXES.indexOf(prefix));
  return Number.isSafeInteger(bytes) && bytes >= LEAST_MAX_MEMORY ? bytes : undefined;
}

/** Text that `parseMemory` reads as exactly these bytes. */
export function formatMemory(bytes: number): string {
  if (bytes % 1e8 === 0 && bytes >= 1e9) return `${bytes / 1e9}GB`;
  if (bytes % 1e6 === 0) return `${bytes / 1e6}MB`;
  if (bytes % 2 ** 30 === 0) return `${bytes / 2 ** 30}GiB`;
  return bytes % 2 ** 20 === 0 ? `${bytes / 2 ** 20}MiB` : String(bytes);
}

/** A round limit that is at least `bytes`. */
export function roundMemoryUp(bytes: number): number {
  return Math.ceil(bytes / 1e8) * 1e8;
}

function availableMemory(): number {
  const addressable = USED_SHARE_OF_ADDRESSES * (addressLimit() - NODE_ADDRESS_BYTES);
  return Math.min(totalmem(), process.constrainedMemory() || Infinity, addressable);
}

/** 2 GB, or less if the machine, its container or `ulimit -v` is too small for that. */
export function defaultMaxMemory(available = availableMemory()): number {
  // It is rounded, so that machines of one size agree on it.
  const share = Math.floor((SHARE_OF_A_CONTAINER * available) / 5e7) * 5e7;
  return Math.max(LEAST_MAX_MEMORY, Math.min(USUAL_MAX_MEMORY, share));
}
