// Where a job keeps its work in progress. All of it is hidden, so that no `<problem>-train*` finds it.
import { join } from "node:path";
import { flatName } from "../../manifest/file-names.js";
import { isLocal } from "../../storage/storages.js";
import { sha256 } from "../../support/hash.js";
import type { RunOptions } from "../options.js";

type Folders = Pick<RunOptions, "tmpDir" | "dataDir" | "dryRunDir">;

/** Tells the jobs of one problem for different data folders apart. */
export function jobName(problem: string, dataDir: string): string {
  return `${flatName(problem)}-${sha256(dataDir).slice(0, 12)}`;
}

export function jobFolder(problem: string, { tmpDir, dataDir, dryRunDir }: Folders): string {
  return join(dryRunDir ?? tmpDir, ".t2t-work", jobName(problem, dataDir));
}

/** The local folder for the lock and the new shards. In a local data folder, publishing is only a rename. */
export function scratchRoot({ tmpDir, dataDir, dryRunDir }: Folders): string {
  if (dryRunDir !== undefined) return dryRunDir;
  return isLocal(dataDir) ? dataDir : join(tmpDir, `.t2t-remote-${sha256(dataDir).slice(0, 12)}`);
}

export function lockFolder(problem: string, folders: Folders): string {
  return join(scratchRoot(folders), `.${flatName(problem)}.lock`);
}

export function stagingFolder(problem: string, folders: Folders): string {
  return join(scratchRoot(folders), `.${flatName(problem)}.staging`);
}
