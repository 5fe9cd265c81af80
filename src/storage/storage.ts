// The seam between the package and the place where bytes live. Inputs and published data go through it. Work folders,
// locks and the cache of downloads are always on a local or shared disk, and use `node:fs`.
//
// The methods do not return promises, because released functions such as `builderFromDirectory` and
// `classFolderNames` do not. A storage on the network has to wait for a thread of its own.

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
  /** Fills `target` from `position` on. Returns the bytes read, which are fewer only at the end of the file. */
  read(target: Uint8Array, position: number): number;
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
}
