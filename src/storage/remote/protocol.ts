// What a thread and the thread of the network (src/remote/thread.ts) say to each other.
import type { FileStatus, FolderEntry } from "../storage.js";

export interface RemoteFile extends FileStatus {
  /** What the service needs, beside the path and the version, to fetch the very same bytes. It is never a secret. */
  revision?: string;
  /** False if the server sends the file only as a whole. */
  hasRanges?: boolean;
}

export interface ReadOrder {
  file: RemoteFile;
  /** In shared memory. It is filled whole. */
  target: Uint8Array;
  position: number;
  /** Where the reader is going to stop, if it knows. */
  end?: number;
}

/** A question that was put within a snapshot. */
export type Question = [operation: "status" | "list", path: string];

/** Each takes a path, and then these arguments. */
export interface Operations {
  status(): RemoteFile | undefined;
  list(): FolderEntry[] | undefined;
  read(order: ReadOrder): void;
  /** The path is the folder that the files go into. */
  put(files: [localFile: string, name: string][]): void;
  remove(names: string[]): void;
  /** The path is a claim in a lock's folder. The answer is the name of the claim that has the lock, if that is another. */
  tryLock(): string | undefined;
  unlock(): void;
  isReadOnly(): boolean;
  /** The path is not used by these. */
  questions(): Question[];
  endSnapshot(): void;
}

export interface Context {
  /** Questions with the same snapshot get the same answers. Without one, the server is asked each time. */
  snapshot: string | undefined;
  tmpDir: string | undefined;
  /** Whether what is read now will be read again within the snapshot. */
  isReadAgain: boolean;
}

export interface Request extends Context {
  operation: keyof Operations;
  path: string;
  args: unknown[];
  withheldUrls: [name: string, url: string][];
}

export interface Reply {
  result?: unknown;
  error?: { message: string; kind: "usage" | "denied" | "other" };
}

/** A thread's first message. */
export interface Greeting {
  /** The name of the broadcast channel for its requests and their replies. */
  channel: string;
  /** It counts up when the channel is open, with each reply, and every second while a request is worked on. */
  beats: Int32Array;
}
