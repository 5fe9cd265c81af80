// How many ids span corruption hides, and in how many spans. The numbers are those of the `t5` package.
//
// With 512 ids of inputs, T5 takes 568 ids of text and hides 85 of them in 28 spans. The targets then have 114 ids.

export interface Noise {
  /** The share of the ids that are hidden. */
  density: number;
  meanSpanLength: number;
}

export interface SpanCounts {
  hidden: number;
  spans: number;
}

function roundHalfToEven(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 === 1 ? rounded - 1 : rounded;
}

/** For a text of two ids or more. T5 counts in float32 here, which rounds some halves otherwise than float64 does. */
export function spanCounts(length: number, { density, meanSpanLength }: Noise): SpanCounts {
  const { fround } = Math;
  const share = roundHalfToEven(fround(length * fround(density)));
  const hidden = Math.min(Math.max(share, 1), length - 1);
  const spans = roundHalfToEven(fround(hidden / fround(meanSpanLength)));
  // Each span follows at least one id that stays.
  return { hidden, spans: Math.min(Math.max(spans, 1), length - hidden) };
}

/** T5 plans its lengths in float64, and without the bounds of `spanCounts`. */
function plannedCounts(length: number, { density, meanSpanLength }: Noise): SpanCounts {
  const hidden = roundHalfToEven(length * density);
  return { hidden, spans: roundHalfToEven(hidden / meanSpanLength) };
}

/** The most ids of text whose inputs and targets each fit into `room` ids. It is below 2 if no text does. */
export function rawLength(room: number, noise: Noise): number {
  const fits = (length: number, { hidden, spans }: SpanCounts): boolean =>
    Math.max(length - hidden, hidden) + spans <= room;
  // A text is shorter than its inputs and targets together.
  let length = 2 * room;
  while (length >= 2 && !(fits(length, plannedCounts(length, noise)) && fits(length, spanCounts(length, noise))))
    length--;
  return length;
}
