// The sample that a dry run works on: some megabytes of each call, spread evenly over as much of it as can be read.
import type { SamplePlace } from "../../../problem/errors.js";
import type { Log } from "../../job/work-log.js";
import { weightOf, type ColumnBatch } from "./sample-batch.js";

/** A sample has from half of this up to all of it. */
const SAMPLE_WEIGHT = 2 ** 23;
const RANGES_IN_A_SAMPLE = 32;
/** Keeps the plan small for a huge source. */
const MOST_RANGES = 2 ** 14;
/** How long a source that can be read only in order is followed, to see how large it is. */
const READING_SECONDS = 20;

/** Stops a generator that has been read for long enough. */
class EnoughRead extends Error {}

/** How large the ranges of a source of this weight should be. */
export function trialRangeWeight(total: number): number {
  return Math.ceil(Math.max(SAMPLE_WEIGHT / RANGES_IN_A_SAMPLE, total / MOST_RANGES));
}

/** What a unit of a dry run is to do. */
export interface TrialShare {
  /** The most weight that it keeps. */
  room: number;
  /** Each sample that it reads stands for this many of the call's. */
  standsFor: number;
}

/** Picks ranges at even distances. A small source is read whole. */
export function pickRanges<Unit>(units: Unit[], weights: number[]): (Unit & { trial: TrialShare })[] {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const isWhole = total <= SAMPLE_WEIGHT;
  const count = isWhole ? units.length : Math.min(units.length, RANGES_IN_A_SAMPLE);
  const picked = Array.from({ length: count }, (_, at) => Math.floor(((at + 0.5) * units.length) / count));
  const pickedWeight = picked.reduce((sum, index) => sum + weights[index], 0);
  const trial = {
    room: isWhole ? Number.MAX_SAFE_INTEGER : (2 * SAMPLE_WEIGHT) / count,
    standsFor: count === units.length ? 1 : total / pickedWeight,
  };
  return picked.map((index) => ({ ...units[index], trial }));
}

/** What a dry run has found out about one call. */
export interface TrialCounts {
  tried: number;
  estimated: number;
  /** Set if the call's end was not reached, so that there are more than `estimated`. */
  isCutShort: boolean;
}

export function trialCounts({ tallies }: Log, call: number): TrialCounts {
  return {
    tried: tallies[`tried ${call}`] ?? 0,
    estimated: tallies[`estimated ${call}`] ?? 0,
    isCutShort: Boolean(tallies[`cut short ${call}`]),
  };
}

/** Keeps every batch until it is full, then every second one, then every fourth, and so on. */
export class TrialSample {
  private kept: { batch: ColumnBatch; place: SamplePlace }[] = [];
  private stride = 1;
  private batches = 0;
  private rows = 0;
  private isCutShort = false;
  private startedAt: number | undefined;

  constructor(private readonly share: TrialShare = { room: SAMPLE_WEIGHT, standsFor: 1 }) {}

  /** Throws `EnoughRead` when the time is up. */
  offer(batch: ColumnBatch, place: SamplePlace): void {
    if (this.batches % this.stride === 0) this.kept.push({ batch, place: { ...place } });
    this.batches++;
    this.rows += batch.rows;
    if (this.kept.length > 1 && this.kept.reduce((sum, each) => sum + weightOf(each.batch), 0) > this.share.room) {
      this.kept = this.kept.filter((_, index) => index % 2 === 0);
      this.stride *= 2;
    }
    // The clock starts with the first batch, since a download may come before it.
    this.startedAt ??= performance.now();
    this.isCutShort = performance.now() - this.startedAt > 1000 * READING_SECONDS;
    if (this.isCutShort) throw new EnoughRead();
  }

  /** Notes the counts for `trialCounts`, and gives the batches that were kept, each with the place of its last sample. */
  finish({ tallies }: Log, call: number): TrialSample["kept"] {
    tallies[`tried ${call}`] = this.kept.reduce((sum, { batch }) => sum + batch.rows, 0);
    tallies[`estimated ${call}`] = this.rows * this.share.standsFor;
    tallies[`cut short ${call}`] = Number(this.isCutShort);
    return this.kept;
  }
}

export async function untilEnoughRead(reading: Promise<void>): Promise<void> {
  try {
    await reading;
  } catch (error) {
    if (!(error instanceof EnoughRead)) throw error;
  }
}
