// `node:fs` as a user folder sees it: the same, except that the running pipeline learns which files are read. So a
// problem that calls `readFileSync` is rebuilt when its file changes, like one that calls `readLines`.
import fs from "node:fs";
import { fileURLToPath } from "node:url";
import { currentSession, isInSession } from "../../support/session.js";
import { earlyReads } from "./user-files.js";

const READING = /^(readFile|readdir|opendir|open|exists|createReadStream|openAsBlob)(Sync)?$/;

function watched(module: object): Record<string, unknown> {
  const copy: Record<string, unknown> = { ...module };
  for (const [name, original] of Object.entries(module)) {
    if (!READING.test(name)) continue;
    const watcher = (path: unknown, ...rest: unknown[]): unknown => {
      const isForWriting = /^open(Sync)?$/.test(name) && /^[wa]/.test(String(rest[0]));
      const file = path instanceof URL ? fileURLToPath(path) : path;
      if (typeof file === "string" && !isForWriting) {
        if (isInSession()) currentSession().dependsOn(file);
        else earlyReads.add(file);
      }
      return (original as (...args: unknown[]) => unknown)(path, ...rest);
    };
    copy[name] = Object.assign(watcher, original);
  }
  return copy;
}

const promises = watched(fs.promises);
const main = { ...watched(fs), promises };

export const WATCHED_MODULES = new Map<string, unknown>([
  ["fs", main],
  ["node:fs", main],
  ["fs/promises", promises],
  ["node:fs/promises", promises],
]);
