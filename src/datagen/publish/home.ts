// The folder that a dataset is published in, and what is there already.
import { DatasetError, NewerFormatError } from "../../manifest/errors.js";
import { manifestName } from "../../manifest/file-names.js";
import { listedFiles, readManifest, type Manifest } from "../../manifest/manifest.js";
import type { Definition } from "../../problem/definition.js";
import { namesIn } from "../../storage/files.js";
import { joinPath } from "../../storage/paths.js";
import { plural } from "../../support/format.js";
import type { RunOptions } from "../options.js";
import { layoutOf } from "./layouts.js";

export function homeFolder({ home }: Definition, dataDir: string): string {
  return joinPath(dataDir, home.folder ?? "");
}

export function previousManifest(definition: Definition, { dataDir, force }: RunOptions): Manifest | undefined {
  try {
    return readManifest(homeFolder(definition, dataDir), definition.home.name);
  } catch (error) {
    if (force && error instanceof DatasetError && !(error instanceof NewerFormatError)) return undefined;
    throw error;
  }
}

/** The files in the dataset's folder that a reader would take for its own. */
export function claimedFiles(definition: Definition, dataDir: string): string[] {
  const { claims } = layoutOf(definition);
  return namesIn(homeFolder(definition, dataDir)).filter((file) => claims(file, definition.home.name));
}

/** Refuses to replace what no manifest of ours lists. */
export function refuseForeignFiles(definition: Definition, dataDir: string, manifest: Manifest | undefined): void {
  // That layout has a stricter rule, which holds whenever something is to be written.
  if (layoutOf(definition).sparesUsersFiles) return;
  const { name } = definition.home;
  const ours = new Set([manifestName(name), ...listedFiles(manifest)]);
  const foreign = claimedFiles(definition, dataDir).filter((file) => !ours.has(file));
  if (foreign.length === 0) return;
  const files = plural(foreign.length, layoutOf(definition).claimedNoun);
  throw new DatasetError(
    `${homeFolder(definition, dataDir)} has ${files} of ${name} that no manifest lists, such as ${foreign[0]}. ` +
      "Another tool may have written them. Name another --data_dir, or pass --force to replace them.",
  );
}
