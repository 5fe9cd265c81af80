// The names of what a problem keeps in the data folder.
import { joinPath } from "../storage/paths.js";
import type { DatasetSplit } from "./constants.js";

const MANIFEST_SUFFIX = ".manifest.json";

/** Such as `00003-of-00010`. */
export function shardPlace(index: number, total: number): string {
  return [index, total].map((value) => String(value).padStart(5, "0")).join("-of-");
}

/** Whether a file is named like a shard of any layout. */
export const isShardName = (name: string): boolean => /-\d{5}-of-\d{5}/.test(name);

/** A shard's name in Tensor2Tensor's layout. */
export function shardName(problem: string, split: DatasetSplit, index: number, total: number): string {
  return `${problem}-${split === "eval" ? "dev" : split}-${shardPlace(index, total)}`;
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

/** In the folder that all problems share, the sub-folder with the copy of a problem's tokenizer. */
export const tokenizerFolder = (problem: string): string => `${problem}.tokenizer`;

/** The dataset card, in a problem's own folder. */
export const CARD_FILE = "README.md";

export const DATASET_INFO_FILE = "dataset_info.json";

/** A builder's `name/config` as part of a file name. No name has a `+` of its own. */
export const flatName = (problem: string): string => problem.replaceAll("/", "+");

/** While this exists, files are being swapped, and the problem's dataset must not be read. */
export const journalFile = (dataDir: string, problem: string): string =>
  joinPath(dataDir, `.${flatName(problem)}.incomplete`);

export function problemOfJournal(name: string): string | undefined {
  return /^\.(.+)\.incomplete$/.exec(name)?.[1].replaceAll("+", "/");
}
