// The table of steps, and which of them a problem's settings ask for.
import { UsageError } from "../support/errors.js";
import { showValue } from "../support/format.js";
import { didYouMean } from "../support/suggest.js";
import { dedupeStep } from "./duplicates/exact.js";
import { nearDedupeStep } from "./duplicates/near.js";
import { languageFilter } from "./filters/language.js";
import { lengthFilter } from "./filters/length.js";
import { normalizeFilter } from "./filters/normalize.js";
import { parallelFilter } from "./filters/parallel.js";
import { decontaminateStep } from "./leaks/decontaminate.js";
import { c4Filter } from "./quality/c4.js";
import { fineWebFilter } from "./quality/fineweb.js";
import { gopherQualityFilter } from "./quality/gopher-quality.js";
import { gopherRepetitionFilter } from "./quality/gopher-repetition.js";
import { filterName, parseFilter } from "./settings.js";
import type { AnyStep, StepChoice, StepField, StepMaker } from "./step.js";

/** The steps, by name. */
export const STEPS = new Map<string, StepMaker>([
  ["gopher_quality", gopherQualityFilter],
  ["gopher_repetition", gopherRepetitionFilter],
  ["c4", c4Filter],
  ["fineweb", fineWebFilter],
  ["parallel", parallelFilter],
  ["length", lengthFilter],
  ["language", languageFilter],
  ["normalize", normalizeFilter],
  ["decontaminate", decontaminateStep],
  ["dedupe", dedupeStep],
  ["near_dedupe", nearDedupeStep],
]);

/** These have a flag and a setting of their own. All others are named in `filters`. */
const NOT_FILTERS = ["decontaminate", "dedupe", "near_dedupe"];

interface CleaningSettings {
  filters: readonly string[] | undefined;
  steps: readonly { name: string }[] | undefined;
  decontaminate: readonly string[] | undefined;
  decontaminateNgram: number | undefined;
  dedupe: boolean;
  nearDedupe: boolean | undefined;
  nearDedupeThreshold: number | undefined;
}

const filterNames = (): string[] => [...STEPS.keys()].filter((name) => !NOT_FILTERS.includes(name));

export function chooseFilter(text: string): StepChoice {
  const name = filterName(text);
  if (filterNames().includes(name)) return parseFilter(text);
  const advice = STEPS.has(name) ? ` Pass --${name}.` : didYouMean(name, filterNames());
  throw new UsageError(`There is no filter ${showValue(name)}.${advice} The filters are ${filterNames().join(", ")}.`);
}

/** The steps that the settings ask for, in the order in which they apply. It refuses settings that make no sense. */
export function chooseSteps(settings: CleaningSettings, fields: readonly StepField[]): StepChoice[] {
  const { decontaminate = [], decontaminateNgram, nearDedupe, nearDedupeThreshold } = settings;
  if (decontaminateNgram !== undefined && decontaminate.length === 0)
    throw new UsageError("--decontaminate_ngram (decontaminateNgram) goes with --decontaminate.");
  if (nearDedupeThreshold !== undefined && !nearDedupe)
    throw new UsageError("--near_dedupe_threshold (nearDedupeThreshold) goes with --near_dedupe.");

  const choices = (settings.filters ?? []).map(chooseFilter);
  for (const [own, step] of (settings.steps ?? []).entries())
    choices.push({ name: step.name || `steps[${own}]`, settings: {}, own });
  if (decontaminate.length > 0)
    choices.push({ name: "decontaminate", settings: { files: [...decontaminate], ngram: decontaminateNgram ?? null } });
  if (settings.dedupe) choices.push({ name: "dedupe", settings: {} });
  if (nearDedupe) choices.push({ name: "near_dedupe", settings: { threshold: nearDedupeThreshold ?? null } });
  // A problem with no fields can have no steps, which is told elsewhere.
  if (fields.length > 0) for (const choice of choices) makeStep(choice, fields);
  return choices;
}

/** Undefined for one of the problem's own steps, which only the problem has. */
export function makeStep({ name, settings, own }: StepChoice, fields: readonly StepField[]): AnyStep | undefined {
  return own === undefined ? STEPS.get(name)!(settings, fields) : undefined;
}
