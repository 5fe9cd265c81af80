// What each kind of URL has to offer. ./thread.ts has the table of them.
import type { HttpResponse } from "../download/network/http.js";
import type { RemoteFile } from "../storage/remote/protocol.js";
import type { Snapshot } from "./snapshot.js";

export type Listing = [name: string, file: RemoteFile][];

/** A failure is thrown as a `Failure`, if it is the server's or the network's. */
export interface Service {
  status(path: string, snapshot: Snapshot): Promise<RemoteFile | undefined>;
  /** Undefined if there is no such folder. A service without it has no folders. */
  list?(folder: string, snapshot: Snapshot): Promise<Listing | undefined>;
  /**
   * One attempt to fetch the file, or the `range` of it. `use` gets only a successful response that is known to be of
   * this version of the file.
   */
  fetch<T>(path: string, file: RemoteFile, range: string | undefined, use: ResponseUser<T>): Promise<T>;
  /** The way out of a failure, if the service knows a better one than the usual. */
  advise?(status: number | undefined, serverCode: string | undefined, path: string): string | undefined;
}

export type ResponseUser<T> = (response: HttpResponse) => Promise<T>;

export const FOLDER: RemoteFile = { kind: "folder", bytes: 0, version: "", modifiedAt: 0, changedAt: 0 };

/** `modified` is a date in any form. Only its whole seconds count, since headers have no more. */
export function remoteFile(bytes: number, version: string, modified?: string): RemoteFile {
  const time = Math.floor((Date.parse(modified ?? "") || 0) / 1000) * 1000;
  return { kind: "file", bytes, version, modifiedAt: time, changedAt: time };
}

/** The folder that a path is in, and its name there. */
export function splitPath(path: string): [folder: string, name: string] {
  const slash = path.lastIndexOf("/");
  return [path.slice(0, slash), path.slice(slash + 1)];
}
