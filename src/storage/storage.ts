// The seam between the package and the place where bytes live. Inputs and published data go through it. Work folders,
// locks and the cache of downloads are always on a local or shared disk, and use `node:fs`.
//
// The methods do not return promises, because released functions such as `builderFromDirectory` and
// `classFolderNames` do not. The storage on the network (./remote) waits for a thread of its own.

export interface FileStatus {
  /** A "stream" is a pipe or a device, which can be read only once. */
  kind: "file" | "folder" | "stream";
  bytes: number;
  /** Differs whenever the file is replaced or written to. */
  version: string;
  /** When its content last changed, in milliseconds since 1970. A program can set this. */
  modifiedAt: number;
  /** When anything about it last changed. No program can set this back. */
  changedAt: number;
}

export interface FolderEntry {
  name: string;
  /** What a link leads to counts, and a link that leads nowhere is a "stream". */
  kind: FileStatus["kind"];
}

export interface OpenFile {
  /** The file's size when it was opened. */
  readonly bytes: number;
  /**
   * Fills `target` from `position` on. Returns the bytes read, which are fewer only at the end of the file. A caller
   * that will go on reading up to `end` says so, and a storage may then fetch ahead.
   */
  read(target: Uint8Array, position: number, end?: number): number;
  close(): void;
}

/** A path that is not there gives undefined where the type allows it, and else an error with the code ENOENT. */
export interface Storage {
  status(path: string): FileStatus | undefined;
  list(folder: string): FolderEntry[] | undefined;
  open(path: string): OpenFile;
  /** Moves a finished local file to `path`, and makes the folders on the way. Readers see all of it or none. */
  put(localFile: string, path: string): void;
  /** Does nothing if the file is not there. */
  remove(path: string): void;
  /** Makes the changes to a folder outlast a power cut, for a storage that does not do so by itself. */
  flush?(folder: string): void;
  /** As `put` and `remove` for each file, in any order, on a storage that is quicker with many at once. */
  putAll?(folder: string, files: [localFile: string, name: string][]): void;
  removeAll?(folder: string, names: string[]): void;
  /**
   * For a storage that machines share without sharing a disk. `claim` is a new name in the lock's folder. Returns the
   * name of the claim that has the lock, or undefined if this one has it now.
   */
  tryLock?(claim: string): string | undefined;
  unlock?(claim: string): void;
  isReadOnly?(folder: string): boolean;
}
