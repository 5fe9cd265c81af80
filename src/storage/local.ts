import { closeSync, fstatSync, mkdirSync, openSync, readdirSync, rmSync, statSync, type Dirent } from "node:fs";
import { dirname, join } from "node:path";
import { namingFile, readInto, renameOver, syncFolder, unlessMissing } from "../support/files.js";
import type { FileStatus, Storage } from "./storage.js";

function kindOf(entry: Pick<Dirent, "isFile" | "isDirectory">): FileStatus["kind"] {
  if (entry.isFile()) return "file";
  return entry.isDirectory() ? "folder" : "stream";
}

/** A link may lead nowhere, or in a circle. */
function kindOfTarget(link: string): FileStatus["kind"] {
  try {
    return kindOf(statSync(link));
  } catch {
    return "stream";
  }
}

/** The machine's own file system, with whatever is mounted on it. */
export const localStorage: Storage = {
  status(path) {
    const stats = unlessMissing(() => statSync(path));
    if (!stats) return undefined;
    const version = `${stats.ino}:${stats.size}:${stats.mtimeMs}`;
    return { kind: kindOf(stats), bytes: stats.size, version, modifiedAt: stats.mtimeMs, changedAt: stats.ctimeMs };
  },

  list(folder) {
    return unlessMissing(() => readdirSync(folder, { withFileTypes: true }))?.map((entry) => ({
      name: entry.name,
      kind: entry.isSymbolicLink() ? kindOfTarget(join(folder, entry.name)) : kindOf(entry),
    }));
  },

  open(path) {
    const descriptor = openSync(path, "r");
    return {
      bytes: fstatSync(descriptor).size,
      read: (target, position) => namingFile(path, () => readInto(descriptor, target, position)),
      close: () => closeSync(descriptor),
    };
  },

  put(localFile, path) {
    mkdirSync(dirname(path), { recursive: true });
    renameOver(localFile, path);
  },

  remove: (path) => rmSync(path, { force: true }),

  flush: syncFolder,
};
