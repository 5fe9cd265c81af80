// The readers' way to their files. Each function here turns a failure of the storage into an error of ours.
import { openFile, statusOf } from "../../storage/files.js";
import type { FileStatus, FolderEntry, OpenFile } from "../../storage/storage.js";
import { storageOf } from "../../storage/storages.js";
import { errorCode, errorMessage, InputError, T2TError } from "../../support/errors.js";

const NOT_THERE = "there is no such file or folder. Check the path.";
const IS_FOLDER = "this is a folder, where a file is needed. Name a file in it.";
const NOT_FOLDER = "a file stands where this path needs a folder. Check the path.";

const SYSTEM_PROBLEMS: Record<string, string> = {
  ENOENT: NOT_THERE,
  ENOTDIR: NOT_FOLDER,
  EISDIR: IS_FOLDER,
  EACCES: "there is no permission to read it. Check its owner and mode.",
};

/** A system error as one of ours. */
export function unreadable(path: string, error: unknown): T2TError {
  if (error instanceof T2TError) return error;
  const problem = SYSTEM_PROBLEMS[errorCode(error) ?? ""] ?? `it cannot be read (${errorMessage(error)}).`;
  return new InputError({ file: path }, problem, { cause: error });
}

export function missingInput(path: string): InputError {
  return new InputError({ file: path }, NOT_THERE);
}

export function changedInput(path: string): InputError {
  return new InputError({ file: path }, "it changed while it was being read. Run again once it is complete.");
}

function explained<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw unreadable(path, error);
  }
}

/** Undefined if nothing is there. */
export function inputStatus(path: string): FileStatus | undefined {
  return explained(path, () => statusOf(path));
}

export function inputEntries(folder: string): FolderEntry[] {
  const entries = explained(folder, () => storageOf(folder).list(folder));
  if (entries) return entries;
  throw new InputError({ file: folder }, inputStatus(folder) ? NOT_FOLDER : NOT_THERE);
}

export function openInput(path: string): OpenFile {
  const file = explained(path, () => openFile(path));
  return {
    bytes: file.bytes,
    read: (target, position) => explained(path, () => file.read(target, position)),
    close: () => file.close(),
  };
}

/** Fills `target` with the bytes from `position` on, and returns as much of it as the file could fill. */
export function readInputInto(path: string, target: Buffer, position = 0): Buffer {
  const file = openInput(path);
  try {
    return target.subarray(0, file.read(target, position));
  } finally {
    file.close();
  }
}
