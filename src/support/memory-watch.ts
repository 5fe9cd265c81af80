// Follows the memory that the process really takes, as estimates cannot know users' code or every input.
import { formatBytes } from "./format.js";
import { formatMemory, roundMemoryUp } from "./memory.js";

/** About what Node takes with this package loaded. A program that holds more before a job does so on its own account. */
const OWN_BYTES = 100e6;
const INDIVISIBLE =
  "The limit cannot divide one very long sample, a tokenizer, best_fit's window, or what a problem's own code holds.";

const peakBytes = (): number => 1024 * process.resourceUsage().maxRSS;

export class MemoryWatch {
  private readonly othersBytes = Math.max(0, process.memoryUsage.rss() - OWN_BYTES);
  /** The peak is that of the process's whole life, so it says something only once it has risen. */
  private knownPeak = peakBytes();
  private activityAtPeak: string | undefined;
  private hasWarned = false;

  constructor(readonly maxMemory: number) {}

  /** What counts against the limit now. */
  used(): number {
    return process.memoryUsage.rss() - this.othersBytes;
  }

  /** Call after each part of the work. `activity` is such as "encoding". */
  notePeak(activity: string): void {
    const peak = peakBytes();
    if (peak <= this.knownPeak) return;
    this.knownPeak = peak;
    this.activityAtPeak = activity;
  }

  /** Gives a notice if the limit was passed. */
  tellOfExcess(notice: (message: string) => void): void {
    const used = this.knownPeak - this.othersBytes;
    if (this.activityAtPeak === undefined || used <= this.maxMemory) return;
    notice(
      `The run took ${formatBytes(used)} while ${this.activityAtPeak}, which is over ` +
        `--max_memory=${formatMemory(this.maxMemory)}. The data is not affected. ${INDIVISIBLE} ` +
        `Allow it ${formatMemory(roundMemoryUp(used))} or more, or cut long samples up.`,
    );
  }

  /** Gives a notice if work is expected to take so many bytes. It comes first, as a container may end the process. */
  tellOfLikelyExcess(activity: string, bytes: number, notice: (message: string) => void): void {
    if (bytes <= this.maxMemory || this.hasWarned) return;
    this.hasWarned = true;
    notice(
      `Even on one thread, ${activity} may take ${formatMemory(roundMemoryUp(bytes))}, which is over ` +
        `--max_memory=${formatMemory(this.maxMemory)}. ${INDIVISIBLE}`,
    );
  }
}
