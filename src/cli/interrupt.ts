// A last word on Ctrl-C. A signal handler would need the main thread, and so could not end a problem's code that
// never pauses. A thread of its own waits for the signal instead.
import { writeSync } from "node:fs";
import { runInThisContext } from "node:vm";
import { Worker, isMainThread, workerData } from "node:worker_threads";

/** From now on, Ctrl-C prints `message` on stderr, and then ends the process as it would have. */
export function tellOnInterrupt(message: string): void {
  // Below the progress bar and the terminal's ^C.
  const lastWord = `${process.stderr.isTTY ? "\n" : ""}${message}\n`;
  new Worker(new URL(import.meta.url), { workerData: { lastWord } }).on("error", () => {}).unref();
}

function awaitInterrupt(lastWord: string): void {
  try {
    runInThisContext("Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0)", { breakOnSigint: true });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ERR_SCRIPT_EXECUTION_INTERRUPTED") throw error;
    try {
      writeSync(2, lastWord);
    } finally {
      process.kill(process.pid, "SIGINT");
    }
  }
}

if (!isMainThread && workerData?.lastWord) awaitInterrupt(workerData.lastWord);
