// The thread that does all of a process's network I/O. src/storage/remote/network-thread.ts is the other side.
import { BroadcastChannel, workerData } from "node:worker_threads";
import type { DownloadErrorKind } from "../download/errors.js";
import { Failure } from "../download/network/http.js";
import type { Greeting, Operations, Reply, Request } from "../storage/remote/protocol.js";
import { T2TError, UsageError, errorMessage } from "../support/errors.js";
import { hub } from "./hub.js";
import { Reader } from "./reading/reader.js";
import type { Service } from "./service.js";
import { Snapshot } from "./snapshot.js";
import { rememberUrl, web } from "./web.js";

/** A run ends its snapshot. This many are kept of those that were never ended. */
const SNAPSHOTS_KEPT = 32;

const ADVICE: Partial<Record<DownloadErrorKind, string>> = {
  unreachable: "Check the address, the connection and the proxy variables, then run again.",
  certificate: "Name a file with its authority's certificate in NODE_EXTRA_CA_CERTS.",
  server: "Try again later.",
  checksum: "Run again once it is complete.",
  content: "Check that the URL leads to the data itself.",
};

/** Amazon's library is large, and only S3 needs it. */
const loadS3 = (): Promise<typeof import("./s3/index.js")> => import("./s3/index.js");

async function serviceOf(path: string): Promise<Service> {
  if (path.startsWith("s3://")) return (await loadS3()).s3;
  return path.startsWith("hf://") ? hub : web;
}

async function writerOf(path: string): ReturnType<typeof loadS3> {
  if (path.startsWith("s3://")) return loadS3();
  throw new UsageError(`Cannot write to ${path}: data can be written only to a folder or to s3://.`);
}

/** The one that was used longest ago comes first. */
const snapshots = new Map<string, Snapshot>();

function snapshotOf({ snapshot: id, tmpDir }: Request): Snapshot {
  if (id === undefined) return new Snapshot(false, tmpDir);
  const snapshot = snapshots.get(id) ?? new Snapshot(true, tmpDir);
  snapshots.delete(id);
  snapshots.set(id, snapshot);
  if (snapshots.size > SNAPSHOTS_KEPT) endSnapshot(snapshots.keys().next().value!);
  return snapshot;
}

function endSnapshot(id: string): void {
  snapshots.get(id)?.spool.close();
  snapshots.delete(id);
}

async function changing(folder: string, names: string[], change: Promise<void>): Promise<void> {
  await change.finally(() => {
    for (const snapshot of snapshots.values()) for (const name of names) snapshot.forget(`${folder}/${name}`);
  });
}

type Handlers = {
  [Name in keyof Operations]: (...args: Parameters<Operations[Name]>) => Promise<ReturnType<Operations[Name]>>;
};

function handlersFor(request: Request, reader: Reader): Handlers {
  const { path } = request;
  const snapshot = snapshotOf(request);
  return {
    status: async () => snapshot.status(await serviceOf(path), path),
    list: async () => (await snapshot.list(await serviceOf(path), path))?.map(([name, { kind }]) => ({ name, kind })),
    read: async (order) =>
      reader.read({ service: await serviceOf(path), path, file: order.file }, order, snapshot, request.isReadAgain),
    async put(files) {
      const names = files.map(([, name]) => name);
      await changing(path, names, (await writerOf(path)).putAll(path, files));
    },
    remove: async (names) => changing(path, names, (await writerOf(path)).removeAll(path, names)),
    tryLock: async () => (await writerOf(path)).tryLock(path),
    unlock: async () => (await writerOf(path)).unlock(path),
    isReadOnly: async () => (await writerOf(path)).isReadOnly(path),
    questions: async () => snapshot.questions,
    endSnapshot: async () => endSnapshot(request.snapshot ?? ""),
  };
}

async function describe(error: unknown, { operation, path }: Request): Promise<string> {
  if (error instanceof T2TError) return error.message;
  const verb = ["status", "list", "read"].includes(operation) ? "read" : "write to";
  if (!(error instanceof Failure)) return `Cannot ${verb} ${path}: ${errorMessage(error)}`;
  const { status, serverCode } = error.details;
  const advice = (await serviceOf(path)).advise?.(status, serverCode, path) ?? ADVICE[error.kind] ?? "";
  return `Cannot ${verb} ${path}: ${error.message}. ${advice}`.trim();
}

async function answer(request: Request, reader: Reader): Promise<Reply> {
  for (const [name, url] of request.withheldUrls) rememberUrl(name, url);
  try {
    const handle = handlersFor(request, reader)[request.operation] as (...args: unknown[]) => Promise<unknown>;
    return { result: await handle(...request.args) };
  } catch (error) {
    const message = await describe(error, request).catch(errorMessage);
    if (error instanceof UsageError) return { error: { message, kind: "usage" } };
    return { error: { message, kind: error instanceof Failure && error.kind === "denied" ? "denied" : "other" } };
  }
}

function listen<Message>(name: string, onMessage: (message: Message) => void): BroadcastChannel {
  const channel = new BroadcastChannel(name);
  channel.onmessage = (event) => onMessage((event as { data: Message }).data);
  return channel;
}

function serve({ channel: name, beats }: Greeting): void {
  const beat = (): void => {
    Atomics.add(beats, 0, 1);
    Atomics.notify(beats, 0);
  };
  const reader = new Reader(name);
  const channel = listen<Request>(name, async (request) => {
    const pulse = setInterval(beat, 1000);
    channel.postMessage(await answer(request, reader));
    clearInterval(pulse);
    beat();
  });
  beat();
}

const { address, greeting } = workerData as { address: string; greeting: Greeting };
listen(address, serve);
serve(greeting);
