// Shows other machines that this process lives, by writing to a file. A write gets the file system's own time.
import { writeFile } from "node:fs";
import { Worker } from "node:worker_threads";
import { threadLimits } from "../../encoders/platform/address-space.js";

const HEARTBEAT_MS = 2_000;
/** The file is never made anew, since its lock may have been given up by then. */
const BEAT = { flag: "r+" };

/** As plain script, a thread starts in half the time. */
const BEATING_THREAD = `const { workerData: path } = require("node:worker_threads");
setInterval(() => require("node:fs").writeFile(path, ".", ${JSON.stringify(BEAT)}, () => {}), ${HEARTBEAT_MS});`;

/** Returns the function that stops it. With `mayBlock`, it goes on while the calling thread is busy. */
export function startHeartbeat(path: string, mayBlock: boolean): () => void {
  const timer = setInterval(() => writeFile(path, ".", BEAT, () => {}), HEARTBEAT_MS).unref();
  const options = { eval: true, workerData: path, execArgv: [], resourceLimits: threadLimits() };
  const thread = mayBlock ? new Worker(BEATING_THREAD, options) : undefined;
  thread?.on("error", () => {}).unref();
  return () => {
    clearInterval(timer);
    void thread?.terminate();
  };
}
