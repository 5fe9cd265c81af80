// Elements stacked into tensors, nested as the elements are:
//
//   stack([{ ids: [7], label: 0 }, { ids: [8, 9], label: 1 }], spec, { pads: true })
//   // { ids: { shape: [2, 2], data: [7, 0, 8, 9] }, label: { shape: [2], data: [0, 1] } }
import {
  ELEMENT_CHECKS,
  allocate,
  checkDType,
  isTextual,
  type DType,
  type Element,
} from "../../features/tensors/dtypes.js";
import { FeatureError, mismatch, within } from "../../features/errors.js";
import { isList, isNdArray, type NdArray } from "../../features/tensors/nd-array.js";
import { TensorInfo, isRecord, showShape, sizeOf } from "../../features/tensors/tensor-info.js";
import { didYouMean } from "../../support/suggest.js";

/** What is known of a dataset's elements. An array stands for a tuple. */
export type ElementSpec = TensorInfo | undefined | ElementSpec[] | { [name: string]: ElementSpec };

/** One value for all tensors, or an object or tuple of them that is nested like the elements. */
export type PerTensor<T> = T | undefined | readonly PerTensor<T>[] | { readonly [name: string]: PerTensor<T> };

/** The options of `batch`. */
export interface BatchOptions {
  /** Leaves out a last batch that is not full. Default: false. */
  dropRemainder?: boolean;
  /** The dtype for plain numbers. Default: their feature's, or "float64" after a `map`. */
  dtypes?: PerTensor<DType>;
}

/** The options of `paddedBatch`. */
export interface PaddedBatchOptions extends BatchOptions {
  /** Default: 0, false or "". */
  paddingValues?: PerTensor<number | bigint | boolean | string>;
  /** The length to pad the first dimension of each element's lists and tensors to. Default: the longest in the batch. */
  padTo?: PerTensor<number>;
}

type TensorOf<T> =
  T extends NdArray<infer D>
    ? NdArray<D>
    : T extends string
      ? NdArray<"string">
      : T extends boolean
        ? NdArray<"bool">
        : T extends bigint
          ? NdArray<"int64" | "uint64">
          : T extends Uint8Array
            ? NdArray<"bytes">
            : T extends ArrayLike<infer Item>
              ? TensorOf<Item>
              : T extends number
                ? NdArray<Exclude<DType, "string" | "bytes" | "bool" | "int64" | "uint64">>
                : NdArray;

type BatchedPart<T> = unknown extends T
  ? unknown
  : T extends NdArray | ArrayLike<unknown> | number | bigint | boolean
    ? TensorOf<T>
    : T extends object
      ? { -readonly [K in keyof T]: BatchedPart<T[K]> }
      : never;

/** A batch of `T`: a tensor in place of each value or list. */
export type Batched<T> = T extends readonly [unknown, ...unknown[]]
  ? { -readonly [K in keyof T]: BatchedPart<T[K]> }
  : BatchedPart<T>;

export interface Stacking extends Omit<PaddedBatchOptions, "dropRemainder"> {
  pads: boolean;
  /** Pads each first dimension that is not fixed to at least this. */
  leastLength?: number;
}

const TYPED_ARRAYS: Record<string, DType> = {
  Int8Array: "int8",
  Int16Array: "int16",
  Int32Array: "int32",
  BigInt64Array: "int64",
  Uint8ClampedArray: "uint8",
  Uint16Array: "uint16",
  Uint32Array: "uint32",
  BigUint64Array: "uint64",
  Float32Array: "float32",
  Float64Array: "float64",
};
const PRIMITIVES: Record<string, DType> = { string: "string", boolean: "bool", bigint: "int64", number: "float64" };

/** A Uint8Array is one value, of the dtype "bytes". */
export const isVector = (value: unknown): value is ArrayLike<unknown> =>
  isList(value) && !(value instanceof Uint8Array);
const isNested = (value: unknown): value is Record<string, unknown> => isRecord(value) && !isNdArray(value);

/**
 * JavaScript has one type for tuples and lists. An element that is an array is a tuple if it has the length that the
 * spec says, or if it holds anything but plain values of one type.
 */
export function isTuple(value: unknown, spec: ElementSpec): value is unknown[] {
  if (!Array.isArray(value) || spec instanceof TensorInfo) return false;
  if (Array.isArray(spec) && spec.length === value.length) return true;
  return value.some((item) => typeof item === "object" || typeof item !== typeof value[0]);
}

function partAt<T>(tree: PerTensor<T>, key: string | number): PerTensor<T> {
  if (typeof tree !== "object" || tree === null) return tree;
  return Object.hasOwn(tree, key) ? (tree as Record<string, PerTensor<T>>)[key] : undefined;
}

export function stack(rows: unknown[], spec: ElementSpec, stacking: Stacking, isElement = true): unknown {
  const [first] = rows;
  const mayBeTuple = isElement || Array.isArray(spec);
  const areTuples = mayBeTuple && rows.every((row) => isTuple(row, spec));
  if (!areTuples && !isNested(first)) return stackTensor(rows, spec instanceof TensorInfo ? spec : undefined, stacking);

  const keys = Object.keys(first as object);
  for (const row of rows) {
    if (!(areTuples || isNested(row)) || Object.keys(row as object).length !== keys.length)
      throw mismatch(`every element of a batch to have ${areTuples ? `${keys.length} parts` : keys.join(", ")}`, row);
  }
  const { dtypes, paddingValues, padTo } = stacking;
  for (const [option, tree] of Object.entries({ dtypes, paddingValues, padTo })) {
    const odd = typeof tree === "object" ? Object.keys(tree).find((key) => !keys.includes(key)) : undefined;
    if (odd !== undefined)
      throw new FeatureError(`${option} names "${odd}", which the elements lack.${didYouMean(odd, keys)}`);
  }
  const parts = keys.map((key) => {
    const column = rows.map((row) => (row as Record<string, unknown>)[key]);
    const own = { dtypes: partAt(dtypes, key), paddingValues: partAt(paddingValues, key), padTo: partAt(padTo, key) };
    try {
      return stack(
        column,
        spec instanceof TensorInfo ? undefined : (partAt(spec, key) as ElementSpec),
        { ...stacking, ...own },
        false,
      );
    } catch (error) {
      throw within(error, [areTuples ? Number(key) : key]);
    }
  });
  return areTuples ? parts : Object.fromEntries(keys.map((key, at) => [key, parts[at]]));
}

/** The dtype of some rows, and the least shape that holds each. */
class Extent {
  dtype: DType | undefined;
  readonly sizes: number[] = [];
  /** Unknown while all lists are empty. */
  rank: number | undefined;

  constructor(
    private readonly pads: boolean,
    private readonly numbers: DType,
    private readonly known?: DType,
  ) {}

  add(value: unknown, axis: number): void {
    if (isNdArray(value)) {
      value.shape.forEach((size, at) => this.addSize(size, axis + at));
      this.addLeaf(value.dtype, axis + value.shape.length);
    } else if (isVector(value)) {
      this.addSize(value.length, axis);
      if (!Array.isArray(value)) this.addLeaf(TYPED_ARRAYS[value.constructor.name], axis + 1);
      else for (const item of value) this.add(item, axis + 1);
    } else if (typeof value === "number") this.addLeaf(this.numbers, axis);
    else {
      const dtype = value instanceof Uint8Array ? "bytes" : PRIMITIVES[typeof value];
      if (!dtype)
        throw mismatch("a value, a list or a tensor to batch", value, "Use map to replace it or to leave it out.");
      this.addLeaf(this.known ?? dtype, axis);
    }
  }

  private addSize(size: number, axis: number): void {
    const before = this.sizes[axis] ?? size;
    if (before !== size && !this.pads)
      throw new FeatureError(
        `one value has the length ${before} and another ${size}. Use paddedBatch in place of batch.`,
      );
    this.sizes[axis] = Math.max(before, size);
  }

  private addLeaf(dtype: DType, rank: number): void {
    this.dtype ??= dtype;
    this.rank ??= rank;
    if (this.dtype !== dtype) throw new FeatureError(`a batch cannot mix ${this.dtype} and ${dtype}.`);
    if (this.rank !== rank || this.sizes.length > rank) throw mixedRanks();
  }
}

const mixedRanks = (): FeatureError =>
  new FeatureError("a batch cannot mix values with different numbers of dimensions.");

function stackTensor(rows: unknown[], info: TensorInfo | undefined, stacking: Stacking): NdArray {
  const numbers = stacking.dtypes === undefined ? (info?.dtype ?? "float64") : checkDType(stacking.dtypes as DType);
  const extent = new Extent(stacking.pads, numbers, info?.dtype);
  for (const row of rows) extent.add(row, 0);
  const { dtype = numbers, sizes, rank } = extent;
  if (sizes.length > (rank ?? Infinity)) throw mixedRanks();
  if (rank === undefined && info) sizes.push(...info.shape.slice(sizes.length).map((size) => size ?? 0));
  if (sizes.length > 0) sizes[0] = paddedLength(sizes, info, stacking);

  const shape = [rows.length, ...sizes];
  const data = allocate(dtype, sizeOf(shape));
  const elements = data as Element[];
  const check = ELEMENT_CHECKS[dtype];
  const padding = paddingOf(dtype, sizes.length > 0 ? stacking.paddingValues : undefined);
  if (padding !== undefined) elements.fill(padding);
  const strides = shape.map((_, axis) => sizeOf(shape.slice(axis + 1)));

  /** Copies the part of a tensor that starts at `from` and has the sizes from `own[depth]` on. */
  const copy = (
    source: ArrayLike<unknown>,
    own: number[],
    depth: number,
    from: number,
    axis: number,
    to: number,
  ): void => {
    const length = sizeOf(own.slice(depth));
    if (own.every((size, at) => at <= depth || size === shape[axis + at - depth])) {
      if (Array.isArray(data) || Array.isArray(source))
        for (let i = 0; i < length; i++) elements[to + i] = source[from + i] as Element;
      else (data as Int32Array).set((source as Int32Array).subarray(from, from + length), to);
      return;
    }
    for (let i = 0; i < own[depth]; i++)
      copy(source, own, depth + 1, from + (i * length) / own[depth], axis + 1, to + i * strides[axis]);
  };
  const place = (value: unknown, axis: number, to: number): void => {
    if (typeof value === "number" || typeof value === "bigint") elements[to] = check(value);
    else if (Array.isArray(value)) value.forEach((item, at) => place(item, axis + 1, to + at * strides[axis]));
    else if (isNdArray(value)) copy(value.data, value.shape, 0, 0, axis, to);
    else if (isVector(value)) copy(value, [value.length], 0, 0, axis, to);
    else elements[to] = value as Element;
  };
  place(rows, 0, 0);
  return { dtype, shape, data };
}

function paddedLength(sizes: number[], info: TensorInfo | undefined, { padTo, leastLength = 0 }: Stacking): number {
  if (padTo === undefined) return typeof info?.shape[0] === "number" ? sizes[0] : Math.max(sizes[0], leastLength);
  if (typeof padTo !== "number" || !Number.isSafeInteger(padTo)) throw mismatch("a whole number for padTo", padTo);
  if (sizes[0] <= padTo) return padTo;
  throw new FeatureError(
    `the shape ${showShape(sizes)} is longer than padTo, ${padTo}. Use filter or map to shorten it.`,
  );
}

/** Undefined where a new array is padded already. One value for all tensors pads only those of its kind. */
function paddingOf(dtype: DType, given: unknown): Element | undefined {
  if (typeof given === "object") throw mismatch("one padding value", given);
  if (dtype === "bytes") return new Uint8Array(0);
  if (isTextual(dtype)) return typeof given === "string" ? given : "";
  if (given === undefined || typeof given === "string" || (typeof given === "boolean") !== (dtype === "bool"))
    return undefined;
  return ELEMENT_CHECKS[dtype](given);
}
