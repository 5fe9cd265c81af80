// Follows the memory that the process really takes, as estimates cannot know users' code or every input.
import { formatBytes } from "./format.js";
import { formatMemory, roundMemoryUp } from "./memory.js";

/** About what Node takes with this package loaded. A program that holds more before a job does so on its own account. */
const OWN_BYTES = 100e6;

const peakBytes = (): number => 1024 * process.resourceUsage().maxRSS;

export class MemoryWatch {
  private readonly othersBytes = Math.max(0, process.memoryUsage.rss() - OWN_BYTES);
  /** The peak is that of the process's whole life, so it says something only once it has risen. */
  private knownPeak = peakBytes();

  constructor(readonly maxMemory: number) {}

  /** What counts against the limit now. */
  used(): number {
    return process.memoryUsage.rss() - this.othersBytes;
  }

  /** A notice, once, if the limit has been passed. `activity` is such as "encoding". */
  excess(activity: string): string | undefined {
    const peak = peakBytes();
    const used = peak - this.othersBytes;
    if (peak <= this.knownPeak || used <= this.maxMemory) return undefined;
    this.knownPeak = Infinity;
    return (
      `The run took ${formatBytes(used)} while ${activity}, which is over --max_memory=${formatMemory(this.maxMemory)}. ` +
      "The data is not affected. The limit cannot divide one very long sample, a tokenizer, or what a problem's own " +
      `code holds. Allow it ${formatMemory(roundMemoryUp(used))} or more, or cut long samples up.`
    );
  }
}
