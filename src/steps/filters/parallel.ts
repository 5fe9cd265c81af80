// Drops pairs whose sides cannot be translations of each other.
import { filterError, readSettings } from "../settings.js";
import type { StepMaker } from "../step.js";

const PAIR_RULES = { empty: true, copies: true, max_ratio: 3 };

export const EMPTY_SIDE = "an empty side";
export const COPIED_SIDE = "one side is a copy of the other";
export const ODD_RATIO = "sides of very different lengths";

/** About how many Latin letters it takes to say what one character of these scripts says. */
const WEIGHTS: [first: number, last: number, weight: number][] = [
  [0x3040, 0x30ff, 1.5], // Kana
  [0x3400, 0x9fff, 3], // Han
  [0xac00, 0xd7a3, 2.5], // Hangul syllables
  [0xf900, 0xfaff, 3], // Han
  [0x20000, 0x323af, 3], // Han
];

/** A length that is comparable between scripts. */
function weighedLength(text: string): number {
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.codePointAt(at)!;
    if (code > 0xffff) at++;
    if (code < WEIGHTS[0][0]) length++;
    else length += WEIGHTS.find(([first, last]) => code >= first && code <= last)?.[2] ?? 1;
  }
  return length;
}

const plain = (text: string): string => text.toLowerCase().replace(/\s+/g, "");

export function faultOfPair(inputs: string, targets: string, rules = PAIR_RULES): string | undefined {
  const sides = [inputs.trim(), targets.trim()];
  if (sides.includes("")) return rules.empty ? EMPTY_SIDE : undefined;
  const startAlike = sides[0][0].toLowerCase() === sides[1][0].toLowerCase();
  if (rules.copies && startAlike && plain(inputs) === plain(targets)) return COPIED_SIDE;
  const lengths = sides.map(weighedLength);
  return Math.max(...lengths) > rules.max_ratio * Math.min(...lengths) ? ODD_RATIO : undefined;
}

export const parallelFilter: StepMaker = (settings, fields) => {
  const rules = readSettings("parallel", settings, PAIR_RULES);
  if (rules.max_ratio < 1) throw filterError("parallel", "would drop everything: max_ratio must be 1 or more.");
  if (!["inputs", "targets"].every((side) => fields.some(({ key, type }) => key === side && type === "text")))
    throw filterError("parallel", "is for pairs of texts, and these samples do not have both inputs and targets.");
  return { apply: (sample) => faultOfPair(sample.inputs as string, sample.targets as string, rules) ?? sample };
};
