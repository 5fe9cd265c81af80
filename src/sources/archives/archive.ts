// An archive as a folder that can be read: `data.zip/train.csv` is the member `train.csv` of `data.zip`.
import type { FolderEntry } from "../../storage/storage.js";
import { InputError } from "../../support/errors.js";
import { formatBytes, formatCount, showValue } from "../../support/format.js";

/** A file in an archive. */
export interface Member {
  bytes: number;
  blocks(): AsyncGenerator<Buffer, void>;
  /** All of a small member, or undefined if that takes a stream. */
  whole(): Buffer | undefined;
  /** Some of its first bytes, to tell its format by. */
  head(): Buffer;
}

const MAX_MEMBERS = 1_000_000;
const MAX_NAME_LENGTH = 1024;
/** Text packs to a tenth or so. An archive that grows by far more, and past this size, is made to fill the disk. */
const MAX_GROWTH = 200;
const HARMLESS_BYTES = 1e9;

export function overLimit(archive: string, problem: string): InputError {
  return new InputError({ file: archive }, `${problem}. If you trust it, unpack it and name its folder.`);
}

export function checkMemberCount(archive: string, count: number): void {
  if (count > MAX_MEMBERS)
    throw overLimit(archive, `it has more than the limit of ${formatCount(MAX_MEMBERS)} members`);
}

export function checkGrowth(archive: string, packedBytes: number, bytes: number): void {
  if (bytes <= Math.max(HARMLESS_BYTES, MAX_GROWTH * packedBytes)) return;
  throw overLimit(
    archive,
    `it unpacks to ${formatBytes(bytes)} or more, over the limit of ${MAX_GROWTH} times its size`,
  );
}

export function damagedArchive(archive: string, cause: string): InputError {
  const problem = `it cannot be read as an archive: ${cause.replace(/\p{Cc}/gu, " ").slice(0, 200)}.`;
  return new InputError({ file: archive }, `${problem} If it is cut short, copy or download it again.`);
}

export class Archive {
  /** By name, with `/` between its steps. */
  readonly members = new Map<string, Member>();
  /** The count of symbolic links, which are left out. */
  links = 0;
  /** The top one is "". */
  private readonly folders = new Map<string, Map<string, FolderEntry["kind"]>>([["", new Map()]]);

  constructor(private readonly path: string) {}

  /** As when it is unpacked, a later member replaces an earlier one of its name. */
  add(name: string, member: Member): void {
    const steps = stepsOf(name);
    if (steps.length === 0 || steps.includes("..") || name.length > MAX_NAME_LENGTH) {
      throw damagedArchive(this.path, `${showValue(name)} is no name for a file inside it`);
    }
    this.members.set(steps.join("/"), member);
    for (const [depth, step] of steps.entries()) {
      const folder = steps.slice(0, depth).join("/");
      if (!this.folders.has(folder)) this.folders.set(folder, new Map());
      const entries = this.folders.get(folder)!;
      const kind = depth === steps.length - 1 ? "file" : "folder";
      if ((entries.get(step) ?? kind) !== kind)
        throw damagedArchive(this.path, `${showValue(step)} is a file and a folder`);
      entries.set(step, kind);
    }
  }

  member(name: string): Member | undefined {
    return this.members.get(stepsOf(name).join("/"));
  }

  hasFolder(name: string): boolean {
    return this.folders.has(stepsOf(name).join("/"));
  }

  list(folder: string): FolderEntry[] | undefined {
    const entries = this.folders.get(stepsOf(folder).join("/"));
    return entries && Array.from(entries, ([name, kind]) => ({ name, kind }));
  }
}

function stepsOf(name: string): string[] {
  return name.split(/[\\/]/).filter((step) => step !== "" && step !== ".");
}
