import { DatasetSplit } from "../manifest/constants.js";
import { defineProblem, type Layout, type SettingOverrides } from "./definition.js";
import type { Problem } from "./kinds/problem.js";

/** `overrides` with what `--num_shards` asks for, if it is given. */
export function withTrainShards(
  problem: Problem,
  overrides: SettingOverrides,
  shards: number | undefined,
  layout: Layout | undefined,
): SettingOverrides {
  if (shards === undefined) return overrides;
  // A problem may be valid only with the other overrides, as conversations are with a tokenizer.
  const splits = defineProblem(problem, overrides, layout).settings.datasetSplits;
  const datasetSplits = splits.map((entry) => (entry.split === DatasetSplit.TRAIN ? { ...entry, shards } : entry));
  return { ...overrides, datasetSplits };
}
