import { ByteBuffer, varintLength } from "./byte-buffer.js";
import { KIND_FIELDS, tag, type Example, type Feature } from "./example.js";

const FIRST = tag(1);
const SECOND = tag(2);

/** The size of a length-delimited field with this much in it. */
const fieldSize = (length: number): number => 1 + varintLength(length) + length;

/** The start of a feature's map entry: the name's field, and the tag of the value's. */
function entryHead(name: string): ByteBuffer {
  const head = new ByteBuffer();
  putDelimited(head, Buffer.from(name));
  head.putByte(SECOND);
  return head;
}

/** One feature of an example that is being written. Put its values into `values` as they go on the wire. */
class FeatureSlot {
  readonly values = new ByteBuffer();
  private readonly head: ByteBuffer;
  private readonly kindTag: number;
  private readonly isPacked: boolean;

  constructor(
    readonly name: string,
    kind: Feature["kind"],
  ) {
    this.head = entryHead(name);
    this.kindTag = tag(KIND_FIELDS[kind]);
    this.isPacked = kind !== "bytes";
  }

  /** The size of the whole entry as a field of Features. */
  size(): number {
    return fieldSize(this.entrySize(fieldSize(this.listSize())));
  }

  /** Writes the entry and empties the slot. */
  flush(out: ByteBuffer): void {
    const { values } = this;
    const list = this.listSize();
    const feature = fieldSize(list);
    out.putByte(FIRST);
    out.putVarint(this.entrySize(feature));
    out.copy(this.head, 0, this.head.length);
    out.putVarint(feature);
    out.putByte(this.kindTag);
    out.putVarint(list);
    if (list > values.length) {
      out.putByte(FIRST);
      out.putVarint(values.length);
    }
    out.copy(values, 0, values.length);
    values.length = 0;
  }

  private listSize(): number {
    return this.isPacked && this.values.length > 0 ? fieldSize(this.values.length) : this.values.length;
  }

  private entrySize(feature: number): number {
    return this.head.length + varintLength(feature) + feature;
  }
}

/** Keys are written sorted, so that the same examples always give the same bytes. */
function sortedByName<T extends { name: string }>(features: readonly T[]): T[] {
  return features.toSorted((a, b) => Buffer.compare(Buffer.from(a.name), Buffer.from(b.name)));
}

function writeSlots(slots: readonly FeatureSlot[], out: ByteBuffer): void {
  let size = 0;
  for (let i = 0; i < slots.length; i++) size += slots[i].size();
  out.reserve(fieldSize(size));
  out.putByte(FIRST);
  out.putVarint(size);
  for (let i = 0; i < slots.length; i++) slots[i].flush(out);
}

function putInt64(out: ByteBuffer, value: number | bigint): void {
  out.reserve(10);
  if (typeof value === "number" && value >= 0 && value < 2 ** 31) return out.putVarint(value);
  let rest = BigInt.asUintN(64, BigInt(value));
  for (; rest >= 0x80n; rest >>= 7n) out.putByte(Number(rest & 0x7fn) | 0x80);
  out.putByte(Number(rest));
}

function putFloat(out: ByteBuffer, value: number): void {
  out.reserve(4);
  out.view.setFloat32(out.length, value, true);
  out.length += 4;
}

function putDelimited(out: ByteBuffer, bytes: Uint8Array): void {
  out.reserve(6 + bytes.length);
  out.putByte(FIRST);
  out.putVarint(bytes.length);
  out.append(bytes);
}

/** Writes examples of any shape. It is quickest when one has the same features as the one before. */
export class ExampleWriter {
  private slots: FeatureSlot[] = [];
  private shape = "";

  /** Appends the features as map entries, with no message around them. */
  writeEntries(example: Example, out: ByteBuffer): void {
    for (const slot of this.fill(example)) {
      out.reserve(slot.size());
      slot.flush(out);
    }
  }

  serialize(example: Example): Uint8Array {
    const out = new ByteBuffer(0);
    writeSlots(this.fill(example), out);
    return out.contents();
  }

  private fill(example: Example): FeatureSlot[] {
    const names = Object.keys(example);
    let shape = "";
    for (const name of names) shape += `${example[name].kind}${name.length}:${name}`;
    if (shape !== this.shape) this.slots = sortedByName(names.map((name) => new FeatureSlot(name, example[name].kind)));
    this.shape = shape;
    for (const { name, values: out } of this.slots) {
      const feature = example[name];
      out.length = 0;
      if (feature.kind === "int64") for (const value of feature.values) putInt64(out, value);
      else if (feature.kind === "float") for (const value of feature.values) putFloat(out, value);
      else for (const value of feature.values) putDelimited(out, value);
    }
    return this.slots;
  }
}
