// The readers' way to their files, which are on a storage or in an archive. A failure comes as an error of ours.
import { basename } from "node:path";
import { openFile, statusOf, withOpenFile } from "../../storage/files.js";
import type { FileStatus, FolderEntry, OpenFile } from "../../storage/storage.js";
import { storageOf } from "../../storage/storages.js";
import { plural } from "../../support/format.js";
import { currentSession } from "../../support/session.js";
import type { Member } from "../archives/archive.js";
import { archivePlaceOf, openArchive, type ArchivePlace } from "../archives/archives.js";
import { unreadable, wrongPath } from "./input-errors.js";

function explained<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw unreadable(path, error);
  }
}

function placeInArchive(path: string): ArchivePlace | undefined {
  const place = explained(path, () => archivePlaceOf(path));
  return place?.inside ? place : undefined;
}

export function isInArchive(path: string): boolean {
  return placeInArchive(path) !== undefined;
}

/** Whether a path can be listed: it is a folder, an archive, or a folder in one. */
export function isFolderOrArchive(path: string): boolean {
  return explained(path, () => archivePlaceOf(path))?.inside === "" || inputStatus(path)?.kind === "folder";
}

/** The file or folder that a job depends on when it reads `path`. For a member, that is its archive. */
export function storedPathOf(path: string): string {
  return placeInArchive(path)?.path ?? path;
}

/** Undefined if nothing is there. A member has the version and the times of its archive. */
export function inputStatus(path: string): FileStatus | undefined {
  return explained(path, () => {
    const place = placeInArchive(path);
    if (!place) return statusOf(path);
    const archive = openArchive(place);
    const member = archive.member(place.inside);
    if (member) return { ...place.status, bytes: member.bytes };
    return archive.hasFolder(place.inside) ? { ...place.status, kind: "folder", bytes: 0 } : undefined;
  });
}

export function inputEntries(folder: string): FolderEntry[] {
  const entries = explained(folder, () => {
    const place = archivePlaceOf(folder);
    if (!place) return storageOf(folder).list(folder);
    const archive = openArchive(place);
    if (archive.links > 0)
      currentSession().notice(`Left out ${plural(archive.links, "link")} in ${basename(place.path)}.`);
    return archive.list(place.inside);
  });
  if (entries) return entries;
  throw wrongPath(folder, inputStatus(folder) ? "ENOTDIR" : "ENOENT");
}

/** Undefined for a path that is in no archive. */
export function memberAt(path: string): Member | undefined {
  const place = placeInArchive(path);
  if (!place) return undefined;
  const archive = explained(path, () => openArchive(place));
  const member = archive.member(place.inside);
  if (member) return member;
  throw wrongPath(path, archive.hasFolder(place.inside) ? "EISDIR" : "ENOENT");
}

/** Opens a file that is in no archive. */
export function openStoredFile(path: string): OpenFile {
  const file = explained(path, () => openFile(path));
  return {
    bytes: file.bytes,
    read: (target, position, end) => explained(path, () => file.read(target, position, end)),
    close: () => file.close(),
  };
}

/** Fills `target` from `position` on in a file that is in no archive, and returns as much of it as was filled. */
export function readStoredInto(path: string, target: Buffer, position = 0): Buffer {
  return explained(path, () => withOpenFile(path, (file) => target.subarray(0, file.read(target, position))));
}

/** The whole of a file, if that is quick to get and smaller than `space`, which may be used to hold it. */
export function readIfSmall(path: string, space: Buffer): Buffer | undefined {
  const member = memberAt(path);
  const bytes = member ? explained(path, () => member.whole()) : readStoredInto(path, space);
  return bytes && bytes.length < space.length ? bytes : undefined;
}

/** Up to `bytes` of the start of a file. A large member of an archive may give fewer. */
export function readStart(path: string, bytes: number): Buffer {
  const member = memberAt(path);
  if (!member) return readStoredInto(path, Buffer.allocUnsafe(bytes));
  return explained(path, () => member.whole() ?? member.head()).subarray(0, bytes);
}
