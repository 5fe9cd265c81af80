const TOTAL_MS = 4_500;

/**
 * The silence that the public mirrors may keep between them, so that a run with no network soon goes on without
 * them. It covers only the wait for a first answer: a slow transfer is not cut off.
 */
export class Patience {
  private leftMs = TOTAL_MS;

  constructor(private mirrorsLeft: number) {}

  /** Starts waiting for the next mirror, for half of the time that is left. Call `end` when it answers or fails. */
  wait(): { signal: AbortSignal; end(): void } {
    const controller = new AbortController();
    const shareMs = --this.mirrorsLeft > 0 ? this.leftMs / 2 : this.leftMs;
    const timer = setTimeout(() => controller.abort(), shareMs);
    let startedAt: number | undefined = performance.now();
    const end = (): void => {
      clearTimeout(timer);
      if (startedAt !== undefined) this.leftMs -= Math.min(shareMs, performance.now() - startedAt);
      startedAt = undefined;
    };
    return { signal: controller.signal, end };
  }
}
