/**
 * Starts the attempts in order: the next one when one fails, or when the last has run for `delayMs`. Those that have
 * started go on. Resolves with the first result, or with every error, in order. The caller ends the losers.
 */
export function staggeredRace<T>(
  attempts: readonly (() => Promise<T>)[],
  delayMs: number,
): Promise<{ winner: T } | { errors: unknown[] }> {
  return new Promise((resolve) => {
    const errors: unknown[] = [];
    let started = 0;
    let failed = 0;
    let isWon = false;
    let timer: NodeJS.Timeout | undefined;

    function startNext(): void {
      clearTimeout(timer);
      if (failed === attempts.length) resolve({ errors });
      if (isWon || started === attempts.length) return;
      const index = started++;
      timer = setTimeout(startNext, delayMs);
      attempts[index]().then(
        (winner) => {
          isWon = true;
          clearTimeout(timer);
          resolve({ winner });
        },
        (error: unknown) => {
          errors[index] = error;
          failed++;
          startNext();
        },
      );
    }

    startNext();
  });
}
