// Which of a problem's splits are generated, and which are held out from the train split's samples.
import { DatasetSplit } from "../manifest/constants.js";
import type { AllSettings } from "./kinds/later-members.js";

export function heldOutSplits({ evalFraction, testFraction }: AllSettings): DatasetSplit[] {
  return [
    ...(evalFraction === undefined ? [] : [DatasetSplit.EVAL]),
    ...(testFraction === undefined ? [] : [DatasetSplit.TEST]),
  ];
}

/** The splits that the problem's generator is called for. */
export function generatedSplits(settings: AllSettings): DatasetSplit[] {
  if (!settings.isGeneratePerSplit) return [DatasetSplit.TRAIN];
  return settings.datasetSplits.map(({ split }) => split).filter((split) => !heldOutSplits(settings).includes(split));
}

/**
 * Whether held-out samples are kept from the vocabulary. With `evalFraction` alone they are not, as in the first
 * release, whose data must stay current.
 */
export function vocabularySkipsHeldOut(settings: AllSettings): boolean {
  const { evalFraction, testFraction, splitBy, stratify, isGeneratePerSplit } = settings;
  const isBesideGeneratedSplits = isGeneratePerSplit && evalFraction !== undefined;
  return testFraction !== undefined || splitBy !== undefined || stratify === true || isBesideGeneratedSplits;
}
