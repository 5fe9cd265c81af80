// TensorFlow Datasets' way to name parts of splits: `train[:75%]`, `train[100:200]`, `train[2shard]`, `train+test`.
import { UsageError } from "../../support/errors.js";
import { formatCount, plural, showValue } from "../../support/format.js";
import { checkCount, checkOptions } from "../arguments.js";

/** A slice as an object, like TFDS's `ReadInstruction`. A negative bound counts from the end. */
export interface SplitSlice {
  /** The split. */
  name: string;
  /** Where the slice starts. Default: at the start. */
  from?: number;
  /** What the slice ends before. Default: it goes to the end. */
  to?: number;
  /** Default: "abs", which counts examples. */
  unit?: "abs" | "%" | "shard";
  /** With "pct1_dropremainder", every percent has the same number of examples. Default: "closest". */
  rounding?: "closest" | "pct1_dropremainder";
}

/** One of the results of `evenSplits`. */
export interface EvenSplit {
  /** What is cut into parts. */
  of: SplitSpec;
  /** Which part this is, from 0. */
  index: number;
  /** The number of parts. */
  count: number;
  /** Whether the examples that are left over are in no part. */
  dropRemainder: boolean;
}

/** A split or a part of some: `"train"`, `"train[:75%]"`, `"train[100:200]+test"`, or an object. */
export type SplitSpec = string | SplitSlice | EvenSplit;

export interface SplitSizes {
  /** What `all` stands for. */
  names: string[];
  /** Throws if there is no such split. */
  shardLengths(name: string): readonly number[];
}

/** The examples of a split from `from` up to `to`. */
export interface Range {
  name: string;
  from: number;
  to: number;
}

/**
 * Cuts a split, or any slice, into `count` parts that do not overlap. The first ones get the examples that are left
 * over, unless `dropRemainder` is set (default: false).
 */
export function evenSplits(split: SplitSpec, count: number, options: { dropRemainder?: boolean } = {}): EvenSplit[] {
  const { dropRemainder = false } = checkOptions("evenSplits", options, ["dropRemainder"]);
  const length = checkCount("evenSplits' count", count, 1);
  return Array.from({ length }, (_, index) => ({ of: split, index, count, dropRemainder }));
}

export const isPlainName = (spec: SplitSpec): boolean =>
  typeof spec === "string" && !/[[\]+]/.test(spec) && spec !== "all";

const TERM = /^([\w-]+)(?:\[([^\]]*)\])?$/;
const BOUND = /^(?:(-?(?:\d+\.?\d*|\.\d+))(%|shard)?)?$/;

function parseTerm(term: string): SplitSlice {
  const refusal = (why: string): UsageError =>
    new UsageError(
      `${showValue(term)} is no split: ${why}. Write train, train[:75%], train[100:200], train[2shard] or train+test.`,
    );
  const [, name, selector] = TERM.exec(term) ?? [];
  if (name === undefined) throw refusal("it is neither a name nor a name with a slice");
  if (selector === undefined) return { name };
  const bounds = selector.split(":").map((text) => {
    const match = BOUND.exec(text.trim().replace(/(?<=\d)_(?=\d)/g, ""));
    if (!match) throw refusal(`${showValue(text)} is no bound`);
    return { value: match[1] === undefined ? undefined : Number(match[1]), unit: match[2] as SplitSlice["unit"] };
  });
  const [start, end] = bounds;
  if (bounds.length === 1 && start.unit === "shard")
    return { name, from: start.value, to: start.value! + 1, unit: "shard" };
  if (bounds.length !== 2) throw refusal("a slice has one colon");
  if (start.value === undefined && end.value === undefined) throw refusal("a slice has at least one bound");
  if (start.unit && end.unit && start.unit !== end.unit) throw refusal("its bounds have different units");
  return { name, from: start.value, to: end.value, unit: start.unit ?? end.unit };
}

/** As Python rounds: a half goes to the even neighbour. */
function roundToEven(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}

function rangeOf(slice: SplitSlice, sizes: SplitSizes): Range {
  const { name, from, to, unit = "abs", rounding = "closest" } = slice;
  const shown = [from, to].map((bound) => (bound === undefined ? "" : `${bound}${unit === "abs" ? "" : unit}`));
  const refusal = (why: string): UsageError => new UsageError(`${name}[${shown.join(":")}] cannot be read: ${why}.`);
  if (name === "all") throw refusal("all takes no slice. Slice each split, as in train[:10%]+test[:10%]");
  if (!["abs", "%", "shard"].includes(unit)) throw refusal('the unit is "abs", "%" or "shard"');
  if (!["closest", "pct1_dropremainder"].includes(rounding))
    throw refusal('the rounding is "closest" or "pct1_dropremainder"');
  const lengths = sizes.shardLengths(name);
  const inShards = (end?: number): number => lengths.slice(0, end).reduce((sum, length) => sum + length, 0);
  const total = inShards();

  const position = (bound: number): number => {
    let examples = bound;
    if (unit === "%") {
      if (!(Math.abs(bound) <= 100)) throw refusal("a percentage is from -100 to 100");
      if (rounding !== "closest" && total < 100)
        throw refusal(`${rounding} needs 100 examples, and ${name} has ${total}`);
      examples = rounding === "closest" ? roundToEven((bound * total) / 100) : bound * Math.floor(total / 100);
    }
    if (!Number.isInteger(examples)) throw refusal("a bound must be a whole number");
    if (unit === "shard") return inShards(bound);
    if (Math.abs(examples) > total) throw refusal(`${name} has only ${plural(total, "example")}`);
    return examples < 0 ? total + examples : Math.abs(examples);
  };
  // In shards, an end of 0 is the split's end, which makes `[-1shard]` the last shard.
  const shardEnd = (bound: number): number => (unit === "shard" && bound <= 0 ? lengths.length + bound : bound);
  const range = {
    name,
    from: from === undefined ? 0 : position(from),
    to: to === undefined ? total : position(shardEnd(to)),
  };
  if (range.from <= range.to) return range;
  throw refusal(`it would start at example ${formatCount(range.from)} and end at ${formatCount(range.to)}`);
}

function evenPart({ name, from, to }: Range, { index, count, dropRemainder }: EvenSplit): Range {
  const leftOver = dropRemainder ? 0 : (to - from) % count;
  const start = (part: number): number => from + part * Math.floor((to - from) / count) + Math.min(part, leftOver);
  return { name, from: start(index), to: start(index + 1) };
}

export function rangesOf(spec: SplitSpec, sizes: SplitSizes): Range[] {
  if (typeof spec === "string") {
    const terms = spec.split("+").map((term) => term.trim());
    const slices = terms.flatMap((term) => (term === "all" ? sizes.names.map((name) => ({ name })) : parseTerm(term)));
    return slices.map((slice) => rangeOf(slice, sizes));
  }
  if (typeof spec === "object" && spec !== null) {
    if ("of" in spec) return rangesOf(spec.of, sizes).map((range) => evenPart(range, spec));
    if (typeof spec.name === "string")
      return [rangeOf(checkOptions("A slice", spec, ["name", "from", "to", "unit", "rounding"]), sizes)];
  }
  throw new UsageError(`A split is a text such as "train[:75%]", or one of evenSplits, not ${showValue(spec)}.`);
}
