import { staggeredRace } from "../support/staggered-race.js";

/** The head start of each mirror over the next. */
const MIRROR_DELAY_MS = 1_000;

/** How a request to a mirror is watched. */
export interface Watch {
  /** Aborts when the mirror's time is up, or another has answered first. */
  signal: AbortSignal;
  /** Call this when the mirror has begun to answer. From then on, it may take as long as it needs. */
  onAnswer(): void;
}

/**
 * Asks the mirrors side by side, so that each gets the whole of `limitMs` to begin an answer, and a job with no network
 * still soon goes on without them. The first to answer is heard to the end, and the others are hung up on. Resolves to
 * the result of each mirror that had its chance.
 */
export async function askUntilOneAnswers<Result>(
  mirrors: URL[],
  limitMs: number,
  ask: (mirror: URL, watch: Watch) => Promise<Result>,
): Promise<Map<URL, Result>> {
  const results = new Map<URL, Result>();
  const requests: { controller: AbortController; ended: Promise<void> }[] = [];
  const overtaken = new Error("Another mirror answered first.");

  const attempts = mirrors.map(
    (mirror) => () =>
      new Promise<AbortController>((resolve, reject) => {
        const controller = new AbortController();
        const timer = setTimeout(() => controller.abort(), limitMs);
        const onAnswer = (): void => {
          clearTimeout(timer);
          resolve(controller);
        };
        const ended = ask(mirror, { signal: controller.signal, onAnswer })
          .then((result) => {
            if (controller.signal.reason !== overtaken) results.set(mirror, result);
          })
          .finally(() => clearTimeout(timer));
        ended.then(reject, reject);
        requests.push({ controller, ended });
      }),
  );
  const outcome = await staggeredRace(attempts, MIRROR_DELAY_MS);
  for (const { controller } of requests) {
    if ("winner" in outcome && controller !== outcome.winner) controller.abort(overtaken);
  }
  await Promise.all(requests.map(({ ended }) => ended));
  return results;
}
