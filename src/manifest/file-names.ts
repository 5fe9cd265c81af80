// The names of what a problem keeps in the data folder. Work in progress is hidden, where no `<problem>-train*` finds it.
import { join } from "node:path";
import type { DatasetSplit } from "./constants.js";
import type { Definition } from "../problem/definition.js";

const MANIFEST_SUFFIX = ".manifest.json";

export function shardName(problem: string, split: DatasetSplit, index: number, total: number): string {
  const digits = (value: number): string => String(value).padStart(5, "0");
  return `${problem}-${split === "eval" ? "dev" : split}-${digits(index)}-of-${digits(total)}`;
}

export interface ShardName {
  problem: string;
  split: DatasetSplit;
  index: number;
  total: number;
}

export function parseShardName(name: string): ShardName | undefined {
  const match = /^([^.].*)-(train|dev|test)-(\d{5})-of-(\d{5})$/.exec(name);
  if (!match) return undefined;
  const split = match[2] === "dev" ? "eval" : (match[2] as DatasetSplit);
  return { problem: match[1], split, index: Number(match[3]), total: Number(match[4]) };
}

export const manifestName = (problem: string): string => problem + MANIFEST_SUFFIX;

export function problemOfManifest(name: string): string | undefined {
  return name.endsWith(MANIFEST_SUFFIX) && !name.startsWith(".") ? name.slice(0, -MANIFEST_SUFFIX.length) : undefined;
}

export const DATASET_INFO_FILE = "dataset_info.json";

/** A builder's `name/config` as part of a file name. No name has a `+` of its own. */
export const flatName = (problem: string): string => problem.replaceAll("/", "+");

export const lockFolder = (dataDir: string, problem: string): string => join(dataDir, `.${flatName(problem)}.lock`);
export const stagingFolder = (dataDir: string, problem: string): string =>
  join(dataDir, `.${flatName(problem)}.staging`);

/** While this exists, files are being swapped, and the problem's dataset must not be read. */
export const journalFile = (dataDir: string, problem: string): string =>
  join(dataDir, `.${flatName(problem)}.incomplete`);

export function problemOfJournal(name: string): string | undefined {
  return /^\.(.+)\.incomplete$/.exec(name)?.[1].replaceAll("+", "/");
}

/** Where a dataset's files lie, and the name that they start with. */
export function homeOf({ name, tfds }: Definition, dataDir: string): { folder: string; name: string } {
  return tfds ? { folder: join(dataDir, tfds.folder), name: tfds.dataset } : { folder: dataDir, name };
}
