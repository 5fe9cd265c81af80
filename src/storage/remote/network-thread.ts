// The way to the thread that does all of a process's network I/O (src/remote/thread.ts). The caller sleeps until it
// answers. A job's workers share that thread, and with it the credentials, the connections and the versions seen.
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { BroadcastChannel, SHARE_ENV, Worker, receiveMessageOnPort, type MessagePort } from "node:worker_threads";
import { threadLimits } from "../../../encoders/platform/address-space.js";
import { UsageError } from "../../support/errors.js";
import { uniqueSuffix } from "../../support/files.js";
import { RemoteError } from "./error.js";
import type { Context, Greeting, Operations, Reply, Request } from "./protocol.js";
import { takeWithheldUrls } from "./urls.js";

/** The thread has died if it gives no sign of life for this many seconds. */
const SILENT_SECONDS = 120;

/** The name of the broadcast channel on which the thread takes greetings. */
let address: string | undefined;
let line: { channel: BroadcastChannel; beats: Int32Array } | undefined;

/** Undefined until a URL has been used. */
export function networkThreadAddress(): string | undefined {
  return address;
}

/** Has this thread use another's thread of the network, unless it has one already. */
export function shareNetworkThread(shared: string | undefined): void {
  address ??= shared;
}

export function askNetworkThread<Operation extends keyof Operations>(
  context: Context,
  operation: Operation,
  path: string,
  ...args: Parameters<Operations[Operation]>
): ReturnType<Operations[Operation]> {
  line ??= connect();
  const { channel, beats } = line;
  channel.postMessage({ ...context, operation, path, args, withheldUrls: takeWithheldUrls() } satisfies Request);
  for (;;) {
    const count = Atomics.load(beats, 0);
    const reply = receiveMessageOnPort(channel as unknown as MessagePort)?.message as Reply | undefined;
    if (reply?.error?.kind === "usage") throw new UsageError(reply.error.message);
    if (reply?.error) throw new RemoteError(reply.error.message, reply.error.kind === "denied");
    if (reply) return reply.result as ReturnType<Operations[Operation]>;
    awaitBeat(beats, count);
  }
}

function connect(): NonNullable<typeof line> {
  const greeting: Greeting = { channel: `t2t-${uniqueSuffix()}`, beats: new Int32Array(new SharedArrayBuffer(4)) };
  if (address === undefined) {
    address = `t2t-${uniqueSuffix()}`;
    const root = dirname(createRequire(import.meta.url).resolve("t2t-ts/package.json"));
    const worker = new Worker(join(root, "dist/src/remote/thread.js"), {
      workerData: { address, greeting },
      env: SHARE_ENV,
      resourceLimits: threadLimits(),
      // Amazon's library warns of Node releases that its later versions will not run on.
      execArgv: ["--no-warnings"],
    });
    worker.on("error", () => {}).unref();
  } else {
    const lobby = new BroadcastChannel(address);
    lobby.postMessage(greeting);
    lobby.close();
  }
  awaitBeat(greeting.beats, 0);
  const channel = new BroadcastChannel(greeting.channel);
  channel.unref();
  return { channel, beats: greeting.beats };
}

/** It waits a second at a time, so that the time for which the whole machine sleeps does not count. */
function awaitBeat(beats: Int32Array, count: number): void {
  for (let second = 0; second < SILENT_SECONDS; second++) {
    if (Atomics.wait(beats, 0, count, 1000) !== "timed-out") return;
  }
  address = undefined;
  line = undefined;
  throw new RemoteError("The thread that talks to the network has stopped. Run again.");
}
