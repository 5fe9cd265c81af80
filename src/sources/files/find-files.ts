// From what a user names (a file, a folder or a glob) to a sorted list of files.
import { parse, relative, resolve, sep } from "node:path";
import { absolutePath, joinPath, parentOf, withoutSecrets } from "../../storage/paths.js";
import type { FolderEntry } from "../../storage/storage.js";
import { isLocal } from "../../storage/storages.js";
import { InputError, UsageError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";
import { isOwnOutput } from "../../support/own-output.js";
import { currentSession } from "../../support/session.js";
import { wrongPath } from "./input-errors.js";
import { inputEntries, inputStatus, isFolderOrArchive, isInArchive, storedPathOf } from "./inputs.js";
import { isWebUrl } from "../../storage/remote/urls.js";

export { formatOf } from "./formats.js";

/** Hidden files, and what file managers, editors, archivers and Spark leave beside the data. */
const LITTER =
  /^(\.|~\$)|~$|^(thumbs\.db|desktop\.ini|icon\r|__macosx|__pycache__|\$recycle\.bin|_success|_(common_)?metadata|_temporary)$/i;

/** A URL up to its first step with a wildcard, or else up to its last. The folders above need not be open to us. */
const BEFORE_GLOB = /^[^/]*\/\/[^/]*(\/[^/*?[{]*(?=\/))*/;

/** What a job writes is no input, unless it is asked for by name. */
function isOutput(folder: string, { name, kind }: FolderEntry): boolean {
  if (isOwnOutput(name)) return true;
  const { dataDir, tmpDir } = currentSession();
  return kind === "folder" && [dataDir, tmpDir].includes(joinPath(folder, name));
}

/** It compares UTF-8 bytes, whose order is that of code points. ASCII is its own bytes. */
function sortByCodePoint<Item>(items: readonly Item[], name: (item: Item) => string): Item[] {
  const keyOf = (text: string): string => (/[^\x20-\x7e]/.test(text) ? Buffer.from(text).toString("latin1") : text);
  return items
    .map((item) => ({ item, key: keyOf(name(item).replaceAll(sep, "/")) }))
    .sort((a, b) => (a.key < b.key ? -1 : Number(a.key > b.key)))
    .map(({ item }) => item);
}

/** The names of the files and folders in a folder, sorted, without litter. Links count as what they lead to. */
export function listFolder(folder: string): { files: string[]; folders: string[] } {
  currentSession().dependsOn(storedPathOf(folder));
  const listing = { files: [] as string[], folders: [] as string[] };
  for (const entry of sortByCodePoint(inputEntries(folder), ({ name }) => name)) {
    if (LITTER.test(entry.name) || isOutput(folder, entry)) continue;
    if (entry.kind === "folder") listing.folders.push(entry.name);
    else if (entry.kind === "file") listing.files.push(entry.name);
    // A link that leads nowhere may stand for data that is missing.
    else if (!inputStatus(joinPath(folder, entry.name))) throw wrongPath(joinPath(folder, entry.name), "ENOENT");
  }
  return listing;
}

/** Whether `folder`, which lies below `top`, is by way of a link one of the folders above it again. */
function leadsBackUp(folder: string, top: string): boolean {
  if (!isLocal(folder) || isInArchive(folder)) return false;
  // The version of a local folder has its inode in it.
  const version = inputStatus(folder)?.version;
  let above = folder;
  while (relative(top, above) !== "") {
    above = parentOf(above);
    if (inputStatus(above)?.version === version) return true;
  }
  return false;
}

/** All files in a folder and below it, sorted. */
export function filesUnder(top: string): string[] {
  const walk = (folder: string): string[] => {
    const { files, folders } = listFolder(folder);
    if (leadsBackUp(folder, top)) return [];
    return files.map((name) => joinPath(folder, name)).concat(folders.flatMap((name) => walk(joinPath(folder, name))));
  };
  return sortByCodePoint(walk(top), String);
}

/**
 * The absolute paths of a file, of all files in a folder and below it, or of the files that a glob such as
 * `data/*.csv` matches, sorted by code point. Hidden files, system litter and our own output are left out. No match is an error.
 * A path may lead into a zip or tar archive: `data.zip/**` gives paths such as `data.zip/train.csv`.
 */
export function findFiles(fileGlobOrFolder: string): Promise<string[]> {
  return listMatches(fileGlobOrFolder, { opensArchive: false });
}

/** As `findFiles`, for a flag that names what to read. An archive that it names counts as a folder. */
export function findInputFiles(fileGlobOrFolder: string): Promise<string[]> {
  return listMatches(fileGlobOrFolder, { opensArchive: true });
}

async function listMatches(fileGlobOrFolder: string, { opensArchive }: { opensArchive: boolean }): Promise<string[]> {
  if (typeof fileGlobOrFolder !== "string" || fileGlobOrFolder === "") {
    throw new UsageError(`Expected a file, a glob or a folder, but got ${showValue(fileGlobOrFolder)}.`);
  }
  const path = absolutePath(fileGlobOrFolder);
  const kind = opensArchive && isFolderOrArchive(path) ? "folder" : inputStatus(path)?.kind;
  if (kind === "file" || kind === "stream") return [path];
  const files = kind === "folder" ? filesUnder(path) : await matchGlob(path);
  if (files.length > 0) return files;
  throw new InputError({ file: withoutSecrets(fileGlobOrFolder) }, whyNoFiles(path, kind === "folder"));
}

function whyNoFiles(path: string, isFolder: boolean): string {
  if (isFolder) return "there are no files in this folder. Check the path.";
  if (isWebUrl(path) && !isInArchive(path))
    return "the server has no such file. Check the URL. A web server lists no folders, so name each file by itself.";
  return "there is no such file or folder, and no file matches. Check the path.";
}

/** Cuts a glob into the folders that exist, which are taken as they are spelled (even "data [old]"), and the rest. */
function splitGlob(path: string): { base: string; steps: string[] } {
  let base = isLocal(path) ? parse(path).root : BEFORE_GLOB.exec(path)![0];
  const steps = path
    .slice(base.length)
    .split(isLocal(path) ? sep : "/")
    .filter(Boolean);
  while (steps.length > 1 && isFolderOrArchive(joinPath(base, steps[0]))) {
    base = joinPath(base, steps.shift()!);
  }
  return { base, steps };
}

async function matchGlob(path: string): Promise<string[]> {
  const { base, steps } = splitGlob(path);
  if (steps.length === 0 || !isFolderOrArchive(base)) return [];
  const { globSync } = await import("tinyglobby");
  // The library knows only local paths. It walks an imaginary folder, whose listings come from the storage.
  const imaginary = resolve("/glob");
  const list = (listed: string): object[] => {
    const folder = joinPath(base, ...relative(imaginary, listed).split(sep));
    currentSession().dependsOn(storedPathOf(folder));
    if (leadsBackUp(folder, base)) return [];
    return inputEntries(folder)
      .filter((entry) => steps.includes(entry.name) || !isOutput(folder, entry))
      .map(({ name, kind }) => ({
        name,
        isFile: () => kind === "file",
        isDirectory: () => kind === "folder",
        isSymbolicLink: () => false,
      }));
  };
  // Parentheses are common in file names, and extended globs are not.
  const pattern = steps.join("/").replace(/[()]|^!/g, "\\$&");
  const matches = globSync(pattern, { cwd: imaginary, expandDirectories: false, fs: { readdirSync: list as never } });
  const isWanted = (name: string): boolean => !LITTER.test(name) || name.startsWith(".") || steps.includes(name);
  const wanted = matches.filter((match) => match.split("/").every(isWanted));
  return sortByCodePoint(wanted, String).map((match) => joinPath(base, match));
}
