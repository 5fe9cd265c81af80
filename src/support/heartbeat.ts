// Shows other machines that this process lives, by writing to a file. A write gets the file system's own time.
import { writeFileSync } from "node:fs";
import { Worker } from "node:worker_threads";
import { threadLimits } from "../../encoders/platform/address-space.js";

const HEARTBEAT_MS = 2_000;
/** The file is never made anew, since its lock may have been given up by then. */
const BEAT = { flag: "r+" };

/** As plain script, a thread starts in half the time. */
const BEATING_THREAD = `const { workerData: path } = require("node:worker_threads");
setInterval(() => require("node:fs").writeFile(path, ".", ${JSON.stringify(BEAT)}, () => {}), ${HEARTBEAT_MS});`;

const beating = new Set<Heartbeat>();

export class Heartbeat {
  private readonly timer = setInterval(() => this.beat(), HEARTBEAT_MS).unref();
  private beatAt = Date.now();
  private thread: Worker | undefined;

  /** With `mayBlock`, it goes on while the calling thread is busy. That takes a thread, which a short job is spared. */
  constructor(
    private readonly path: string,
    private readonly mayBlock: boolean,
  ) {
    beating.add(this);
  }

  /** Call before anything that may keep this thread busy for long. */
  startThread(): void {
    if (!this.mayBlock || this.thread) return;
    const options = { eval: true, workerData: this.path, execArgv: [], resourceLimits: threadLimits() };
    this.thread = new Worker(BEATING_THREAD, options);
    this.thread.on("error", () => {}).unref();
  }

  beatIfDue(): void {
    if (Date.now() - this.beatAt >= HEARTBEAT_MS) this.beat();
  }

  stop(): void {
    beating.delete(this);
    clearInterval(this.timer);
    void this.thread?.terminate();
  }

  private beat(): void {
    this.beatAt = Date.now();
    try {
      writeFileSync(this.path, ".", BEAT);
    } catch {
      // The work itself will meet whatever is wrong with that disk.
    }
    this.startThread();
  }
}

/** For a long loop that lets no timer fire. */
export function keepHeartbeats(): void {
  for (const heartbeat of beating) heartbeat.beatIfDue();
}
