// The storage behind s3://, hf://, https:// and http://. It only passes each call on: src/remote does the work.
import { posix } from "node:path";
import { isOffline } from "../../support/session.js";
import type { OpenFile, Storage } from "../storage.js";
import { RemoteError } from "./error.js";
import { askNetworkThread } from "./network-thread.js";
import type { Operations, RemoteFile } from "./protocol.js";
import { contextOf, currentRun } from "./snapshots.js";
import { publicName } from "./urls.js";

const TRANSFER_BYTES = 2 ** 22;

/** Bytes come from the other thread through this. */
let transfer: Uint8Array | undefined;

export function offlineError(path: string): RemoteError {
  return new RemoteError(`Cannot reach ${path}: the network is switched off (T2T_OFFLINE or --offline).`);
}

function ask<Operation extends keyof Operations>(
  operation: Operation,
  path: string,
  ...args: Parameters<Operations[Operation]>
): ReturnType<Operations[Operation]> {
  const run = currentRun();
  // Whoever looks upwards from a dataset on the Hub comes to paths that name none. Nothing is there.
  const name = path.startsWith("hf://") ? path : publicName(path);
  if (run.offline || isOffline()) throw offlineError(name);
  return askNetworkThread(contextOf(run), operation, name, ...args);
}

/** It holds nothing open. Each read asks for the version that the file had at first. */
function openVersion(path: string, file: RemoteFile): OpenFile {
  return {
    bytes: file.bytes,
    read(target, position, end) {
      transfer ??= new Uint8Array(new SharedArrayBuffer(TRANSFER_BYTES));
      const length = Math.max(0, Math.min(target.length, file.bytes - position));
      const stop = end ?? (length > TRANSFER_BYTES ? position + length : undefined);
      for (let at = 0; at < length; at += TRANSFER_BYTES) {
        const part = transfer.subarray(0, length - at);
        ask("read", path, { file, target: part, position: position + at, end: stop });
        target.set(part, at);
      }
      return length;
    },
    close() {},
  };
}

const folderOf = (path: string): string => path.slice(0, path.lastIndexOf("/"));

export const remoteStorage: Required<Omit<Storage, "flush">> = {
  status: (path) => ask("status", path),

  list: (folder) => ask("list", folder),

  open(given) {
    const path = publicName(given);
    const file = ask("status", path);
    if (file?.kind === "file") return openVersion(path, file);
    const [code, problem] = file ? ["EISDIR", "it is a folder"] : ["ENOENT", "there is no such file"];
    throw Object.assign(new Error(`${code}: ${problem}, open '${path}'`), { code, path, syscall: "open" });
  },

  put: (localFile, path) => remoteStorage.putAll(folderOf(path), [[localFile, posix.basename(path)]]),

  putAll: (folder, files) => ask("put", folder, files),

  remove: (path) => remoteStorage.removeAll(folderOf(path), [posix.basename(path)]),

  removeAll: (folder, names) => ask("remove", folder, names),

  tryLock: (claim) => ask("tryLock", claim),

  unlock: (claim) => ask("unlock", claim),

  isReadOnly: (folder) => ask("isReadOnly", folder),
};
