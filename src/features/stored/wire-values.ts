// Elements to and from the three kinds of list that a tf.Example has.
import { isUtf8 } from "node:buffer";
import { decodeUtf8 } from "../../../encoders/core/utf8.js";
import type { Feature } from "../../records/example.js";
import { ELEMENT_CHECKS, isFloat, isTextual, type DType, type Element } from "../tensors/dtypes.js";

export type WireValue = Feature["values"][number];

export function wireKind(dtype: DType): Feature["kind"] {
  if (isTextual(dtype)) return "bytes";
  return isFloat(dtype) ? "float" : "int64";
}

/** For elements that have been checked. */
export function elementWriter(dtype: DType): (element: Element) => WireValue {
  if (dtype === "string") return (text) => (typeof text === "string" ? Buffer.from(text) : (text as Uint8Array));
  if (dtype === "bool") return Number;
  if (dtype === "float64") return ELEMENT_CHECKS.float32 as (element: Element) => number;
  if (dtype === "int64" || dtype === "uint64") return (value) => narrow(BigInt.asIntN(64, value as bigint));
  return (element) => element as WireValue;
}

/** A number where that is exact. */
export function narrow(value: bigint): number | bigint {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : value;
}

export function elementReader(dtype: DType): (value: WireValue) => Element {
  if (dtype === "string") return (bytes) => readString(bytes as Uint8Array);
  // A copy, so that an example does not keep a whole block of its file in memory.
  if (dtype === "bytes") return (bytes) => new Uint8Array(bytes as Uint8Array);
  if (dtype === "bool") return (value) => value !== 0;
  if (dtype === "uint64") return (value) => BigInt.asUintN(64, BigInt(value as number | bigint));
  return ELEMENT_CHECKS[dtype];
}

/** TensorFlow's strings may hold any bytes. Those that are no text stay bytes. */
function readString(bytes: Uint8Array): string | Uint8Array {
  const text = decodeUtf8(bytes);
  return text.includes("\uFFFD") && !isUtf8(bytes) ? new Uint8Array(bytes) : text;
}
