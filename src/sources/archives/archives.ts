// Tells which paths lead into an archive, and opens it.
import { openFile, readBytes, statusOf } from "../../storage/files.js";
import type { FileStatus } from "../../storage/storage.js";
import { refuseLfsPointer } from "../files/input-errors.js";
import type { Archive } from "./archive.js";
import { openTar } from "./tar.js";
import { openZip } from "./zip.js";

/** Only its name makes a file an archive, since a spreadsheet is a zip file too. */
const ARCHIVE_NAME = /\.(zip|tar|tar\.(gz|bz2|xz|zst)|tgz|tbz2?|txz|tzst)(?=$|[\\/])/gi;
const ARCHIVES_KEPT = 4;
const MAX_POINTER_BYTES = 1024;

export interface ArchivePlace {
  /** The archive's own path. */
  path: string;
  status: FileStatus;
  /** The rest of the path, which is empty for the archive itself. */
  inside: string;
}

/** The last archives that were opened. An entry never changes, and is used only while its file has not. */
const kept = new Map<string, { version: string; archive: Archive }>();

/** Undefined for a path that is no archive, and is in none. */
export function archivePlaceOf(path: string): ArchivePlace | undefined {
  if (path.search(ARCHIVE_NAME) < 0) return undefined;
  for (const found of path.matchAll(ARCHIVE_NAME)) {
    const end = found.index + found[0].length;
    const status = statusOf(path.slice(0, end));
    if (status?.kind === "file") return { path: path.slice(0, end), status, inside: path.slice(end + 1) };
  }
  return undefined;
}

export function openArchive({ path, status }: ArchivePlace): Archive {
  const known = kept.get(path);
  if (known?.version === status.version) return known.archive;
  if (status.bytes < MAX_POINTER_BYTES) refuseLfsPointer(path, readBytes(path));
  const archive = /\.zip$/i.test(path) ? openZip(path, () => openFile(path)) : openTar(path, status.bytes);
  kept.set(path, { version: status.version, archive });
  if (kept.size > ARCHIVES_KEPT) kept.delete(kept.keys().next().value!);
  return archive;
}
