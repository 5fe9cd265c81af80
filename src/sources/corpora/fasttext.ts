// fastText's training files. A word that starts with `__label__` names a class of its line.
//
//   __label__pos The chair works well.
import type { Fault } from "../read-options.js";
import type { Cells } from "./corpus.js";
import { lineFormat } from "./line-format.js";

const LABEL = /(?<=^|\s)__label__(\S+)\s*/g;

const NO_LABEL: Fault = { reason: "no label", problem: "the line has no __label__. Add one." };
const SEVERAL_LABELS: Fault = {
  reason: "several labels",
  problem:
    "the line has several labels, and an example has one class. For them all as text, pass --targets_column=labels.",
};

export function hasFastTextLabel(line: string): boolean {
  return /^__label__\S|[ \t]__label__\S+$/.test(line);
}

/** The columns are `text`, `label`, and `labels`, which has all the labels of the line with spaces between. */
export const FASTTEXT = lineFormat("line", () => ({
  take: (line) => (line.trim() === "" ? [] : [cellsOf(line)]),
}));

function cellsOf(line: string): Cells | Fault {
  const labels = Array.from(line.matchAll(LABEL), (match) => match[1]);
  if (labels.length === 0) return NO_LABEL;
  return new Map<string, string | Fault>([
    ["text", line.replace(LABEL, "")],
    ["label", labels.length === 1 ? labels[0] : SEVERAL_LABELS],
    ["labels", labels.join(" ")],
  ]);
}
