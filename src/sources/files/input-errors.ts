// What is said when an input cannot be read at all.
import { errorCode, errorMessage, InputError, T2TError } from "../../support/errors.js";

const SYSTEM_PROBLEMS: Record<string, string> = {
  ENOENT: "there is no such file or folder. Check the path.",
  ENOTDIR: "a file stands where this path needs a folder. Check the path.",
  EISDIR: "this is a folder, where a file is needed. Name a file in it.",
  EACCES: "there is no permission to read it. Check its owner and mode.",
};

/** A system error as one of ours. */
export function unreadable(path: string, error: unknown): T2TError {
  if (error instanceof T2TError) return error;
  const problem = SYSTEM_PROBLEMS[errorCode(error) ?? ""] ?? `it cannot be read (${errorMessage(error)}).`;
  return new InputError({ file: path }, problem, { cause: error });
}

/** The error that the system would give. */
export function wrongPath(path: string, code: "ENOENT" | "ENOTDIR" | "EISDIR"): InputError {
  return new InputError({ file: path }, SYSTEM_PROBLEMS[code]);
}

/** How the small file starts that Git puts in the place of a large one. */
export const LFS_POINTER = /^version https:\/\/git-lfs\.github\.com\/spec\/v1\r?\n(ext-.*\n)*oid /;

export function refuseLfsPointer(path: string, head: Buffer): void {
  if (!LFS_POINTER.test(head.toString("latin1", 0, 256))) return;
  const problem =
    "this is a Git LFS pointer, which stands for a file that was not fetched. Run `git lfs pull` in its repository.";
  throw new InputError({ file: path }, problem);
}

export function changedInput(path: string): InputError {
  return new InputError({ file: path }, "it changed while it was being read. Run again once it is complete.");
}

/** A library's own words on a broken file, which may quote any of its bytes. */
export function shortCause(error: unknown): string {
  return errorMessage(error)
    .replace(/\p{Cc}/gu, " ")
    .slice(0, 200)
    .toWellFormed();
}
