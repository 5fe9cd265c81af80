// Batches of about the same number of tokens, made of elements of about the same length.
import { isNdArray } from "../../features/tensors/nd-array.js";
import { TensorInfo, isRecord } from "../../features/tensors/tensor-info.js";
import { UsageError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";
import { checkCount, checkFunction } from "../arguments.js";
import { isTuple, isVector, stack, type ElementSpec, type PaddedBatchOptions } from "./batches.js";
import { replaying, whole, type Operator } from "./operator.js";

const FIRST_BOUNDARY = 8;
const BOUNDARY_GROWTH = 1.1;

/** The options of `batchByTokens`. */
export interface TokenBatchOptions<T> extends Omit<PaddedBatchOptions, "padTo"> {
  /** An element's length. Default: that of its longest list or tensor, leaving out features of fixed length. */
  length?: (element: T) => number;
  /** The greatest length of each bucket, rising. Default, and beyond the last: from 8 up in steps of a tenth. */
  boundaries?: readonly number[];
  /** Pads to the bucket's boundary, so that few shapes occur. Default: false, to the longest in the batch. */
  padToBoundary?: boolean;
}

function longest(value: unknown, spec: ElementSpec, isElement: boolean): number {
  if (spec instanceof TensorInfo && spec.shape[0] !== null) return 0;
  if (isNdArray(value)) return value.shape[0] ?? 0;
  if (isVector(value) && !(isElement && isTuple(value, spec))) return value.length;
  if (!isRecord(value) && !Array.isArray(value)) return 0;
  let length = 0;
  for (const [key, part] of Object.entries(value))
    length = Math.max(length, longest(part, (spec as Record<string, ElementSpec> | undefined)?.[key], false));
  return length;
}

export function bucketed<T>(
  operator: Operator<T>,
  spec: ElementSpec,
  maxTokens: number,
  options: TokenBatchOptions<T>,
): Operator<unknown> {
  const {
    length = (element) => longest(element, spec, true),
    dropRemainder,
    padToBoundary,
    dtypes,
    paddingValues,
  } = options;
  checkFunction("length", length);
  const boundaries = [...(options.boundaries ?? [Math.min(FIRST_BOUNDARY, maxTokens)])];
  if (
    boundaries.length === 0 ||
    !boundaries.every((each, at) => Number.isSafeInteger(each) && each > (boundaries[at - 1] ?? 0))
  )
    throw new UsageError(`boundaries must be rising whole numbers above 0, not ${showValue(options.boundaries)}.`);

  const bucketOf = (size: number): number => {
    for (let last = boundaries.at(-1)!; last < size; boundaries.push(last)) {
      const next = Math.max(last + 1, Math.floor(last * BOUNDARY_GROWTH));
      // No padding may take an element that fits over the budget.
      last = last < maxTokens ? Math.min(next, maxTokens) : next;
    }
    return boundaries.findIndex((boundary) => size <= boundary);
  };
  const join = (rows: T[], bucket: number): unknown[] => [
    stack(rows, spec, { pads: true, dtypes, paddingValues, leastLength: padToBoundary ? boundaries[bucket] : 0 }),
  ];
  return replaying(undefined, async function* (epoch) {
    const buckets: T[][] = [];
    for await (const group of whole(operator, epoch)) {
      for (const element of group) {
        const at = bucketOf(checkCount("An element's length", length(element), 0));
        buckets[at] ??= [];
        const rows = buckets[at];
        if ((rows.push(element) + 1) * boundaries[at] > maxTokens) yield join(rows.splice(0), at);
      }
    }
    if (!dropRemainder) for (const [at, rows] of buckets.entries()) if (rows?.length) yield join(rows, at);
  });
}
