// Adds up what each of a job's steps took. Chunks are read in order, so the result does not depend on their sizes.
import { funnelRows, type Cleaning, type DroppedExample } from "../../../manifest/cleaning.js";
import { formatCount, formatShare, plural } from "../../../support/format.js";
import type { Job } from "../../job/job.js";
import type { JobOutput } from "../../job/pipeline.js";
import { sum } from "../../job/unit-sizes.js";
import type { ChunkInfo } from "../chunks/chunk.js";
import { corpusDrops, judgedChunks, verdictsOn, type RowAddress } from "../dedupe-stage.js";
import { textSpec } from "../plan.js";
import { EXAMPLES_OF_A_REASON, dropsFileOf, excerptFileOf, hasFunnel, readDrops } from "./drop-files.js";
import { corpusStepsOf } from "./job-steps.js";
import { readRows } from "./row-files.js";
import { Survivors } from "./survivors.js";

/** A user's step may put something of each sample into its reason. The manifest must stay small all the same. */
const MOST_REASONS = 64;
const OTHER_REASONS = "other reasons";

interface ReasonTally {
  reason: string;
  count: number;
  examples: DroppedExample[];
}

class StepTally {
  changed = 0;
  readonly reasons = new Map<string, ReasonTally>();

  constructor(listed: string[] = []) {
    for (const reason of listed) this.reasons.set(reason, { reason, count: 0, examples: [] });
  }

  of(given: string): ReasonTally {
    const reason = this.reasons.has(given) || this.reasons.size < MOST_REASONS ? given : OTHER_REASONS;
    if (!this.reasons.has(reason)) this.reasons.set(reason, { reason, count: 0, examples: [] });
    return this.reasons.get(reason)!;
  }
}

const lacksExamples = ({ examples }: ReasonTally): boolean => examples.length < EXAMPLES_OF_A_REASON;

function addSampleDrops(chunk: ChunkInfo, tallies: StepTally[]): void {
  const { causes, changed } = readDrops(dropsFileOf(chunk.file));
  for (const [step, count] of changed.entries()) tallies[step].changed += count;
  for (const { step, reason, count, examples } of causes) {
    const tally = tallies[step].of(reason);
    tally.count += count;
    // Which of the other reasons' examples come first would depend on where chunks end.
    if (tally.reason !== reason) continue;
    for (const texts of examples) if (lacksExamples(tally)) tally.examples.push({ texts });
  }
}

function addCorpusDrops(job: Job, place: number, tallies: StepTally[], survivors: Survivors): void {
  const chunks = judgedChunks(job);
  const counts = corpusDrops(job)[chunks[place].file] ?? [];
  for (const { step, reason, count } of counts) tallies[step].of(reason).count += count;
  if (!hasFunnel(job.spec.definition)) return;
  if (!counts.some(({ step, reason }) => lacksExamples(tallies[step].of(reason)))) return;

  const excerptAt = ({ chunk, row }: RowAddress): string[] =>
    JSON.parse(readRows(excerptFileOf(chunks[chunk].file), [row])[0]) as string[];
  for (const { row, step, reason, kept } of verdictsOn(job, chunks[place])) {
    const tally = tallies[step].of(reason);
    if (!lacksExamples(tally)) continue;
    tally.examples.push({ texts: excerptAt({ chunk: place, row }), kept: kept && excerptAt(survivors.find(kept)) });
  }
}

/** The job's reading must be complete, and so must its `dedupe` stage. */
function funnelOf(job: Job): Cleaning {
  const { definition, plan } = textSpec(job);
  if (definition.steps.length === 0) return { samples: 0, steps: [] };
  return job.once("funnel", () => {
    const tallies = definition.steps.map((_, index) => new StepTally(plan.gathered[index]));
    const hasSampleSteps = corpusStepsOf(job).length < definition.steps.length;
    const survivors = new Survivors(job);
    for (const [place, chunk] of judgedChunks(job).entries()) {
      if (hasSampleSteps) addSampleDrops(chunk, tallies);
      addCorpusDrops(job, place, tallies, survivors);
    }
    const steps = tallies.map(({ changed, reasons }, index) => ({
      step: definition.steps[index].name,
      changed,
      reasons: [...reasons.values()].sort((a, b) => b.count - a.count || (a.reason < b.reason ? -1 : 1)),
    }));
    return { samples: sum(judgedChunks(job), ({ rows }) => rows), steps };
  });
}

/** How many samples all steps dropped, by reason. */
export function droppedBySteps(job: Job): Record<string, number> {
  const counts = new Map<string, number>();
  for (const { reason, count } of funnelOf(job).steps.flatMap(({ reasons }) => reasons))
    if (count > 0) counts.set(reason, (counts.get(reason) ?? 0) + count);
  return Object.fromEntries(counts);
}

/** A warning for each step that dropped more than half of what came to it. */
function heavyDropWarnings(cleaning: Cleaning): string[] {
  return funnelRows(cleaning)
    .filter(({ dropped, given }) => 2 * dropped > given)
    .map(({ step, dropped, given, reasons }) => {
      const count = `${formatCount(dropped)} of ${plural(given, "example")} (${formatShare(dropped / given)})`;
      return (
        `The step ${step} dropped more than half: ${count}, most often as "${reasons[0].reason}". ` +
        "Check that it suits this data. --dropped=FILE lists them."
      );
    });
}

export function cleaningOutput(job: Job): Pick<JobOutput, "dropped" | "cleaning" | "advice"> & { notices: string[] } {
  const cleaning = funnelOf(job);
  const dropped = droppedBySteps(job);
  const warnings = heavyDropWarnings(cleaning);
  if (hasFunnel(job.spec.definition)) return { dropped, cleaning, notices: warnings };
  return { dropped, notices: [], advice: warnings };
}
