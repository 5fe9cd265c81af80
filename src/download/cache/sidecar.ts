// The small JSON files that the cache keeps beside its downloads and extractions.
import { statSync } from "node:fs";
import { InputError } from "../../support/errors.js";
import { readTextIfPresent, unlessMissing, writeFileAtomic } from "../../support/files.js";

const VERSION = 1;

/** Undefined if the file is missing or broken: what it described is then checked or made again. */
export function readSidecar<T extends object>(path: string): Partial<T> | undefined {
  const text = readTextIfPresent(path);
  let record: unknown;
  try {
    record = JSON.parse(text ?? "");
  } catch {
    return undefined;
  }
  if (typeof record !== "object" || record === null) return undefined;
  if ("version" in record && Number(record.version) > VERSION) {
    throw new InputError({ file: path }, "a newer t2t-ts wrote it. Upgrade t2t-ts, or use another download folder.");
  }
  return record;
}

export function writeSidecar(path: string, record: object): void {
  writeFileAtomic(path, `${JSON.stringify({ ...record, version: VERSION })}\n`, { sync: false });
}

/** Changes whenever a file is written or replaced, also by one with the same size and date. */
export function stampOf(path: string): string | undefined {
  const stats = unlessMissing(() => statSync(path));
  return stats && [stats.size, stats.mtimeMs, stats.ctimeMs].join(" ");
}
