// Finds the folders `<name>[/<config>]/<version>` in a data folder.
import { basename } from "node:path";
import { IncompleteDatasetError } from "../../manifest/errors.js";
import { DATASET_INFO_FILE, journalFile } from "../../manifest/file-names.js";
import { UsageError, errorCode } from "../../support/errors.js";
import { entriesIn, exists, readStoredText } from "../../storage/files.js";
import { showValue } from "../../support/format.js";
import { fullName, readTfdsInfo } from "./tfds-info.js";
import { joinPath, parentOf } from "../../storage/paths.js";
import { RemoteError } from "../../storage/remote/error.js";

const VERSION = /^\d+\.\d+\.\d+$/;
const VERSION_PATTERN = /^(\d+|\*)\.(\d+|\*)\.(\d+|\*)$/;

export interface VersionFolder {
  /** `name` or `name/config`. */
  name: string;
  version: string;
  folder: string;
}

export const isVersionFolder = (folder: string): boolean => exists(joinPath(folder, DATASET_INFO_FILE));

export function foldersIn(folder: string): string[] {
  try {
    const entries = entriesIn(folder);
    return entries.flatMap((entry) => (entry.kind !== "folder" || entry.name.startsWith(".") ? [] : entry.name)).sort();
  } catch (error) {
    if (errorCode(error)) return [];
    throw error;
  }
}

function newestFirst(a: VersionFolder, b: VersionFolder): number {
  const [first, second] = [a, b].map(({ version }) => version.split(".").map(Number));
  return second.map((part, at) => part - first[at]).find(Boolean) ?? 0;
}

function below(folder: string, path: string[]): VersionFolder[] {
  return foldersIn(folder).flatMap((entry) => {
    const inner = joinPath(folder, entry);
    if (VERSION.test(entry) && isVersionFolder(inner))
      return { name: path.join("/") || basename(folder), version: entry, folder: inner };
    return path.length < 2 ? below(inner, [...path, entry]) : [];
  });
}

/** Those at or below `dataDir`, which may also be the folder of a dataset, a config or a version. */
export function versionFolders(dataDir: string): VersionFolder[] {
  if (!isVersionFolder(dataDir)) return below(dataDir, []).sort(newestFirst);
  const info = readTfdsInfo(dataDir);
  return [{ name: fullName(info), version: info.version, folder: dataDir }];
}

/** `name/config:1.*.*` as the name and the version. */
export function splitVersion(given: string): { name: string; version?: string } {
  const [, name, version] = /^([^:]*)(?::(.*))?$/s.exec(given)!;
  if (version === undefined || VERSION_PATTERN.test(version)) return { name, version };
  throw new UsageError(`${showValue(given)} has no valid version. Write three numbers or stars, as in ${name}:1.*.*.`);
}

/** TFDS notes a dataset's default config beside its configs. */
function defaultConfig(datasetFolder: string): unknown {
  try {
    const noted = readStoredText(joinPath(datasetFolder, ".config", "metadata.json")) ?? "{}";
    return (JSON.parse(noted) as { default_config_name?: unknown } | null)?.default_config_name;
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

/** The newest version that `given` matches. Without a config, that is of the default one, or else of the only one. */
export function findVersionFolder(dataDir: string, given: string): VersionFolder | undefined {
  const { name, version = "*.*.*" } = splitVersion(given);
  const wanted = version.split(".");
  const [head] = name.split("/");
  const under = foldersIn(dataDir).includes(head) ? below(joinPath(dataDir, head), [head]).sort(newestFirst) : [];
  const candidates = (under.length > 0 ? under : versionFolders(dataDir)).filter((each) =>
    each.version.split(".").every((part, at) => wanted[at] === "*" || wanted[at] === part),
  );
  // Inside a dataset's own folder, a config is known by both names.
  const named = (full: string): VersionFolder | undefined =>
    candidates.find((each) => each.name === full || `${basename(dataDir)}/${each.name}` === full);
  const configs = [...new Set(candidates.map((each) => each.name).filter((each) => each.startsWith(`${name}/`)))];
  if (named(name) || configs.length === 0) return named(name);
  const chosen = named(`${name}/${String(defaultConfig(joinPath(dataDir, name)))}`);
  if (chosen || configs.length === 1) return chosen ?? named(configs[0]);
  throw new UsageError(`${dataDir} has several configs of ${name}. Choose one:\n  ${configs.sort().join("\n  ")}`);
}

/** Credentials for a bucket often stop at the folder that was named. */
function isSeen(path: string): boolean {
  try {
    return exists(path);
  } catch (error) {
    if (error instanceof RemoteError && error.isDenied) return false;
    throw error;
  }
}

/** The journal is in the data folder, which is two or three levels above a version's. */
export function assertInPlace(folder: string): void {
  const parent = parentOf(folder);
  const places = [
    [parentOf(parent), basename(parent)],
    [parentOf(parentOf(parent)), `${basename(parentOf(parent))}/${basename(parent)}`],
  ];
  for (const [dataDir, name] of places) {
    if (!isSeen(journalFile(dataDir, name))) continue;
    throw new IncompleteDatasetError(
      `The dataset ${name} in ${dataDir} is incomplete: a run is putting it in place, or was stopped doing so. ` +
        "Run t2t-datagen for it again, which completes it.",
    );
  }
}
