type NumberArray = Uint8Array | Uint16Array | Int32Array | Uint32Array | Float64Array;

/** `array` if it has `length` elements or more, else a copy with room for them and for growth. */
export function withRoom<T extends NumberArray>(array: T, length: number): T {
  if (length <= array.length) return array;
  const larger = new (array.constructor as new (length: number) => T)(Math.max(length, Math.ceil(array.length * 1.5)));
  larger.set(array);
  return larger;
}

/** A list of 32-bit integers. A hot loop calls `reserve` once and then writes to `values` directly. */
export class IntList {
  values: Int32Array;
  length = 0;

  constructor(capacity = 256) {
    this.values = new Int32Array(capacity);
  }

  reserve(extra: number): Int32Array {
    if (this.length + extra > this.values.length) this.values = withRoom(this.values, this.length + extra);
    return this.values;
  }

  push(value: number): void {
    this.reserve(1)[this.length] = value;
    this.length++;
  }

  pushAll(values: ArrayLike<number>): void {
    this.reserve(values.length).set(values, this.length);
    this.length += values.length;
  }

  /** The contents, without a copy; good until the list is next changed. */
  view(): Int32Array {
    return this.values.subarray(0, this.length);
  }
}
