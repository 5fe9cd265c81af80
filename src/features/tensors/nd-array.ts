// Tensors as plain data, and the ways from users' values to them.
import {
  ELEMENT_CHECKS,
  allocate,
  isDType,
  isExactlyOf,
  type DType,
  type DataOf,
  type Element,
  type ElementInput,
} from "./dtypes.js";
import { FeatureError, mismatch, within } from "../errors.js";
import { isRecord, showShape, sizeOf, type Shape } from "./tensor-info.js";

/** A tensor: its elements in row-major order, with their dtype and shape. */
export interface NdArray<D extends DType = DType> {
  /** The type of the elements. */
  dtype: D;
  /** The size of each dimension. */
  shape: number[];
  /** The elements, with the last dimension changing fastest. */
  data: DataOf[D];
}

export type NestedList<T> = ArrayLike<T | NestedList<T>> & object;

/** A tensor as it may be given: nested lists or typed arrays, or flat `data` with a `shape`. */
export type NdArrayInput<D extends DType = DType> =
  | NestedList<ElementInput<D> | NdArray<D>>
  | { data: ArrayLike<ElementInput<D>> | DataOf[D]; shape: readonly number[]; dtype?: DType };

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));
}

export function hasDataAndShape(value: unknown): value is { data: ArrayLike<unknown>; shape: number[] } {
  return isRecord(value) && isList(value.data) && Array.isArray(value.shape);
}

export function isNdArray(value: unknown): value is NdArray {
  return hasDataAndShape(value) && isDType((value as NdArray).dtype);
}

export function checkFits(shape: readonly number[], wanted: Shape): void {
  if (shape.length !== wanted.length || wanted.some((size, i) => size !== null && size !== shape[i]))
    throw new FeatureError(`expected the shape ${showShape(wanted)}, but got ${showShape(shape)}.`);
}

/** Checks `value` against a dtype and a shape. Data of the right type is shared, not copied. */
export function toNdArray<D extends DType>(value: unknown, dtype: D, wanted: Shape): NdArray<D> {
  const { data, shape } = hasDataAndShape(value) ? value : flatten(value, wanted);
  if (!shape.every((size) => Number.isSafeInteger(size) && size >= 0) || sizeOf(shape) !== data.length)
    throw new FeatureError(`${data.length} values do not make up the shape ${showShape(shape)}.`);
  checkFits(shape, wanted);
  if (isExactlyOf(dtype, data)) return { dtype, shape: [...shape], data: data as DataOf[D] };
  const check = ELEMENT_CHECKS[dtype];
  const converted = allocate(dtype, data.length);
  let i = 0;
  try {
    for (; i < data.length; i++) (converted as Element[])[i] = check(data[i]);
  } catch (error) {
    const position = shape.map((size, axis) => Math.floor(i / sizeOf(shape.slice(axis + 1))) % size);
    throw within(error, position);
  }
  return { dtype, shape: [...shape], data: converted };
}

function flatten(value: unknown, wanted: Shape): { data: ArrayLike<unknown>; shape: number[] } {
  if (wanted.length === 1 && isList(value)) return { data: value, shape: [value.length] };
  const data: unknown[] = [];
  const found: number[] = [];
  const visit = (list: unknown, axis: number): void => {
    if (axis === wanted.length) {
      data.push(list);
      return;
    }
    if (isNdArray(list)) list = toNested(list);
    if (!isList(list))
      throw mismatch(`lists nested ${wanted.length} deep, or { data, shape }, for ${showShape(wanted)}`, value);
    found[axis] ??= list.length;
    if (found[axis] !== list.length)
      throw new FeatureError(
        `one row has the length ${found[axis]} and another ${list.length}. For rows that differ, nest Sequences.`,
      );
    for (let i = 0; i < list.length; i++) visit(list[i], axis + 1);
  };
  visit(value, 0);
  return { data, shape: wanted.map((size, axis) => found[axis] ?? size ?? 0) };
}

/** The part of `array` that starts at element `start` and has this shape: one element if the shape is empty. */
export function partOf({ dtype, data }: NdArray, start: number, shape: number[]): NdArray | Element {
  if (shape.length === 0) return dtype === "bool" ? data[start] !== 0 : data[start];
  return { dtype, shape: [...shape], data: data.slice(start, start + sizeOf(shape)) };
}

/** Cuts along the first dimension. */
export function unstack(array: NdArray): (NdArray | Element)[] {
  const [length, ...shape] = array.shape;
  const size = sizeOf(shape);
  const parts = [];
  for (let i = 0; i < length; i++) parts.push(partOf(array, i * size, shape));
  return parts;
}

/** A tensor as nested arrays of plain values. */
export function toNested(array: NdArray): unknown {
  if (array.shape.length === 0) return partOf(array, 0, []);
  const parts = unstack(array);
  return array.shape.length === 1 ? parts : parts.map((part) => toNested(part as NdArray));
}

/** `shape` with its unknown size, if it has one, worked out from the number of elements. */
export function resolveShape(shape: Shape, elements: number): number[] {
  const resolved = shape.map((size) => size ?? Math.floor(elements / sizeOf(shape)));
  if (sizeOf(resolved) === elements) return resolved;
  throw new FeatureError(`the record holds ${elements} values, which do not make up the shape ${showShape(shape)}.`);
}
