// What planning settles for a mixture's job.
import type { DatasetSplit } from "../../manifest/constants.js";
import type { Job } from "../job/job.js";
import type { TextPlan } from "../text/plan.js";

/** Examples of one part's split that follow each other, from `first` up to `end`. */
export interface PartStretch {
  part: number;
  split: DatasetSplit;
  first: number;
  end: number;
}

/** Positions of a split that follow each other, and whose examples fit in memory together. */
export interface Window {
  split: DatasetSplit;
  /** The split's group of shards. */
  group: number;
  index: number;
  examples: number;
}

export interface MixturePlan extends Pick<TextPlan, "readyVocabulary"> {
  stretches: PartStretch[];
  /** In the order of the definition's splits. */
  splits: { split: DatasetSplit; examples: number; windowLength: number }[];
}

/** In a spill file, each record follows its position within its window, as a u32. */
export const POSITION_BYTES = 4;

export function planOf(job: Job): MixturePlan {
  return job.spec.plan as MixturePlan;
}
