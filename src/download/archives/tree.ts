// Writes an archive's members into a folder, and nowhere else.
import {
  closeSync,
  cpSync,
  existsSync,
  linkSync,
  lstatSync,
  mkdirSync,
  openSync,
  rmSync,
  statSync,
  symlinkSync,
} from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { setImmediate } from "node:timers/promises";
import { errorCode, errorMessage } from "../../support/errors.js";
import { unlessMissing, withoutForbidden, writeAll } from "../../support/files.js";
import { ArchiveError } from "../errors.js";
import { type Member, chunksOf } from "./member.js";

type Pause = () => Promise<void>;

/**
 * Files are written synchronously, for speed. The function that this returns yields to the event loop every 50 ms, so
 * that downloads, locks and signals are still served.
 */
export function periodicPause(signal?: AbortSignal): Pause {
  let last = Date.now();
  return async () => {
    signal?.throwIfAborted();
    if (Date.now() - last < 50) return;
    await setImmediate();
    last = Date.now();
  };
}

export async function writeMember(path: string, member: Member, pause: Pause): Promise<void> {
  const descriptor = openSync(path, "wx", member.executable ? 0o777 : 0o666);
  try {
    if (Buffer.isBuffer(member.content)) return writeAll(descriptor, member.content);
    for await (const chunk of chunksOf(member)) {
      await pause();
      writeAll(descriptor, chunk);
    }
  } finally {
    closeSync(descriptor);
  }
}

/** The folder being filled. Symbolic links are made last, so that nothing is ever written through one. */
export class Tree {
  readonly #folders = new Set<string>();
  readonly #symlinks: Member[] = [];

  constructor(
    readonly archive: string,
    readonly root: string,
  ) {}

  async add(member: Member, pause: Pause): Promise<void> {
    const path = this.#inside(this.root, member.name, member);
    const create = async (): Promise<void> => {
      if (member.type === "file") await writeMember(path, member, pause);
      else this.#hardLink(this.#inside(this.root, member.linkTarget!, member), path);
    };
    try {
      if (member.type === "folder") return this.#makeFolder(path);
      if (path === this.root) throw this.#refusal(member, "has no name");
      this.#makeFolder(dirname(path));
      if (member.type === "symlink") {
        this.#symlinks.push(member);
        return;
      }
      await create().catch((error: unknown) => {
        if (errorCode(error) !== "EEXIST") throw error;
        // Of two members with one name, the later one is the newer.
        if (member.type === "hardlink" && this.#inside(this.root, member.linkTarget!, member) === path) return;
        rmSync(path);
        return create();
      });
    } catch (error) {
      if (!/^(EEXIST|ENOTDIR|ENOENT|ENAMETOOLONG|EINVAL|ERR_FS_EISDIR)$/.test(errorCode(error) ?? "")) throw error;
      throw this.#refusal(member, `cannot be created (${errorCode(error)})`);
    }
  }

  /**
   * Makes the symbolic links. Each lies in a real folder, because all folders were made before the first link. Each
   * target is normalised, so that its `..` parts come first and pass through real folders only. A chain of such links
   * therefore cannot lead out of the root.
   */
  addSymlinks(): void {
    for (const member of this.#symlinks) {
      const path = this.#inside(this.root, member.name, member);
      const target = this.#inside(dirname(path), member.linkTarget!, member);
      if (unlessMissing(() => lstatSync(path))?.isDirectory())
        throw this.#refusal(member, "is both a link and a folder");
      rmSync(path, { force: true });
      try {
        symlinkSync(relative(dirname(path), target) || ".", path);
      } catch (error) {
        // Windows keeps symbolic links for administrators.
        if (errorCode(error) !== "EPERM") throw this.#refusal(member, `cannot be created (${errorMessage(error)})`);
        if (existsSync(target)) cpSync(target, path, { recursive: true });
      }
    }
  }

  #hardLink(target: string, path: string): void {
    try {
      linkSync(target, path);
    } catch (error) {
      // Some file systems have no hard links.
      if (!["EPERM", "ENOTSUP"].includes(errorCode(error) ?? "") || !statSync(target).isFile()) throw error;
      cpSync(target, path);
    }
  }

  #makeFolder(path: string): void {
    if (!this.#folders.has(path)) mkdirSync(path, { recursive: true });
    this.#folders.add(path);
  }

  /**
   * Resolves `name` against the folder `from`, and refuses a path outside the root. Backslashes and drive letters are
   * understood on every system, so that an archive unpacks to the same files on all of them.
   */
  #inside(from: string, name: string, member: Member): string {
    const parts = name.split(/[\\/]/).map((part) => (process.platform === "win32" ? withoutForbidden(part) : part));
    const path = join(from, ...parts);
    const isAbsolute = /^([\\/]|[a-z]:[\\/])/i.test(name);
    if (!isAbsolute && !name.includes("\0") && (path === this.root || path.startsWith(this.root + sep))) return path;
    const how = name === member.name ? "lies" : `links to ${JSON.stringify(name)},`;
    throw this.#refusal(member, `${how} outside the folder that it is unpacked in`);
  }

  #refusal(member: Member, problem: string): ArchiveError {
    return new ArchiveError(
      { file: this.archive },
      `its entry ${JSON.stringify(member.name)} ${problem}. Nothing was extracted; iterArchive can read its files without that.`,
    );
  }
}
