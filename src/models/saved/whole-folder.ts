import { fsyncSync, mkdirSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { renameOver, syncFolder, temporaryPathFor, unlessMissing, withFile, writeAll } from "../../support/files.js";

/** Each file's content in pieces, by its path in a folder. */
export type FolderContent = Map<string, Uint8Array[]>;

/** The folder appears whole or not at all, and takes the place of one that is there. */
export function writeWholeFolder(folder: string, files: FolderContent): void {
  const fresh = temporaryPathFor(folder);
  const old = temporaryPathFor(folder);
  const folders = new Set([...files.keys()].map((name) => dirname(join(fresh, name))));
  try {
    for (const each of folders) mkdirSync(each, { recursive: true });
    for (const [name, pieces] of files) {
      withFile(join(fresh, name), "wx", (descriptor) => {
        for (const piece of pieces) writeAll(descriptor, piece);
        fsyncSync(descriptor);
      });
    }
    for (const each of folders) syncFolder(each);
    unlessMissing(() => renameOver(folder, old));
    renameOver(fresh, folder);
    syncFolder(dirname(folder));
    rmSync(old, { recursive: true, force: true });
  } finally {
    rmSync(fresh, { recursive: true, force: true });
  }
}
