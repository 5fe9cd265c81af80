import { decodeUtf8 } from "../../encoders/core/utf8.js";
import { viewOf } from "./byte-buffer.js";
import {
  KIND_FIELDS,
  WIRE_DELIMITED,
  WIRE_FIXED32,
  WIRE_FIXED64,
  WIRE_VARINT,
  tag,
  type Example,
  type Feature,
} from "./example.js";
import { RecordError } from "./framing.js";

/** Parses a serialized tf.Example. Byte values point into `payload`. A feature with no kind is an empty bytes list. */
export function parseExample(payload: Uint8Array): Example {
  const example: Example = {};
  const wire = new Wire(payload);
  while (wire.seek(tag(1), payload.length)) {
    const featuresEnd = wire.delimited(payload.length);
    while (wire.seek(tag(1), featuresEnd)) parseEntry(wire, wire.delimited(featuresEnd), example);
  }
  return example;
}

/** Adds the features of a stretch of map entries, as `ExampleWriter.writeEntries` writes them, to `example`. */
export function parseEntries(entries: Uint8Array, example: Example): void {
  const wire = new Wire(entries);
  while (wire.seek(tag(1), entries.length)) parseEntry(wire, wire.delimited(entries.length), example);
}

function parseEntry(wire: Wire, end: number, example: Example): void {
  let name = "";
  let feature: Feature | undefined;
  while (wire.at < end) {
    const found = wire.size(end);
    if (found === tag(1)) name = wire.name(wire.delimited(end));
    else if (found === tag(2)) feature = parseFeature(wire, wire.delimited(end));
    else wire.skip(found, end);
  }
  const value = feature ?? { kind: "bytes", values: [] };
  if (name === "__proto__") Object.defineProperty(example, name, { value, enumerable: true, configurable: true });
  else example[name] = value;
}

function parseFeature(wire: Wire, end: number): Feature | undefined {
  let feature: Feature | undefined;
  while (wire.at < end) {
    const found = wire.size(end);
    if (found === tag(KIND_FIELDS.int64)) feature = { kind: "int64", values: parseInts(wire, wire.delimited(end)) };
    else if (found === tag(KIND_FIELDS.float))
      feature = { kind: "float", values: parseFloats(wire, wire.delimited(end)) };
    else if (found === tag(KIND_FIELDS.bytes))
      feature = { kind: "bytes", values: parseBytes(wire, wire.delimited(end)) };
    else wire.skip(found, end);
  }
  return feature;
}

function parseInts(wire: Wire, end: number): (number | bigint)[] {
  const values: (number | bigint)[] = [];
  while (wire.at < end) {
    const found = wire.size(end);
    if (found === tag(1)) for (const last = wire.delimited(end); wire.at < last;) values.push(wire.int64(last));
    else if (found === tag(1, WIRE_VARINT)) values.push(wire.int64(end));
    else wire.skip(found, end);
  }
  return values;
}

function parseFloats(wire: Wire, end: number): number[] {
  const values: number[] = [];
  const view = viewOf(wire.bytes);
  const next = (limit: number): number => view.getFloat32(wire.advance(4, limit), true);
  while (wire.at < end) {
    const found = wire.size(end);
    if (found === tag(1)) for (const last = wire.delimited(end); wire.at < last;) values.push(next(last));
    else if (found === tag(1, WIRE_FIXED32)) values.push(next(end));
    else wire.skip(found, end);
  }
  return values;
}

function parseBytes(wire: Wire, end: number): Uint8Array[] {
  const values: Uint8Array[] = [];
  while (wire.seek(tag(1), end)) {
    const last = wire.delimited(end);
    values.push(wire.bytes.subarray(wire.at, last));
    wire.at = last;
  }
  return values;
}

function malformed(why: string): RecordError {
  return new RecordError(`this is no tf.Example: ${why}.`);
}

/** Names recur in every example, and comparing bytes is much cheaper than decoding them again. */
const recentNames: ({ bytes: Uint8Array; text: string } | undefined)[] = new Array(256);

/** A cursor over protobuf fields. Every read is given the end of the message that it must stay in. */
class Wire {
  at = 0;

  constructor(readonly bytes: Uint8Array) {}

  int64(end: number): number | bigint {
    const start = this.at;
    for (let value = 0, shift = 0; shift < 28 && this.at < end; shift += 7) {
      const byte = this.bytes[this.at++];
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return value;
    }
    this.at = start;
    for (let value = 0n, shift = 0n; shift < 70n && this.at < end; shift += 7n) {
      const byte = this.bytes[this.at++];
      value |= BigInt(byte & 0x7f) << shift;
      if (byte >= 0x80) continue;
      const signed = BigInt.asIntN(64, value);
      return Number.isSafeInteger(Number(signed)) ? Number(signed) : signed;
    }
    throw malformed("a number runs past its field");
  }

  /** A tag or a length. */
  size(end: number): number {
    const value = this.int64(end);
    if (typeof value !== "number" || value < 0 || value >= 2 ** 32) throw malformed("a length is out of range");
    return value;
  }

  /** Reads a length, and returns where that many bytes end. */
  delimited(end: number): number {
    const length = this.size(end);
    if (this.at + length > end) throw malformed("a field runs past its message");
    return this.at + length;
  }

  /** Steps over `length` bytes, and returns where they start. */
  advance(length: number, end: number): number {
    if (this.at + length > end) throw malformed("a field runs past its message");
    this.at += length;
    return this.at - length;
  }

  /** Skips fields until one has the tag `wanted`, and says whether one had. */
  seek(wanted: number, end: number): boolean {
    while (this.at < end) {
      const found = this.size(end);
      if (found === wanted) return true;
      this.skip(found, end);
    }
    return false;
  }

  skip(found: number, end: number): void {
    const wireType = found & 7;
    if (wireType === WIRE_VARINT) this.int64(end);
    else if (wireType === WIRE_DELIMITED) this.at = this.delimited(end);
    else if (wireType === WIRE_FIXED32) this.advance(4, end);
    else if (wireType === WIRE_FIXED64) this.advance(8, end);
    else throw malformed(`a field has wire type ${wireType}`);
  }

  name(end: number): string {
    const { bytes, at: start } = this;
    this.at = end;
    const key = (bytes[start] * 31 + bytes[end - 1] * 7 + end - start) & 0xff;
    const recent = recentNames[key];
    let same = recent?.bytes.length === end - start;
    for (let i = 0; same && i < end - start; i++) same = recent!.bytes[i] === bytes[start + i];
    if (same) return recent!.text;
    const text = decodeUtf8(bytes, start, end);
    if (end - start < 256) recentNames[key] = { bytes: Uint8Array.from(bytes.subarray(start, end)), text };
    return text;
  }
}
