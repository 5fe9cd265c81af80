// What a manifest says of the steps that cleaned the data.
import { aCount, aString, listOf, objectWith, optional } from "../support/shape.js";

/** What the cleaning steps did. */
export interface Cleaning {
  /** How many samples came to the first step. */
  samples: number;
  /** The steps, in the order in which they applied. */
  steps: CleaningStep[];
}

/** What one step did. */
export interface CleaningStep {
  /** The name of the filter, the flag or the function. */
  step: string;
  /** How many samples it changed. */
  changed: number;
  /** How many it dropped for each reason, the commonest first, with the first few of them. */
  reasons: { reason: string; count: number; examples: DroppedExample[] }[];
}

/** A sample that a step dropped. */
export interface DroppedExample {
  /** The start of each of its texts. */
  texts: string[];
  /** For a duplicate, the same of the sample that stayed. */
  kept?: string[];
}

const anExample = objectWith({ texts: listOf(aString), kept: optional(listOf(aString)) });
const aReason = objectWith({ reason: aString, count: aCount, examples: listOf(anExample) });

export const checkCleaning = objectWith({
  samples: aCount,
  steps: listOf(objectWith({ step: aString, changed: aCount, reasons: listOf(aReason) })),
});

export interface FunnelRow extends CleaningStep {
  dropped: number;
  /** The samples that came to the step. */
  given: number;
}

export function funnelRows({ samples, steps }: Cleaning): FunnelRow[] {
  let left = samples;
  return steps.map((step) => {
    const row = { ...step, given: left, dropped: step.reasons.reduce((sum, { count }) => sum + count, 0) };
    left -= row.dropped;
    return row;
  });
}

/** What was left out apart from the steps, such as broken rows and examples that are too long. */
export function droppedOutsideSteps(
  dropped: Record<string, number>,
  cleaning: Cleaning | undefined,
): [string, number][] {
  const left = new Map(Object.entries(dropped));
  for (const { reason, count } of cleaning?.steps.flatMap(({ reasons }) => reasons) ?? [])
    left.set(reason, (left.get(reason) ?? 0) - count);
  return [...left].filter(([, count]) => count > 0);
}
