// What a manifest says of a mixture. It is enough to work out where each example came from.
import { aCount, aString, holds, listOf, mapOf, objectWith, optional } from "../support/shape.js";
import type { DatasetSplit } from "./constants.js";

/** What a mixture was made of. */
export interface MixtureInfo {
  /** The seed of its order, in decimal. */
  seed: string;
  /** The datasets that it draws on. A mixture within it is listed as its own parts. */
  parts: MixturePartInfo[];
  /** The temperature that the rates were computed with, if one was given. */
  temperature?: number;
  /** The cap that the rates were computed with, if one was given. */
  rateCap?: number;
  /** From each of these positions of the train split on, the parts have these rates, in the order of `parts`. */
  schedule?: { from: number; rates: number[] }[];
  /** Set if the examples were packed after they were mixed. Counts and positions are of the examples, not the packs. */
  isPacked?: boolean;
}

/** One of the datasets in a mixture. */
export interface MixturePartInfo {
  /** Its name in the data folder. */
  name: string;
  /** Its share of the train split is this, divided by the sum of all parts' rates. */
  rate: number;
  /** For each split of the mixture, how many examples the part has, and how many the mixture took, repeats included. */
  splits: Partial<Record<DatasetSplit, { available: number; taken: number }>>;
  /** In a mixture with task ids, the id that marks its examples. */
  taskId?: number;
}

const aRate = holds((value) => typeof value === "number" && value >= 0);

export const checkMixture = objectWith({
  seed: aString,
  parts: listOf(
    objectWith({
      name: aString,
      rate: aRate,
      splits: mapOf(objectWith({ available: aCount, taken: aCount })),
      taskId: optional(aCount),
    }),
  ),
  temperature: optional(aRate),
  rateCap: optional(aRate),
  schedule: optional(listOf(objectWith({ from: aCount, rates: listOf(aRate) }))),
});
