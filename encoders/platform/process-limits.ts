// The limits that `ulimit` sets, as Linux tells them. Elsewhere they count as absent: macOS does not enforce the one on
// addresses and lets Node raise the one on files, and Windows has neither.
import { readFileSync } from "node:fs";

let limits: string | undefined;

function readOwn(name: string): string {
  try {
    return readFileSync(`/proc/self/${name}`, "latin1");
  } catch {
    return "";
  }
}

function softLimit(name: string): number {
  limits ??= readOwn("limits");
  return Number(new RegExp(`^Max ${name} +(\\d+)`, "m").exec(limits)?.[1] ?? Infinity);
}

/** `ulimit -n`. */
export function openFileLimit(): number {
  return softLimit("open files");
}

/** `ulimit -v`, in bytes. */
export function addressLimit(): number {
  return softLimit("address space");
}

/** How much of `addressLimit` is not taken. */
export function freeAddresses(): number {
  if (addressLimit() === Infinity) return Infinity;
  return addressLimit() - 1024 * Number(/^VmSize:\s*(\d+)/m.exec(readOwn("status"))?.[1] ?? 0);
}
