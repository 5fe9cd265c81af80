// A tensor's elements as NumPy lays them out in memory, little-endian.
import { endianness } from "node:os";
import { allocate, type DType, type DataOf } from "./dtypes.js";
import { FeatureError } from "../errors.js";
import { HALF_FORMATS } from "./half-floats.js";
import type { NdArray } from "./nd-array.js";

type NumericData = DataOf[Exclude<DType, "string" | "bytes">];

const bytesOf = (data: NumericData): Buffer => Buffer.from(data.buffer, data.byteOffset, data.byteLength);

function swapIfBigEndian(bytes: Buffer, width: number): Buffer {
  if (width === 1 || endianness() === "LE") return bytes;
  if (width === 2) return bytes.swap16();
  return width === 4 ? bytes.swap32() : bytes.swap64();
}

export function toRawBytes({ dtype, data }: NdArray): Uint8Array {
  const half = HALF_FORMATS[dtype];
  const elements = half ? Uint16Array.from(data as Float32Array, (value) => half.toBits(value)) : (data as NumericData);
  return swapIfBigEndian(Buffer.from(bytesOf(elements)), elements.BYTES_PER_ELEMENT);
}

export function fromRawBytes<D extends DType>(bytes: Uint8Array, dtype: D): DataOf[D] {
  const half = HALF_FORMATS[dtype];
  const stored = half ? "uint16" : dtype;
  const width = (allocate(stored, 0) as NumericData).BYTES_PER_ELEMENT;
  if (bytes.length % width !== 0) throw new FeatureError(`${bytes.length} bytes are no whole number of ${dtype}s.`);
  const data = allocate(stored, bytes.length / width) as NumericData;
  bytesOf(data).set(bytes);
  swapIfBigEndian(bytesOf(data), width);
  return (half ? Float32Array.from(data as Uint16Array, (bits) => half.fromBits(bits)) : data) as DataOf[D];
}
