// Worker threads that give way to the limit on memory. A thread keeps its buffers, and WebAssembly never gives memory
// back, so the way to free memory is to end the threads and start new ones.
import type { MemoryWatch } from "../../support/memory-watch.js";
import { takePool } from "./pool.js";
import type { ThreadPool } from "./thread-pool.js";

/** Above this share of the limit, the next units might pass it. */
const CROWDED_SHARE = 0.85;
/** The share of the threads that go on after that. */
const SHARE_THAT_STAYS = 0.7;

export class BoundedPool {
  private pool: ThreadPool;
  private readonly running = new Set<Promise<unknown>>();
  private renewal: Promise<void> | undefined;
  private isUsed = false;
  /** What the process held when it had no threads. */
  private heldWithoutThreads = 0;

  constructor(
    public threads: number,
    private readonly watch: MemoryWatch,
    private readonly onError: (error: unknown) => void,
  ) {
    this.pool = takePool(threads, onError);
  }

  /** For a stage whose units may have so many threads, which take `extraBytes` beyond the usual. */
  async prepare(units: number, threads: number, extraBytes: number): Promise<void> {
    // Threads that get no unit do no harm, and new ones are slow to start.
    const mustChange = threads > this.threads || (threads < this.threads && units > threads);
    if (mustChange || this.isCrowded(extraBytes)) await this.renew(threads);
  }

  /** Has a thread carry out the order, once there are at most `mostThreads`. */
  async run(order: object, transferList: ArrayBuffer[], mostThreads = Infinity): Promise<unknown> {
    while (this.renewal || this.threads > mostThreads || this.isCrowded()) {
      const fewer = this.threads > mostThreads ? mostThreads : Math.floor(SHARE_THAT_STAYS * this.threads);
      this.renewal ??= this.renew(Math.max(1, fewer)).finally(() => {
        this.renewal = undefined;
      });
      await this.renewal;
    }
    this.isUsed = true;
    const result = this.pool.run(order, transferList);
    this.running.add(result);
    return result.finally(() => this.running.delete(result));
  }

  async close(): Promise<void> {
    await this.renewal;
    await this.pool.destroy();
  }

  /** New threads do not help if the main thread holds the memory, and then there is one thread already. */
  private isCrowded(extraBytes = 0): boolean {
    const { maxMemory } = this.watch;
    const isFutile = this.threads === 1 && this.heldWithoutThreads > maxMemory / 2 && extraBytes === 0;
    return this.isUsed && !isFutile && this.watch.used() + extraBytes > CROWDED_SHARE * maxMemory;
  }

  private async renew(threads: number): Promise<void> {
    await Promise.allSettled(this.running);
    await this.pool.destroy();
    this.heldWithoutThreads = this.watch.used();
    this.threads = threads;
    this.isUsed = false;
    this.pool = takePool(threads, this.onError);
  }
}
