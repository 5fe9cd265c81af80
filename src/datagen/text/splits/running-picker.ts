// Holds samples out as they come, for a streamed shard, which cannot know how many there will be.
import { PythonRandom } from "../../../support/python-random.js";
import type { Job } from "../../job/job.js";
import { EvenPicker } from "./even-picker.js";
import { Held } from "./marks.js";

/** More samples than any shard has. Of the first n, a picker takes its fraction of n, to within one. */
const ENDLESS = 2 ** 40;

/** Gives the split of each of the shard's samples in turn. The test split picks first. */
export function runningPicker({ spec }: Job, shard: number): () => Held {
  const { evalFraction = 0, testFraction = 0 } = spec.definition.settings;
  const random = PythonRandom.seeded(BigInt(spec.options.seed) + (BigInt(shard + 1) << 64n));
  const pickerOf = (fraction: number): EvenPicker =>
    new EvenPicker(ENDLESS, Math.round(ENDLESS * fraction), random.nextWord(), 0);
  const test = pickerOf(testFraction);
  const evaluation = pickerOf(evalFraction / (1 - testFraction));
  return () => {
    if (test.next()) return Held.TEST;
    return evaluation.next() ? Held.EVAL : Held.TRAIN;
  };
}
