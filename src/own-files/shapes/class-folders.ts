// A folder with a sub-folder for each class.
import { basename } from "node:path";
import { classFolderNames, readClassFolders } from "../../sources/class-folders.js";
import { filesUnder, listFolder } from "../../sources/files/find-files.js";
import { readLines } from "../../sources/lines/lines.js";
import type { TextSource } from "../../sources/text-source.js";
import { joinPath } from "../../storage/paths.js";
import { isClassName } from "../columns/names.js";
import { concatenate, rearrange } from "../../sources/rearrange.js";
import type { SampleReading } from "../description.js";
import { parsePartition } from "../files/hive.js";
import { stepsFrom } from "../files/listing.js";
import type { ClassFolders } from "./file-set.js";

/** As aclImdb's `train/unsup`, these hold texts that have no class. */
const UNLABELLED = /^(unsup|unsupervised|unlabell?ed)$/i;

/** The sub-folders of `folder` as classes, if at least `fewest` of them can be. `paths` are the files below it. */
export function classFoldersIn(folder: string, paths: readonly string[], fewest: number): ClassFolders | undefined {
  const { folders } = listFolder(folder);
  const withData = new Set(paths.map((path) => stepsFrom(folder, path)[0]));
  // An empty folder is a class with no examples. The files of any other that has no data here are another split's.
  const isOurs = (name: string): boolean => withData.has(name) || filesUnder(joinPath(folder, name)).length === 0;
  const classes = folders.filter((name) => !UNLABELLED.test(name) && isOurs(name));
  if (classes.length < fewest || !classes.every(canBeClass)) return undefined;
  // WikiExtractor fills AA, AB and so on, only to keep each folder small.
  if (paths.every((path) => /^wiki_\d+(\.|$)/.test(basename(path)))) return undefined;
  const isPlain = classes.length === folders.length && !classes.some(parsePartition);
  return isPlain ? { shape: "classes", folder } : { shape: "classes", folder, subFolders: classes };
}

/** With the sub-folders whose texts have no class, for a job that wants only the texts. */
export function withUnlabelled(files: ClassFolders): ClassFolders {
  const unlabelled = listFolder(files.folder).folders.filter((name) => UNLABELLED.test(name));
  return unlabelled.length > 0 ? { ...files, subFolders: [...subFoldersOf(files), ...unlabelled] } : files;
}

/** Of Hive's folders, `label=pos` is a class, and `year=2020` is none. */
function canBeClass(name: string): boolean {
  const partition = parsePartition(name);
  return partition === undefined || isClassName(partition[0]);
}

function classOf(subFolder: string): string {
  return parsePartition(subFolder)?.[1] || subFolder;
}

export function subFoldersOf({ folder, subFolders }: ClassFolders): string[] {
  return subFolders ?? classFolderNames(folder);
}

export function classNamesOf(files: ClassFolders): string[] {
  return subFoldersOf(files).map(classOf);
}

export function filesOfClasses(files: ClassFolders): string[] {
  return files.subFolders?.flatMap((name) => filesUnder(joinPath(files.folder, name))) ?? filesUnder(files.folder);
}

/** Spark writes many examples to a file, one on each line. */
export function usualUnitOf(files: ClassFolders): "line" | "file" {
  const first = files.subFolders?.[0];
  if (first === undefined || !parsePartition(first)) return "file";
  return filesUnder(joinPath(files.folder, first)).every((path) => /^part-\d/.test(basename(path))) ? "line" : "file";
}

export function readClasses(files: ClassFolders, { text }: SampleReading): TextSource<object> {
  const { trim, unit = usualUnitOf(files) } = text;
  if (unit === "file" && !files.subFolders) return readClassFolders(files.folder, { trim });
  const sources = subFoldersOf(files).map((name) => {
    const texts = readLines(filesUnder(joinPath(files.folder, name)), { trim, unit, keepCarriageReturns: true });
    return rearrange(texts.as("inputs"), { inputs: [0], label: [classOf(name)] });
  });
  return concatenate(sources);
}
