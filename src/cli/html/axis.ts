// Chart axes that begin and end on round numbers.
import { formatCount } from "../../support/format.js";

export interface Axis {
  ticks: { value: number; label: string }[];
  isLogarithmic: boolean;
  /** Where a value lies, from 0 at the first tick to 1 at the last. */
  place(value: number): number;
}

const MOST_INTERVALS = 6;
/** Keeps the arithmetic finite for a run that has diverged. Values beyond it are drawn at the edge. */
const LIMIT = 1e300;
const MULTIPLES = [
  { size: 1e6, suffix: "M" },
  { size: 1e3, suffix: "k" },
];

const clamp = (value: number, low: number, high: number): number => Math.min(high, Math.max(low, value));

/** Without the error that binary fractions leave, as in 3 * 0.1. */
const tidy = (value: number): number => Number(value.toPrecision(12));

/** `scale` is the size of the axis' values, so that they are all written the same way. */
function tickLabel(value: number, scale: number): string {
  if (value === 0) return "0";
  if (scale >= 1e9 || scale < 1e-3) return value.toExponential().replace("+", "");
  const multiple = scale >= 1e4 && MULTIPLES.find(({ size }) => scale >= size);
  if (multiple) return `${tidy(value / multiple.size)}${multiple.suffix}`;
  return Number.isInteger(value) ? formatCount(value) : String(value);
}

/** Multiples of 1, 2 or 5 times a power of ten, from at or below `low` to at or above `high`. */
function roundValues(low: number, high: number, leastGap: number): number[] {
  const rough = Math.max(leastGap, (high - low) / MOST_INTERVALS);
  const power = 10 ** Math.floor(Math.log10(rough));
  const gap = power * ([1, 2, 5].find((factor) => factor >= tidy(rough / power)) ?? 10);
  const first = Math.floor(tidy(low / gap));
  const intervals = Math.max(1, Math.ceil(tidy(high / gap)) - first);
  return Array.from({ length: intervals + 1 }, (_, index) => tidy((first + index) * gap));
}

function linearAxis(low: number, high: number, leastGap: number): Axis {
  const values = roundValues(low, high, leastGap);
  const first = values[0];
  const last = values[values.length - 1];
  return {
    ticks: values.map((value) => ({ value, label: tickLabel(value, Math.max(-first, last)) })),
    isLogarithmic: false,
    place: (value) => clamp((value - first) / (last - first), 0, 1),
  };
}

function logarithmicAxis(low: number, high: number): Axis {
  const exponents = linearAxis(Math.log10(low), Math.log10(high), 1);
  const values = exponents.ticks.map(({ value }) => Number(`1e${value}`));
  return {
    ticks: values.map((value) => ({ value, label: tickLabel(value, value) })),
    isLogarithmic: true,
    place: (value) => exponents.place(Math.log10(value)),
  };
}

/** An axis from 0 with whole numbers as its ticks. */
export function countAxis(highest: number): Axis {
  return linearAxis(0, highest, 1);
}

/** An axis that covers both values. It is logarithmic if that is allowed and one is over 20 times the other. */
export function valueAxis(lowest: number, highest: number, mayBeLogarithmic = false): Axis {
  const low = clamp(lowest, -LIMIT, LIMIT);
  const high = clamp(highest, -LIMIT, LIMIT);
  if (mayBeLogarithmic && low >= 1 / LIMIT && high > 20 * low) return logarithmicAxis(low, high);
  const size = Math.max(-low, high);
  if (size < 1 / LIMIT) return linearAxis(0, 1, 0);
  const margin = high - low < size / 1000 ? size / 10 : 0;
  return linearAxis(low - margin, high + margin, 0);
}
