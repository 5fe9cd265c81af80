// The two ways to make a pair from a stretch of text.
//
//   text              Thank you for inviting me to your party
//   span_corruption   Thank you <0> me to your <1>              <0> for inviting <1> party
//   prefix_lm         Thank you for                             inviting me to your party
import type { IntList } from "../../../../encoders/core/growing.js";
import { spanCounts, type Noise } from "../../../problem/objectives/span-counts.js";
import type { PythonRandom } from "../../../support/python-random.js";

export interface Pair {
  inputs: IntList;
  targets: IntList;
}

/** Appends each id of `text`, which has at least one, to one side of `pair`. */
export type Divide = (text: Int32Array, pair: Pair, random: PythonRandom) => void;

/** `parts` lengths above 0 that add up to `total`. All such lists are equally likely. */
function randomLengths(total: number, parts: number, random: PythonRandom): number[] {
  const lengths = [1];
  for (let gaps = total - 1; gaps > 0; gaps--) {
    const cutsLeft = parts - lengths.length;
    if (random.below(gaps) < cutsLeft) lengths.push(1);
    else lengths[lengths.length - 1]++;
  }
  return lengths;
}

/** As in T5, a text starts with ids that stay, and ends with a hidden span. */
export function hidingSpans(noise: Noise, sentinels: readonly number[]): Divide {
  return (text, { inputs, targets }, random) => {
    if (text.length === 1) {
      inputs.push(text[0]);
      targets.push(sentinels[0]);
      return;
    }
    const { hidden, spans } = spanCounts(text.length, noise);
    const keptLengths = randomLengths(text.length - hidden, spans, random);
    const hiddenLengths = randomLengths(hidden, spans, random);
    let start = 0;
    for (let span = 0; span < spans; span++) {
      const middle = start + keptLengths[span];
      const end = middle + hiddenLengths[span];
      inputs.pushAll(text.subarray(start, middle));
      inputs.push(sentinels[span]);
      targets.push(sentinels[span]);
      targets.pushAll(text.subarray(middle, end));
      start = end;
    }
  };
}

/** Each side gets at least one id, but a single id is all targets. */
export const cuttingInTwo: Divide = (text, { inputs, targets }, random) => {
  const cut = text.length === 1 ? 0 : 1 + random.below(text.length - 1);
  inputs.pushAll(text.subarray(0, cut));
  targets.pushAll(text.subarray(cut));
};
