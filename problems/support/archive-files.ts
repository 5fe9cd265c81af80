import { existsSync, statSync } from "node:fs";
import { basename, join, posix } from "node:path";
import { InputError, type DownloadManager, type Resource } from "../../src/api.js";

/**
 * Fetches and unpacks an archive, and gives the paths of `members`. Files in `--manual_dir` with the members' base
 * names stand in for the archive.
 */
export async function archiveFiles(
  downloads: DownloadManager,
  archive: string | Resource,
  members: readonly string[],
): Promise<string[]> {
  const resource = typeof archive === "string" ? { url: archive } : archive;
  const paths: string[] = [];
  let folder: string | undefined;
  for (const member of members) {
    const name = posix.basename(member);
    if (folder === undefined) {
      const found = await downloads.download({ ...resource, manualNames: [name, ...(resource.manualNames ?? [])] });
      // What has a member's name may be the archive all the same, so its bytes decide.
      const hasMembersName = basename(found) === name;
      const unpacked = await downloads.extract({
        path: found,
        extractMethod: hasMembersName ? "auto" : resource.extractMethod,
      });
      if (statSync(unpacked).isDirectory()) {
        folder = unpacked;
      } else if (hasMembersName) {
        paths.push(unpacked);
        continue;
      } else {
        throw new InputError({ file: found }, `it is no archive, so it has no ${member}. Name a zip or tar file.`);
      }
    }
    const path = join(folder, member);
    if (!existsSync(path)) {
      throw new InputError({ file: folder }, `the archive has no ${member}. Check the name against this folder.`);
    }
    paths.push(path);
  }
  return paths;
}
