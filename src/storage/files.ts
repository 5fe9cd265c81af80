// Everyday reading, on whichever storage a path belongs to.
import { createHash } from "node:crypto";
import { unlessMissing } from "../support/files.js";
import { keepHeartbeats } from "../support/heartbeat.js";
import type { FileStatus, FolderEntry, OpenFile } from "./storage.js";
import { isLocal, storageOf } from "./storages.js";
import { inNewSnapshot } from "./remote/snapshots.js";

const HASH_BLOCK_BYTES = 2 ** 18;

export function statusOf(path: string): FileStatus | undefined {
  return storageOf(path).status(path);
}

export function exists(path: string): boolean {
  return statusOf(path) !== undefined;
}

/** A folder's entries, or none if it is not there. */
export function entriesIn(folder: string): FolderEntry[] {
  return storageOf(folder).list(folder) ?? [];
}

/** The names in a folder, sorted, or none if it is not there. */
export function namesIn(folder: string): string[] {
  return entriesIn(folder)
    .map(({ name }) => name)
    .sort();
}

/** For work that asks about many of a folder's files. On the network, one listing then answers all of that. */
export function withListing<T>(folder: string, work: () => T): T {
  if (isLocal(folder)) return work();
  return inNewSnapshot(() => {
    entriesIn(folder);
    return work();
  });
}

export function openFile(path: string): OpenFile {
  return storageOf(path).open(path);
}

export function withOpenFile<T>(path: string, use: (file: OpenFile) => T): T {
  const file = openFile(path);
  try {
    return use(file);
  } finally {
    file.close();
  }
}

export function readBytes(path: string): Buffer {
  return withOpenFile(path, (file) => {
    const bytes = Buffer.allocUnsafeSlow(file.bytes);
    return bytes.subarray(0, file.read(bytes, 0));
  });
}

export function readStoredText(path: string): string | undefined {
  return unlessMissing(() => readBytes(path).toString());
}

/** The SHA-256 of a file, or of its bytes from `start` up to `end`. */
export function hashFile(path: string, start = 0, end = Infinity): string {
  keepHeartbeats();
  const hash = createHash("sha256");
  withOpenFile(path, (file) => {
    const stop = Math.min(end, file.bytes);
    const block = Buffer.allocUnsafe(Math.max(0, Math.min(HASH_BLOCK_BYTES, stop - start)));
    for (let at = start; at < stop; at += block.length) {
      const read = file.read(block.subarray(0, stop - at), at, stop);
      hash.update(block.subarray(0, read));
    }
  });
  return hash.digest("hex");
}

export function hashIfPresent(path: string): string | undefined {
  return unlessMissing(() => hashFile(path));
}
