// The table of storages.
import { localStorage } from "./local.js";
import { offlineError, remoteStorage } from "./remote/remote-storage.js";
import type { Storage } from "./storage.js";

/** The storages for URLs, by their scheme, such as "s3". Any other path is local. */
export const STORAGES = new Map<string, Storage>(
  ["s3", "hf", "https", "http"].map((scheme) => [scheme, remoteStorage]),
);

export function storageOf(path: string): Storage {
  const scheme = /^([a-z][a-z\d+.-]+):\/\//.exec(path)?.[1];
  return (scheme === undefined ? undefined : STORAGES.get(scheme)) ?? localStorage;
}

export function isLocal(path: string): boolean {
  return storageOf(path) === localStorage;
}

/** For a data folder. It is reached outside any session, where a call's own option would go unseen. */
export function refuseIfOffline(path: string, { offline }: { offline?: boolean }): void {
  if (offline && !isLocal(path)) throw offlineError(path);
}
