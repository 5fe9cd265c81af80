// A last word on Ctrl-C. A signal handler needs the main thread, and so cannot end a problem's code that never pauses.
// Where there may be such code, or a person who waits, a thread of its own waits for the signal instead.
import { writeSync } from "node:fs";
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

function waitOnThread(lastWord: string): () => Promise<unknown> {
  const options = { eval: true, workerData: lastWord, execArgv: [], resourceLimits: threadLimits() };
  const thread = new Worker(WAITING_THREAD, options);
  thread.on("error", () => {}).unref();
  return () => thread.terminate();
}

function waitInHandler(lastWord: string): () => unknown {
  const handler = (): void => {
    try {
      writeSync(2, lastWord);
    } finally {
      process.kill(process.pid, "SIGINT");
    }
  };
  process.once("SIGINT", handler);
  return () => process.off("SIGINT", handler);
}

/** During `work`, Ctrl-C prints `message` on stderr, and then ends the process as it would have. */
export async function tellingOnInterrupt(
  message: string,
  hasUserCode: boolean,
  work: () => Promise<void>,
): Promise<void> {
  const { isTTY } = process.stderr;
  // Below the progress bar and the terminal's ^C.
  const lastWord = `${isTTY ? "\n" : ""}${message}\n`;
  const stopWaiting = hasUserCode || isTTY ? waitOnThread(lastWord) : waitInHandler(lastWord);
  try {
    await work();
  } finally {
    // The trainer goes on from here, and has an answer of its own.
    await stopWaiting();
  }
}
