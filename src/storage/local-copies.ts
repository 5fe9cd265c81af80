// For code that can read only local files, such as a feature connector's `loadMetadata`.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { entriesIn, readBytes } from "./files.js";
import { joinPath } from "./paths.js";
import { isLocal } from "./storages.js";

/** Calls `use` with a local folder that has the wanted files of `folder`. That is `folder` itself, if it is local. */
export function withLocalCopies<T>(folder: string, isWanted: (name: string) => boolean, use: (local: string) => T): T {
  if (isLocal(folder)) return use(folder);
  const copies = mkdtempSync(join(tmpdir(), "t2t-copies-"));
  try {
    for (const { name, kind } of entriesIn(folder)) {
      // On Windows, a backslash in a key would lead out of the folder.
      if (kind === "file" && basename(name) === name && isWanted(name))
        writeFileSync(join(copies, name), readBytes(joinPath(folder, name)));
    }
    return use(copies);
  } catch (error) {
    if (error instanceof Error) error.message = error.message.replaceAll(copies, folder);
    throw error;
  } finally {
    rmSync(copies, { recursive: true, force: true });
  }
}
