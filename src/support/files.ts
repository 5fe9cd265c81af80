import { randomBytes } from "node:crypto";
import {
  appendFileSync,
  closeSync,
  fsyncSync,
  openSync,
  readFileSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeSync,
} from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { UsageError, errorCode } from "./errors.js";

/** An absolute path, with a leading `~` expanded: shells leave it alone in `--flag=~/folder`. */
export function resolvePath(path: string): string {
  if (/^[a-z][a-z\d+.-]+:\/\//i.test(path)) {
    const withoutSecrets = path.replace(/\/\/.*@/s, "//").replace(/\?.*/s, "");
    throw new UsageError(`${withoutSecrets} is a URL, and a path is needed. Mount that storage, or copy its files.`);
  }
  return resolve(path.replace(/^~(?=$|[\\/])/, () => homedir()));
}

export function uniqueSuffix(): string {
  return randomBytes(6).toString("hex");
}

/** A hidden name beside `path`, on the same file system, so that a rename to `path` is atomic. */
export function temporaryPathFor(path: string): string {
  // The name has at most 64 characters, however long that of `path` is.
  const start = [...basename(path)].slice(0, 46).join("");
  return join(dirname(path), `.${start}.${uniqueSuffix()}.tmp`);
}

export function writeAll(descriptor: number, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length;) at += writeSync(descriptor, bytes, at, Math.min(bytes.length - at, 2 ** 30));
}

/** Fills `target` from `position` on. Returns the bytes read, which are fewer only at the end of the file. */
export function readInto(descriptor: number, target: Uint8Array, position: number): number {
  let filled = 0;
  while (filled < target.length) {
    const read = readSync(descriptor, target, filled, Math.min(target.length - filled, 2 ** 30), position + filled);
    if (read === 0) break;
    filled += read;
  }
  return filled;
}

/** Adds the path to a system error on a descriptor, which does not say which file, or which disk, it is about. */
export function namingFile<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    const system = error as NodeJS.ErrnoException;
    if (system?.syscall && system.path === undefined)
      Object.assign(system, { path, message: `${system.message} '${path}'` });
    throw error;
  }
}

export function withFile<T>(path: string, flags: string, use: (descriptor: number) => T): T {
  const descriptor = openSync(path, flags);
  try {
    return namingFile(path, () => use(descriptor));
  } finally {
    closeSync(descriptor);
  }
}

const BUSY_WAITS_MS = [10, 20, 50, 100, 200, 500, 1000, 2000];

/** A rename that waits out Windows' refusal while another program, such as a virus scanner, has either path open. */
export function renameOver(from: string, to: string): void {
  for (const wait of process.platform === "win32" ? BUSY_WAITS_MS : []) {
    try {
      return renameSync(from, to);
    } catch (error) {
      if (!["EPERM", "EACCES", "EBUSY"].includes(errorCode(error) ?? "")) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, wait);
    }
  }
  renameSync(from, to);
}

/** A file's name with `_` for each character that Windows forbids. There, `a:b` would be a hidden stream of `a`. */
export function withoutForbidden(name: string): string {
  return name.replace(/[\p{Cc}<>:"|?*]/gu, "_");
}

/** Readers see the old file or the whole new one. With `sync` (the default), that holds after a power cut too. */
export function writeFileAtomic(path: string, content: string | Uint8Array, { sync = true } = {}): void {
  const temporary = temporaryPathFor(path);
  try {
    withFile(temporary, "wx", (descriptor) => {
      writeAll(descriptor, typeof content === "string" ? Buffer.from(content) : content);
      if (sync) fsyncSync(descriptor);
    });
    renameOver(temporary, path);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw error;
  }
}

/** As {@link writeFileAtomic}, for a path that a user named: a link, a pipe or a device is written through, and stays. */
export function writeUsersFile(path: string, content: string | Uint8Array): void {
  const there = unlessMissing(() => statSync(path));
  if (there && (!there.isFile() || /^\/(dev\/(stdout|stderr|fd)|proc)\b/.test(path))) appendFileSync(path, content);
  else writeFileAtomic(there ? realpathSync(path) : path, content);
}

/** Makes the renames in a folder durable. Windows and some network file systems have no such call. */
export function syncFolder(path: string): void {
  try {
    withFile(path, "r", fsyncSync);
  } catch (error) {
    if (!["EISDIR", "EPERM", "EINVAL", "ENOTSUP"].includes(errorCode(error) ?? "")) throw error;
  }
}

/** The result of `read`, or undefined if what it opens is not there. */
export function unlessMissing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (errorCode(error) === "ENOENT" || errorCode(error) === "ENOTDIR") return undefined;
    throw error;
  }
}

export function readTextIfPresent(path: string): string | undefined {
  return unlessMissing(() => readFileSync(path, "utf8"));
}
