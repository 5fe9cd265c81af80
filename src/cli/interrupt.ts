// A last word on Ctrl-C. A signal handler would need the main thread, and so could not end a problem's code that
// never pauses. A thread of its own waits for the signal instead.
import { Worker } from "node:worker_threads";
import { threadLimits } from "../../encoders/platform/address-space.js";

/** As plain script, a thread starts in half the time. */
const WAITING_THREAD = `const { workerData: lastWord } = require("node:worker_threads");
const waitForEver = "Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)";
try {
  require("node:vm").runInThisContext(waitForEver, { breakOnSigint: true });
} catch (error) {
  if (error.code !== "ERR_SCRIPT_EXECUTION_INTERRUPTED") throw error;
  try {
    require("node:fs").writeSync(2, lastWord);
  } finally {
    process.kill(process.pid, "SIGINT");
  }
}`;

/** From now on, Ctrl-C prints `message` on stderr, and then ends the process as it would have. */
export function tellOnInterrupt(message: string): void {
  // Below the progress bar and the terminal's ^C.
  const lastWord = `${process.stderr.isTTY ? "\n" : ""}${message}\n`;
  const options = { eval: true, workerData: lastWord, execArgv: [], resourceLimits: threadLimits() };
  new Worker(WAITING_THREAD, options).on("error", () => {}).unref();
}
