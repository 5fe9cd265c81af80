// Runs on different machines share no disk, and so a remote data folder has a lock of its own.
import { rmSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { flatName } from "../../manifest/file-names.js";
import { joinPath } from "../../storage/paths.js";
import { RemoteError } from "../../storage/remote/error.js";
import { storageOf } from "../../storage/storages.js";
import { readTextIfPresent, uniqueSuffix, writeFileAtomic } from "../../support/files.js";
import { scratchRoot } from "../job/folders.js";
import type { RunOptions } from "../options.js";

const LONGEST_PAUSE_MS = 5000;

/** The caller holds the problem's local lock. `onWait` is called once, with a description of the holder. */
export async function withRemoteLock<T>(
  problem: string,
  options: RunOptions,
  onWait: (holder: string) => void,
  work: () => Promise<T>,
): Promise<T> {
  const storage = storageOf(options.dataDir);
  if (!storage.tryLock || !storage.unlock) return work();
  const pathOf = (name: string): string => joinPath(options.dataDir, `.${flatName(problem)}.lock`, name);
  // A claim that is noted here is a dead run's, since we hold the local lock. So nobody waits for it to expire.
  const note = join(scratchRoot(options), `.${flatName(problem)}.claim`);
  const dead = readTextIfPresent(note);
  if (dead) storage.unlock(pathOf(dead));
  const claim = [process.pid, uniqueSuffix(), hostname().replace(/[^\w.-]/g, "-")].join("_");
  writeFileAtomic(note, claim);

  for (let attempt = 0; ; attempt++) {
    const holder = storage.tryLock(pathOf(claim));
    if (holder === undefined) break;
    const [pid, , ...host] = holder.split("_");
    if (attempt === 0) onWait(`process ${pid} on ${host.join("_")}`);
    await sleep(Math.min(LONGEST_PAUSE_MS, 200 * (attempt + 1)) * (0.5 + Math.random()));
  }
  try {
    return await work();
  } finally {
    if (tryToUnlock(() => storage.unlock!(pathOf(claim)))) rmSync(note);
  }
}

/** A claim expires by itself, so a failure here must not hide how the work has ended. */
function tryToUnlock(unlock: () => void): boolean {
  try {
    unlock();
    return true;
  } catch (error) {
    if (error instanceof RemoteError) return false;
    throw error;
  }
}
