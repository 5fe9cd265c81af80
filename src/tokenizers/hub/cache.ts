// Reads the cache that Hugging Face's own libraries share. We never write to it.
//
//   models--owner--model/refs/<revision>             holds the revision's commit
//   models--owner--model/snapshots/<commit>/<file>   is the file, or a link to it
//   models--owner--model/.no_exist/<commit>/<file>   is empty, and records that the commit has no such file
import { existsSync } from "node:fs";
import { join } from "node:path";
import { readTextIfPresent } from "../../support/files.js";
import { hubCacheFolder } from "./environment.js";
import { COMMIT, type HubName } from "./names.js";

function modelFolder({ repository }: HubName): string {
  return join(hubCacheFolder(), `models--${repository.replace("/", "--")}`);
}

/** The commit that the revision stood for when the cache was last filled. */
export function cachedCommit(name: HubName): string | undefined {
  if (COMMIT.test(name.revision)) return name.revision;
  const commit = readTextIfPresent(join(modelFolder(name), "refs", name.revision))?.trim() ?? "";
  return COMMIT.test(commit) ? commit : undefined;
}

export function cachedFile(name: HubName, commit: string, fileName: string): string | undefined {
  const path = join(modelFolder(name), "snapshots", commit, fileName);
  return existsSync(path) ? path : undefined;
}

export function isKnownToBeMissing(name: HubName, commit: string, fileName: string): boolean {
  return existsSync(join(modelFolder(name), ".no_exist", commit, fileName));
}
