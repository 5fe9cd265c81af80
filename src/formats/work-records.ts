// The form that examples have in work files, whatever format the shards get. Ids stay plain numbers, so that each
// format can copy or convert them cheaply. All numbers are little-endian, and everything is padded to 4 bytes.
//
//   record:   size of the whole record (u32), then its features
//   feature:  size of the values (u32), type (u8), size of the name (u24), the name, the values
import { ByteBuffer, varintLength } from "../records/byte-buffer.js";
import type { Example } from "../records/example.js";
import { parseEntries } from "../records/example-parser.js";
import { ExampleWriter } from "../records/example-writer.js";

/** The types of a feature's values. ./kernels/records.ts has the same numbers. */
export const ValueType = {
  UINT16: 0,
  /** Whole numbers from 0 up to 2^31. */
  INT32: 1,
  FLOAT32: 2,
  /** Any number of whole features, as a `tf.Example` has them on the wire. This one has no name of its own. */
  PROTOBUF: 3,
} as const;
export type ValueType = (typeof ValueType)[keyof typeof ValueType];

const SIZE_BYTES = 4;
const FEATURE_HEADER_BYTES = 8;
/** From this many values on, a native copy is quicker than a loop. */
const LONG_LIST = 48;

const padded = (bytes: number): number => (bytes + 3) & ~3;

/** The smallest type for whole numbers below `limit`. */
export function typeForIds(limit: number): ValueType {
  return limit <= 2 ** 16 ? ValueType.UINT16 : ValueType.INT32;
}

export function workRecordEnd(records: ByteBuffer, start: number): number {
  return start + records.view.getUint32(start, true);
}

/** A feature's type and name, prepared once for all records. */
export class FeatureHead {
  readonly words: Int32Array;

  constructor(
    name: string,
    readonly type: ValueType,
  ) {
    const bytes = Buffer.from(name);
    this.words = new Int32Array(1 + padded(bytes.length) / 4);
    this.words[0] = type | (bytes.length << 8);
    new Uint8Array(this.words.buffer).set(bytes, 4);
  }
}

const PROTOBUF_HEAD = new FeatureHead("", ValueType.PROTOBUF);

/** Appends records to a buffer: `begin`, then for each feature `beginFeature`, its values and `endFeature`, then `end`. */
export class WorkRecordWriter {
  private readonly protobuf = new ExampleWriter();
  private viewed: Uint8Array | undefined;
  private halves: Uint16Array = new Uint16Array(0);
  private words: Int32Array = new Int32Array(0);
  private type: ValueType = ValueType.INT32;
  private recordStart = 0;
  private featureStart = 0;
  private valuesStart = 0;

  constructor(readonly out: ByteBuffer) {}

  begin(): void {
    this.reserve(SIZE_BYTES);
    this.recordStart = this.out.length;
    this.out.length += SIZE_BYTES;
  }

  beginFeature({ words, type }: FeatureHead): void {
    this.reserve(SIZE_BYTES + words.byteLength);
    this.featureStart = this.out.length;
    const first = this.featureStart / 4 + 1;
    for (let i = 0; i < words.length; i++) this.words[first + i] = words[i];
    this.out.length += SIZE_BYTES + words.byteLength;
    this.valuesStart = this.out.length;
    this.type = type;
  }

  putIds(ids: Int32Array, start = 0, end = ids.length): void {
    const count = end - start;
    const shift = this.type === ValueType.UINT16 ? 1 : 2;
    this.reserve(count << shift);
    const at = this.out.length >>> shift;
    if (shift === 1) copyToHalves(ids, start, count, this.halves, at);
    else this.words.set(ids.subarray(start, end), at);
    this.out.length += count << shift;
  }

  putId(id: number): void {
    this.reserve(4);
    // An id of two bytes is followed by two zeros, which the next value overwrites.
    this.out.view.setInt32(this.out.length, id, true);
    this.out.length += this.type === ValueType.UINT16 ? 2 : 4;
  }

  putFloat(value: number): void {
    this.reserve(4);
    this.out.view.setFloat32(this.out.length, value, true);
    this.out.length += 4;
  }

  endFeature(): void {
    this.reserve(4);
    this.words[this.featureStart / 4] = this.out.length - this.valuesStart;
    this.out.length = padded(this.out.length);
  }

  /** Adds features of any kind, which is slower than adding ids. */
  putFeatures(features: Example): void {
    this.beginFeature(PROTOBUF_HEAD);
    this.protobuf.writeEntries(features, this.out);
    this.endFeature();
  }

  /** Returns the record's size. */
  end(): number {
    const size = this.out.length - this.recordStart;
    this.out.view.setUint32(this.recordStart, size, true);
    return size;
  }

  /** Appends a whole record, and returns its size. */
  writeExample(example: Example): number {
    this.begin();
    this.putFeatures(example);
    return this.end();
  }

  private reserve(bytes: number): void {
    this.out.reserve(bytes);
    if (this.viewed === this.out.bytes) return;
    this.viewed = this.out.bytes;
    this.halves = new Uint16Array(this.viewed.buffer, 0, this.viewed.length >>> 1);
    this.words = new Int32Array(this.viewed.buffer, 0, this.viewed.length >>> 2);
  }
}

function copyToHalves(ids: Int32Array, start: number, count: number, target: Uint16Array, at: number): void {
  if (count >= LONG_LIST) target.set(ids.subarray(start, start + count), at);
  else for (let i = 0; i < count; i++) target[at + i] = ids[start + i];
}

/** Steps through the features of records. */
export class FeatureCursor {
  type: ValueType = ValueType.INT32;
  valuesStart = 0;
  valuesEnd = 0;
  private featureStart = 0;
  private recordEnd = 0;

  constructor(private readonly records: ByteBuffer) {}

  /** Goes to just before the first feature of the record at `start`. */
  enter(start: number): this {
    this.valuesEnd = start + SIZE_BYTES;
    this.recordEnd = workRecordEnd(this.records, start);
    return this;
  }

  next(): boolean {
    const { view } = this.records;
    this.featureStart = padded(this.valuesEnd);
    if (this.featureStart === this.recordEnd) return false;
    const description = view.getUint32(this.featureStart + 4, true);
    this.type = (description & 0xff) as ValueType;
    this.valuesStart = this.featureStart + FEATURE_HEADER_BYTES + padded(description >>> 8);
    this.valuesEnd = this.valuesStart + view.getUint32(this.featureStart, true);
    return true;
  }

  get nameBytes(): number {
    return this.records.view.getUint32(this.featureStart + 4, true) >>> 8;
  }

  get name(): string {
    return Buffer.from(this.records.bytes.buffer, this.featureStart + FEATURE_HEADER_BYTES, this.nameBytes).toString();
  }

  /** Compares names without making a string. The types may differ. */
  isNamedAs({ words }: FeatureHead): boolean {
    if (this.nameBytes !== words[0] >>> 8) return false;
    for (let i = 1; i < words.length; i++)
      if (this.records.view.getInt32(this.featureStart + 4 + 4 * i, true) !== words[i]) return false;
    return true;
  }

  /** The values, without a copy. */
  values(): Uint16Array | Int32Array | Float32Array | Uint8Array {
    const { buffer } = this.records.bytes;
    const bytes = this.valuesEnd - this.valuesStart;
    if (this.type === ValueType.UINT16) return new Uint16Array(buffer, this.valuesStart, bytes / 2);
    if (this.type === ValueType.INT32) return new Int32Array(buffer, this.valuesStart, bytes / 4);
    if (this.type === ValueType.FLOAT32) return new Float32Array(buffer, this.valuesStart, bytes / 4);
    return new Uint8Array(buffer, this.valuesStart, bytes);
  }
}

export function readWorkRecord(records: ByteBuffer, start: number): Example {
  const example: Example = {};
  const cursor = new FeatureCursor(records).enter(start);
  while (cursor.next()) {
    const values = cursor.values();
    if (values instanceof Uint8Array) parseEntries(values, example);
    else
      example[cursor.name] = { kind: values instanceof Float32Array ? "float" : "int64", values: Array.from(values) };
  }
  return example;
}

/** The size of a length-delimited protobuf field with this much in it. */
const fieldSize = (length: number): number => 1 + varintLength(length) + length;

/** The size of a record's example as a `tf.Example`, which is what limits and shard counts go by in every format. */
export function protobufSize(records: ByteBuffer, start: number): number {
  const cursor = new FeatureCursor(records).enter(start);
  let entries = 0;
  while (cursor.next()) {
    let valueBytes = cursor.valuesEnd - cursor.valuesStart;
    if (cursor.type === ValueType.PROTOBUF) {
      entries += valueBytes;
      continue;
    }
    if (cursor.type !== ValueType.FLOAT32) {
      valueBytes = 0;
      for (const id of cursor.values()) valueBytes += varintLength(id);
    }
    const list = valueBytes === 0 ? 0 : fieldSize(valueBytes);
    entries += fieldSize(fieldSize(cursor.nameBytes) + fieldSize(fieldSize(list)));
  }
  return fieldSize(entries);
}

/** Whether a work record of this size could be over `limit` as a `tf.Example`. Nothing in it more than doubles. */
export const mayExceed = (bytes: number, limit: number): boolean => 2 * bytes + 32 > limit;

/** The record's size as a `tf.Example`, if that is over `limit`. It takes no time for a record far below it. */
export function sizeOverLimit(records: ByteBuffer, start: number, limit: number): number | undefined {
  if (!mayExceed(workRecordEnd(records, start) - start, limit)) return undefined;
  const size = protobufSize(records, start);
  return size > limit ? size : undefined;
}
