// The files that one value of `--from` stands for.
import { findInputFiles } from "../../sources/files/find-files.js";
import { inputStatus } from "../../sources/files/inputs.js";
import { absolutePath, parentOf } from "../../storage/paths.js";
import { sideFilesAmong } from "./side-files.js";

export interface Listing {
  /** The data files, sorted. */
  paths: string[];
  /** What lies beside them and is no data, such as a README. */
  sideFiles: string[];
  /** Set if the files are all that is in this folder and below it. */
  folder?: string;
  /** Whether the user named this very file, and no glob or folder led to it. */
  isNamed: boolean;
}

export async function listingOf(pattern: string): Promise<Listing> {
  const all = await findInputFiles(pattern);
  const given = absolutePath(pattern);
  if (all.length === 1 && all[0] === given) return { paths: all, sideFiles: [], isNamed: true };

  const sideFiles = sideFilesAmong(all);
  const paths = all.filter((path) => !sideFiles.has(path));
  const listing = { paths, sideFiles: [...sideFiles], isNamed: false };
  const kind = inputStatus(given)?.kind;
  if (kind === "folder") return { ...listing, folder: given };
  // An archive usually wraps its content in one folder.
  return kind === "file" ? { ...listing, folder: commonFolder(paths) } : listing;
}

function isBelow(path: string, folder: string): boolean {
  return path.startsWith(folder) && (/[\\/]$/.test(folder) || /[\\/]/.test(path.charAt(folder.length)));
}

/** The innermost folder that holds all the files. */
export function commonFolder(paths: readonly string[]): string {
  let folder = parentOf(paths[0]);
  for (const path of paths) {
    while (!isBelow(path, folder) && parentOf(folder) !== folder) folder = parentOf(folder);
  }
  return folder;
}

/** The names on the way from a folder to a file below it, the file's own last. */
export function stepsFrom(folder: string, path: string): string[] {
  return path.slice(folder.length).split(SEPARATOR).filter(Boolean);
}

const SEPARATOR = process.platform === "win32" ? /[\\/]/ : "/";
