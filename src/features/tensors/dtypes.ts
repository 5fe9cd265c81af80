// The element types, and the check that a value is one of them.
import { didYouMean } from "../../support/suggest.js";
import { FeatureError, mismatch } from "../errors.js";
import { HALF_FORMATS } from "./half-floats.js";

/** What holds the elements of each dtype. Booleans are 0 and 1, and 16-bit floats are widened. */
export type DataOf = {
  bool: Uint8Array;
  int8: Int8Array;
  int16: Int16Array;
  int32: Int32Array;
  int64: BigInt64Array;
  uint8: Uint8Array;
  uint16: Uint16Array;
  uint32: Uint32Array;
  uint64: BigUint64Array;
  float16: Float32Array;
  bfloat16: Float32Array;
  float32: Float32Array;
  float64: Float64Array;
  string: string[];
  bytes: Uint8Array[];
};

/** An element type. TensorFlow calls both `string` and `bytes` "string". */
export type DType = keyof DataOf;

/** One element as it is read. A 64-bit integer is always a bigint. */
export type ElementOf<D extends DType> = D extends "bool" ? boolean : DataOf[D][number];

/** One element as it may be given. */
export type ElementInput<D extends DType> = D extends "bool" | "string" | "bytes"
  ? ElementOf<D>
  : D extends `${string}int${string}`
    ? number | bigint
    : number;

export type Element = ElementOf<DType>;

const ARRAYS: Record<DType, new (length: number) => unknown> = {
  bool: Uint8Array,
  int8: Int8Array,
  int16: Int16Array,
  int32: Int32Array,
  int64: BigInt64Array,
  uint8: Uint8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  uint64: BigUint64Array,
  float16: Float32Array,
  bfloat16: Float32Array,
  float32: Float32Array,
  float64: Float64Array,
  string: Array,
  bytes: Array,
};

const DTYPES = Object.keys(ARRAYS) as DType[];

export function isDType(name: unknown): name is DType {
  return typeof name === "string" && Object.hasOwn(ARRAYS, name);
}

export function checkDType<D extends DType>(name: D): D {
  if (isDType(name)) return name;
  throw mismatch(`a dtype (${DTYPES.join(", ")})`, name, didYouMean(String(name), DTYPES).trim());
}

export const isTextual = (dtype: DType): boolean => dtype === "string" || dtype === "bytes";
export const isFloat = (dtype: DType): boolean => dtype.includes("float");
const isWide = (dtype: DType): boolean => dtype === "int64" || dtype === "uint64";

export function allocate<D extends DType>(dtype: D, length: number): DataOf[D] {
  return new ARRAYS[dtype](length) as DataOf[D];
}

/** Whether the type of `data` alone proves that every element fits `dtype`. */
export function isExactlyOf(dtype: DType, data: unknown): boolean {
  return data instanceof ARRAYS[dtype] && !isTextual(dtype) && dtype !== "bool" && !HALF_FORMATS[dtype];
}

/** Returns a value as an element of one dtype, or throws. */
export type ElementCheck = (value: unknown) => Element;

function integerCheck(dtype: DType): ElementCheck {
  const bits = BigInt(dtype.replace(/\D+/, ""));
  const isUnsigned = dtype.startsWith("u");
  const min = isUnsigned ? 0n : -(2n ** (bits - 1n));
  const max = min + 2n ** bits - 1n;
  const low = Number(min);
  const high = Number(max);
  const wide = isWide(dtype);
  return (value) => {
    if (typeof value === "number") {
      if (Number.isSafeInteger(value) && value >= low && value <= high) return wide ? BigInt(value) : value + 0;
      if (wide && Number.isInteger(value) && !Number.isSafeInteger(value))
        throw new FeatureError(`${value} is too large for a number to hold all of its digits. Give it as a bigint.`);
    } else if (typeof value === "bigint" && value >= min && value <= max) return wide ? value : Number(value);
    throw mismatch(`a whole number from ${min} to ${max} (${dtype})`, value);
  };
}

function roundingOf(dtype: DType): (value: number) => number {
  const half = HALF_FORMATS[dtype];
  if (half) return (value) => half.fromBits(half.toBits(value));
  return dtype === "float32" ? Math.fround : Number;
}

function floatCheck(dtype: DType): ElementCheck {
  const round = roundingOf(dtype);
  return (value) => {
    if (typeof value !== "number") throw mismatch(`a number (${dtype})`, value);
    const rounded = round(value);
    if (Number.isFinite(rounded) || !Number.isFinite(value)) return rounded;
    throw new FeatureError(`${value} is too large for ${dtype}. Use float64 with the encoding "bytes".`);
  };
}

export function checkString(value: unknown): string {
  if (typeof value !== "string")
    throw mismatch("a string", value, value instanceof Uint8Array ? 'For binary data, use the dtype "bytes".' : "");
  if (value.isWellFormed()) return value;
  throw new FeatureError("the string holds half of a surrogate pair, which UTF-8 cannot store. Use toWellFormed().");
}

function makeCheck(dtype: DType): ElementCheck {
  // A string that is no UTF-8 is read as bytes, and can be written again.
  if (dtype === "string") return (value) => (value instanceof Uint8Array ? value : checkString(value));
  if (dtype === "bool")
    return (value) => {
      if (typeof value === "boolean" || value === 0 || value === 1) return Boolean(value);
      throw mismatch("true or false", value);
    };
  if (dtype === "bytes")
    return (value) => {
      if (value instanceof Uint8Array) return value;
      throw mismatch("bytes (a Uint8Array)", value);
    };
  return isFloat(dtype) ? floatCheck(dtype) : integerCheck(dtype);
}

export const ELEMENT_CHECKS = Object.fromEntries(DTYPES.map((dtype) => [dtype, makeCheck(dtype)])) as Record<
  DType,
  ElementCheck
>;
