// Two ways to choose one text's ids from a model's probabilities: beam search, and one id at a time.
import type { Random } from "../network/random.js";
import type { SpecialIds } from "../network/special-ids.js";
import type { PredictSettings } from "./options.js";

interface Hypothesis {
  /** Those that the model wrote, without the id that ended the text. */
  ids: number[];
  score: number;
}

/** The id that follows the search's own row number `row`. */
interface Move {
  row: number;
  id: number;
}

export interface Search {
  /** Takes the log-probabilities for each of its rows. Returns its next rows, and none when it is done. */
  advance(rows: Float32Array[]): Move[];
  /** The best first. */
  results(): Hypothesis[];
}

const lengthPenalty = (length: number, alpha: number): number => ((5 + length) / 6) ** alpha;

/** The `count` moves whose log-probabilities, added to their rows' `sums`, are greatest. `padId` is never one. */
function bestMoves(
  rows: Float32Array[],
  sums: number[],
  count: number,
  padId: number | undefined,
): (Move & { sum: number })[] {
  const best: (Move & { sum: number })[] = [];
  let floor = -Infinity;
  for (const [row, logProbabilities] of rows.entries()) {
    for (let id = 0; id < logProbabilities.length; id++) {
      const sum = sums[row] + logProbabilities[id];
      if (!(sum > floor) || id === padId) continue;
      let at = best.length;
      while (at > 0 && best[at - 1].sum < sum) at--;
      best.splice(at, 0, { row, id, sum });
      if (best.length > count) best.pop();
      if (best.length === count) floor = best[count - 1].sum;
    }
  }
  return best;
}

export class BeamSearch implements Search {
  /** Their scores are plain log-probabilities. */
  private alive: Hypothesis[] = [{ ids: [], score: 0 }];
  private finished: Hypothesis[] = [];
  private readonly wanted: number;

  constructor(
    private readonly limit: number,
    private readonly settings: PredictSettings,
    private readonly specialIds: SpecialIds,
  ) {
    this.wanted = settings.returnBeams ? settings.beamSize : 1;
  }

  advance(rows: Float32Array[]): Move[] {
    const { alive, limit, settings, wanted } = this;
    const { padId, endId } = this.specialIds;
    const length = alive[0].ids.length + 1;
    const sums = alive.map(({ score }) => score);
    // Twice the beam, so that it stays full even if every row ends here.
    const moves = bestMoves(rows, sums, 2 * settings.beamSize, padId);
    const ended = moves
      .filter(({ id }) => id === endId)
      .map(({ row, sum }) => this.scored(alive[row].ids, sum, length));
    this.finished = [...this.finished, ...ended].sort((a, b) => b.score - a.score).slice(0, wanted);
    const next = moves.filter(({ id }) => id !== endId).slice(0, settings.beamSize);
    this.alive = next.map(({ row, id, sum }) => ({ ids: [...alive[row].ids, id], score: sum }));
    // A log-probability only falls as a text grows, and the length penalty favours the longest text most.
    const bestPossible = (next[0]?.sum ?? -Infinity) / lengthPenalty(limit, settings.alpha);
    const isSettled = this.finished.length === wanted && this.finished[wanted - 1].score >= bestPossible;
    return isSettled || length >= limit ? [] : next;
  }

  results(): Hypothesis[] {
    if (this.finished.length > 0) return this.finished;
    return this.alive.slice(0, this.wanted).map(({ ids, score }) => this.scored(ids, score, ids.length));
  }

  private scored(ids: number[], sum: number, length: number): Hypothesis {
    return { ids, score: sum / lengthPenalty(length, this.settings.alpha) };
  }
}

/** Draws each id, or at temperature 0 takes the likeliest. */
export class Sampling implements Search {
  private readonly ids: number[] = [];
  private sum = 0;
  private length = 0;

  constructor(
    private readonly limit: number,
    private readonly settings: PredictSettings,
    private readonly specialIds: SpecialIds,
    private readonly random: Random,
  ) {}

  advance([logProbabilities]: Float32Array[]): Move[] {
    const id = this.choose(logProbabilities);
    this.sum += logProbabilities[id];
    this.length++;
    const { endId } = this.specialIds;
    if (id !== endId) this.ids.push(id);
    return id === endId || this.length >= this.limit ? [] : [{ row: 0, id }];
  }

  results(): Hypothesis[] {
    return [{ ids: this.ids, score: this.sum / lengthPenalty(this.length, this.settings.alpha) }];
  }

  private choose(logProbabilities: Float32Array): number {
    const { samplingTemp: temperature, samplingKeepTopK: keep } = this.settings;
    const { padId } = this.specialIds;
    const best = bestMoves([logProbabilities], [0], temperature > 0 ? Math.max(1, keep) : 1, padId);
    if (temperature === 0) return best[0].id;
    const least = keep > 0 ? best.at(-1)!.sum : -Infinity;
    const odds = logProbabilities.map((value, id) =>
      id === padId || value < least ? 0 : Math.exp((value - best[0].sum) / temperature),
    );
    let rest = this.random.uniform() * odds.reduce((sum, each) => sum + each, 0);
    for (let id = 0; id < odds.length; id++) {
      rest -= odds[id];
      if (rest < 0) return id;
    }
    return best[0].id;
  }
}

/** Feeds the model a prompt before the search begins. */
export function afterPrompt(prompt: number[], search: Search): Search {
  let fed = 0;
  return {
    advance: (rows) => (fed < prompt.length ? [{ row: 0, id: prompt[fed++] }] : search.advance(rows)),
    results: () => search.results(),
  };
}
