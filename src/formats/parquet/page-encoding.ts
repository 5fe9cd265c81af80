// Turns a column of a row group into pages. This is written by hand because hyparquet-writer takes 200 ns for an id
// without compression and 660 ns with it, where this took 12 ns on the same machine.
import { ByteBuffer } from "../../records/byte-buffer.js";
import type { CellType, NumberLists, Scalar } from "../tables/columns.js";
import { Encoding, ListLevel, PageType } from "./layout.js";

/** A page ends after the row that brings it to this many values of lists, or bytes of other values. */
const PAGE_VALUES = 2 ** 18;
const PAGE_BYTES = 2 ** 20;
const STRETCH_VALUES = 2 ** 13;

export interface Page {
  type: (typeof PageType)[keyof typeof PageType];
  encoding: (typeof Encoding)[keyof typeof Encoding];
  /** Its levels, or in a dictionary its values. */
  count: number;
  /** Valid until the next page is asked for. */
  bytes: Uint8Array;
}

/** Writes levels as runs of equal ones, after their size in bytes. */
class LevelWriter {
  private readonly start: number;
  private level = 0;
  private count = 0;

  constructor(private readonly out: ByteBuffer) {
    this.start = out.length;
    out.extend(4);
  }

  add(level: number, count: number): void {
    if (count === 0) return;
    if (level !== this.level) this.endRun();
    this.level = level;
    this.count += count;
  }

  finish(): void {
    this.endRun();
    this.out.view.setUint32(this.start, this.out.length - this.start - 4, true);
  }

  private endRun(): void {
    if (this.count === 0) return;
    this.out.reserve(6);
    this.out.putVarint(2 * this.count);
    this.out.putByte(this.level);
    this.count = 0;
  }
}

/** A dictionary of all whole numbers from `least` on. A value's index is then a subtraction away. */
interface NumberRange {
  least: number;
  size: number;
  /** The bits of an index. */
  width: number;
}

function boundsOf(values: Int32Array): { least: number; most: number } {
  let least = values[0];
  let most = values[0];
  for (let at = 1; at < values.length; at++) {
    const value = values[at];
    if (value < least) least = value;
    if (value > most) most = value;
  }
  return { least, most };
}

/** Undefined if the values take less room as they are. With GPT-2's ids, the dictionary halves the file. */
function dictionaryFor(values: Int32Array): NumberRange | undefined {
  if (values.length === 0) return undefined;
  let least = values[0];
  let most = values[0];
  // V8 optimises a function between calls, so it gets a stretch at a time.
  for (let start = 0; start < values.length; start += STRETCH_VALUES) {
    const bounds = boundsOf(values.subarray(start, start + STRETCH_VALUES));
    least = Math.min(least, bounds.least);
    most = Math.max(most, bounds.most);
  }
  const size = most - least + 1;
  const width = Math.max(1, 32 - Math.clz32(size - 1));
  return 32 * size + width * values.length < 32 * values.length ? { least, size, width } : undefined;
}

const bytesOf = (values: Int32Array | Float32Array): Uint8Array =>
  new Uint8Array(values.buffer, values.byteOffset, values.byteLength);

function dictionaryPage({ least, size }: NumberRange): Page {
  const entries = new Int32Array(size);
  for (let index = 0; index < size; index++) entries[index] = least + index;
  return { type: PageType.DICTIONARY, encoding: Encoding.PLAIN, count: size, bytes: bytesOf(entries) };
}

export function* listPages({ values, starts }: NumberLists, out: ByteBuffer): Generator<Page, void> {
  const range = values instanceof Int32Array ? dictionaryFor(values) : undefined;
  if (range) yield dictionaryPage(range);
  const rows = starts.length - 1;
  let first = 0;
  while (first < rows) {
    let end = first + 1;
    while (end < rows && starts[end] - starts[first] < PAGE_VALUES) end++;
    out.length = 0;
    const count = putListLevels(out, starts.subarray(first, end + 1));
    const inPage = values.subarray(starts[first], starts[end]);
    if (range) putIndices(out, inPage as Int32Array, range);
    else out.append(bytesOf(inPage));
    const encoding = range ? Encoding.RLE_DICTIONARY : Encoding.PLAIN;
    yield { type: PageType.DATA, encoding, count, bytes: out.contents() };
    first = end;
  }
}

/** Returns the number of levels of each kind. An empty list has one too. */
function putListLevels(out: ByteBuffer, starts: Int32Array): number {
  const repetitions = new LevelWriter(out);
  for (let row = 1; row < starts.length; row++) {
    repetitions.add(0, 1);
    repetitions.add(1, Math.max(0, starts[row] - starts[row - 1] - 1));
  }
  repetitions.finish();

  const definitions = new LevelWriter(out);
  let count = 0;
  for (let row = 1; row < starts.length; row++) {
    const length = starts[row] - starts[row - 1];
    definitions.add(length === 0 ? ListLevel.EMPTY : ListLevel.VALUE, length || 1);
    count += length || 1;
  }
  definitions.finish();
  return count;
}

/** Writes the width, then one run of bit-packed indices, which comes in groups of eight. */
function putIndices(out: ByteBuffer, values: Int32Array, { least, width }: NumberRange): void {
  const groups = Math.ceil(values.length / 8);
  out.reserve(6 + groups * width + 4);
  out.putByte(width);
  if (groups === 0) return;
  out.putVarint(2 * groups + 1);
  const end = out.length + groups * width;
  const { view } = out;
  let at = out.length;
  let word = 0;
  let bits = 0;
  for (let i = 0; i < values.length; i++) {
    const index = (values[i] - least) | 0;
    word |= index << bits;
    bits += width;
    if (bits < 32) continue;
    view.setInt32(at, word, true);
    at += 4;
    bits -= 32;
    word = index >>> (width - bits);
  }
  view.setInt32(at, word, true);
  out.bytes.fill(0, at + 4, end);
  out.length = end;
}

export function* scalarPages(values: Scalar[], type: CellType, out: ByteBuffer): Generator<Page, void> {
  let first = 0;
  while (first < values.length) {
    let end = first;
    for (let bytes = 0; end < values.length && bytes < PAGE_BYTES; end++) {
      const value = values[end];
      bytes += value instanceof Uint8Array ? 4 + value.length : 8;
    }
    const inPage = values.slice(first, end);
    out.length = 0;
    const definitions = new LevelWriter(out);
    for (const value of inPage) definitions.add(value === null ? 0 : 1, 1);
    definitions.finish();
    const present = inPage.filter((value) => value !== null);
    if (type === "bool") putBits(out, present);
    else for (const value of present) putPlain(out, value, type);
    yield { type: PageType.DATA, encoding: Encoding.PLAIN, count: inPage.length, bytes: out.contents() };
    first = end;
  }
}

function putBits(out: ByteBuffer, values: Scalar[]): void {
  const bytes = out.extend(Math.ceil(values.length / 8)).fill(0);
  for (const [index, value] of values.entries()) if (value) bytes[index >> 3] |= 1 << (index & 7);
}

function putPlain(out: ByteBuffer, value: Exclude<Scalar, null>, type: CellType): void {
  out.reserve(8);
  const { view, length } = out;
  if (value instanceof Uint8Array) {
    view.setUint32(length, value.length, true);
    out.length += 4;
    out.append(value);
  } else if (type === "float32") {
    view.setFloat32(length, value as number, true);
    out.length += 4;
  } else {
    if (type === "float64") view.setFloat64(length, value as number, true);
    else view.setBigInt64(length, BigInt(value), true);
    out.length += 8;
  }
}
