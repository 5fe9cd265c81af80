import { IntList } from "../../../encoders/core/growing.js";
import { TokenTable } from "../../../encoders/core/token-table.js";
import { DatasetSplit } from "../../manifest/constants.js";
import type { Judge } from "../step.js";

interface Reasons {
  inSameSplit: string;
  /** The name of the other split follows it. */
  inOtherSplit: string;
}

/** Keeps the first sample with each key in each split, except that the train split gives way to the others. */
export function keepingFirst({ inSameSplit, inOtherSplit }: Reasons): Judge {
  const seen = new TokenTable();
  const splits: string[] = [];
  /** For each distinct key, the split that it was last kept in, and the sample that had it there. */
  const keptIn = new IntList();
  const keptSamples: number[] = [];
  return ({ bytes, bounds, samples }, split, drop) => {
    if (!splits.includes(split)) splits.push(split);
    const current = splits.indexOf(split);
    seen.forgetNumbers();
    seen.addTokens(bytes, bounds, 2);
    seen.numbers().forEach((key, index) => {
      if (key === keptIn.length) {
        keptIn.push(current);
        keptSamples.push(samples[index]);
      } else if (keptIn.values[key] === current) {
        drop(index, inSameSplit, keptSamples[key]);
      } else if (split === DatasetSplit.TRAIN) {
        drop(index, `${inOtherSplit} ${splits[keptIn.values[key]]}`, keptSamples[key]);
      } else {
        keptIn.values[key] = current;
        keptSamples[key] = samples[index];
      }
    });
  };
}
