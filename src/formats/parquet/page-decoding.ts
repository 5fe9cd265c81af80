// Decodes the pages that we write, and those that pyarrow writes for TensorFlow Datasets. hyparquet's own reader has to
// be awaited, checks no checksums, and trusts the lengths of runs. Every function here throws a plain error on damage.
import { viewOf } from "../../records/byte-buffer.js";
import type { Cell, CellType, Column, Scalar } from "../tables/columns.js";
import { Encoding, ListLevel } from "./layout.js";

export class PageDecoder {
  private readonly view: DataView;
  private at = 0;

  constructor(private readonly bytes: Uint8Array) {
    this.view = viewOf(bytes);
  }

  /** The rows of a data page with `count` levels. A list does not go on in the next page. */
  rows(column: Column, count: number, encoding: number, dictionary: Scalar[] | undefined): Cell[] {
    const repetitions = column.isList ? this.levels(count, 1) : undefined;
    const definitions = this.levels(count, column.isList ? 2 : 1);
    const valueLevel = column.isList ? ListLevel.VALUE : 1;
    let present = 0;
    for (const level of definitions) if (level === valueLevel) present++;
    const values = this.values(column.type, present, encoding, dictionary);
    if (repetitions) return listsOf(values as number[], repetitions, definitions);
    let next = 0;
    return Array.from(definitions, (level) => (level === valueLevel ? values[next++] : null));
  }

  plainValues(type: CellType, count: number): Scalar[] {
    if (type === "bool") return Array.from(this.bitPacked(new Int32Array(count), 1, Math.ceil(count / 8)), Boolean);
    const values: Scalar[] = [];
    for (let index = 0; index < count; index++) values.push(this.plainValue(type));
    return values;
  }

  private values(type: CellType, count: number, encoding: number, dictionary: Scalar[] | undefined): Scalar[] {
    if (encoding === Encoding.PLAIN) return this.plainValues(type, count);
    const isIndexed = encoding === Encoding.RLE_DICTIONARY || encoding === Encoding.PLAIN_DICTIONARY;
    if (!isIndexed || !dictionary) throw new Error(`values in the encoding ${encoding} cannot be read`);
    const values: Scalar[] = [];
    for (const index of this.runs(count, this.view.getUint8(this.skip(1)))) {
      if (index >>> 0 >= dictionary.length) throw new Error("a value is not in the dictionary");
      values.push(dictionary[index]);
    }
    return values;
  }

  private plainValue(type: CellType): Scalar {
    const { view } = this;
    if (type === "int32") return view.getInt32(this.skip(4), true);
    if (type === "float32") return view.getFloat32(this.skip(4), true);
    if (type === "float64") return view.getFloat64(this.skip(8), true);
    if (type === "int64") {
      const value = view.getBigInt64(this.skip(8), true);
      return Number.isSafeInteger(Number(value)) ? Number(value) : value;
    }
    const start = this.skip(view.getUint32(this.skip(4), true));
    return this.bytes.subarray(start, this.at);
  }

  private levels(count: number, width: number): Int32Array {
    const start = this.skip(this.view.getUint32(this.skip(4), true));
    return new PageDecoder(this.bytes.subarray(start, this.at)).runs(count, width);
  }

  /** Each run starts with a varint. An even one counts repeats of a value, and an odd one groups of eight values. */
  private runs(count: number, width: number): Int32Array {
    if (width > 32) throw new Error("a value has more than 32 bits");
    const values = new Int32Array(count);
    let filled = 0;
    while (filled < count) {
      const header = this.varint();
      const length = header >>> 1;
      if (header & 1) {
        this.bitPacked(values.subarray(filled, filled + 8 * length), width, length * width);
        filled += 8 * length;
      } else {
        let value = 0;
        for (let shift = 0; shift < width; shift += 8) value |= this.bytes[this.skip(1)] << shift;
        values.fill(value, filled, filled + length);
        filled += length;
      }
    }
    return values;
  }

  private bitPacked(target: Int32Array, width: number, byteCount: number): Int32Array {
    const { bytes } = this;
    let at = this.skip(byteCount);
    // Up to 39 bits wait here, which is too many for JavaScript's shifts.
    let waiting = 0;
    let scale = 1;
    const limit = 2 ** width;
    for (let index = 0; index < target.length; index++) {
      for (; scale < limit; scale *= 256) waiting += bytes[at++] * scale;
      const rest = Math.floor(waiting / limit);
      target[index] = waiting - rest * limit;
      waiting = rest;
      scale /= limit;
    }
    return target;
  }

  private varint(): number {
    let value = 0;
    for (let shift = 0; shift < 32; shift += 7) {
      const byte = this.bytes[this.skip(1)];
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return value;
    }
    throw new Error("a run is too long");
  }

  /** Steps over some bytes, and returns where they start. */
  private skip(count: number): number {
    if (this.at + count > this.bytes.length) throw new Error("a page ends before its values do");
    this.at += count;
    return this.at - count;
  }
}

function listsOf(values: number[], repetitions: Int32Array, definitions: Int32Array): number[][] {
  const lists: number[][] = [];
  let taken = 0;
  let start = 0;
  while (start < repetitions.length) {
    let end = start + 1;
    while (end < repetitions.length && repetitions[end] !== 0) end++;
    const length = definitions[start] === ListLevel.EMPTY ? 0 : end - start;
    lists.push(values.slice(taken, taken + length));
    taken += length;
    start = end;
  }
  if (repetitions[0] === 1 || taken !== values.length) throw new Error("the lists do not fit their values");
  return lists;
}
