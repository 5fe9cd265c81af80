// The table of steps, and which of them a problem's settings ask for.
import { dedupeStep } from "./dedupe.js";
import type { AnyStep, StepChoice, StepMaker } from "./step.js";

/** The steps, by name. */
export const STEPS = new Map<string, StepMaker>([["dedupe", dedupeStep]]);

interface CleaningSettings {
  dedupe: boolean;
  filters: readonly string[] | undefined;
}

/** The steps that the settings ask for, in the order in which they apply. */
export function chooseSteps({ dedupe, filters = [] }: CleaningSettings): StepChoice[] {
  const names = dedupe ? [...filters, "dedupe"] : filters;
  return names.map((name) => ({ name, settings: {} }));
}

export function makeStep({ name, settings }: StepChoice): AnyStep {
  return STEPS.get(name)!(settings);
}
