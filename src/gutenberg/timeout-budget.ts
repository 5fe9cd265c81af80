const TOTAL_MS = 4_500;

export interface Timeout {
  /** Aborts when the time is up. */
  signal: AbortSignal;
  /** Call this when the mirror answers or fails. Further calls do nothing. */
  stop(): void;
}

/**
 * One time limit that all the public mirrors share, so that a job with no network soon goes on without them. It covers
 * only the wait for a mirror's first answer, so a slow transfer is not cut off.
 */
export class TimeoutBudget {
  private leftMs = TOTAL_MS;

  constructor(private mirrorsLeft: number) {}

  /** Starts the timeout of the next mirror. It gets half of the time that is left, or all of it if it is the last. */
  start(): Timeout {
    this.mirrorsLeft--;
    const shareMs = this.mirrorsLeft > 0 ? this.leftMs / 2 : this.leftMs;
    const controller = new AbortController();
    const timer = setTimeout(() => controller.abort(), shareMs);
    const startedAt = performance.now();
    let isStopped = false;
    const stop = (): void => {
      if (isStopped) return;
      isStopped = true;
      clearTimeout(timer);
      this.leftMs -= Math.min(shareMs, performance.now() - startedAt);
    };
    return { signal: controller.signal, stop };
  }
}
