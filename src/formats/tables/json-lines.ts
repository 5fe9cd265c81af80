// A JSON object on each line, with the columns of ./table.ts in their order.
import { ByteBuffer } from "../../records/byte-buffer.js";
import { withWindows, type FileWindow } from "../file-window.js";
import type { ShardFormat, StoredExample } from "../shard-format.js";
import type { CellType, ColumnValues, NumberLists, Scalar } from "./columns.js";
import { keyOf, parseRow } from "./json-row.js";
import { TABLE_TRAITS, tableOf, type Table } from "./table.js";

const NEWLINE = 0x0a;
const COMMA = 0x2c;
const MINUS = 0x2d;
const ZERO = 0x30;
const OPEN_LIST = 0x5b;
const CLOSE_LIST = 0x5d;
/** A sign, ten digits and a comma. */
const MOST_BYTES_PER_ID = 12;
const FIRST_LOOK_BYTES = 2 ** 12;
/** An id takes a byte or more in a `tf.Example`, which the limit is for. Here it may take this many times as much. */
const MOST_GROWTH = 10;
const LINE_END = Buffer.from("}\n");

export const jsonLinesFormat: ShardFormat = {
  extensions: [".jsonl"],
  ...TABLE_TRAITS,

  encoder([file], schema) {
    const { columns, valuesOf } = tableOf(schema);
    const keys = columns.map((column, index) => Buffer.from(keyOf(column, index)));
    const out = new ByteBuffer();
    return {
      write(batch) {
        const values = valuesOf(batch);
        out.length = 0;
        for (let row = 0; row < batch.count; row++) {
          for (let index = 0; index < columns.length; index++) {
            out.append(keys[index]);
            putCell(out, values[index], row, columns[index].type);
          }
          out.append(LINE_END);
        }
        file.write(out.contents());
      },
    };
  },

  scan: (paths, schema, options) =>
    withWindows(paths, options, (file) => scanLines(file, tableOf(schema), options.skip ?? 0)),
};

function putCell(out: ByteBuffer, column: ColumnValues, row: number, type: CellType): void {
  if (Array.isArray(column)) return out.append(Buffer.from(jsonOf(column[row], type)));
  if (type === "int32") return putIds(out, column, row);
  const values = Array.from(column.values.subarray(column.starts[row], column.starts[row + 1]));
  out.append(Buffer.from(`[${values.map((value) => jsonOf(value, type)).join(",")}]`));
}

function jsonOf(value: Scalar, type: CellType): string {
  if (value instanceof Uint8Array) {
    const text = Buffer.from(value.buffer, value.byteOffset, value.length).toString();
    // In valid JSON, a line break can only be white space.
    return type === "json" ? text.replace(/[\r\n]/g, " ") : JSON.stringify(text);
  }
  const text = Object.is(value, -0) ? "-0" : String(value);
  // Without a point, Python would take a real number for an integer.
  return type.startsWith("float") && /^-?\d+$/.test(text) ? `${text}.0` : text;
}

function putIds(out: ByteBuffer, { values, starts }: NumberLists, row: number): void {
  const first = starts[row];
  const end = starts[row + 1];
  out.reserve(2 + MOST_BYTES_PER_ID * (end - first));
  out.putByte(OPEN_LIST);
  for (let index = first; index < end; index++) {
    if (index > first) out.putByte(COMMA);
    if (values[index] < 0) out.putByte(MINUS);
    putDigits(out, Math.abs(values[index]) | 0);
  }
  out.putByte(CLOSE_LIST);
}

function putDigits(out: ByteBuffer, value: number): void {
  let digits = 1;
  for (let limit = 10; value >= limit; limit *= 10) digits++;
  const { bytes, length } = out;
  for (let at = length + digits - 1; at >= length; at--) {
    const rest = (value / 10) | 0;
    bytes[at] = ZERO + value - 10 * rest;
    value = rest;
  }
  out.length += digits;
}

function* scanLines(file: FileWindow, table: Table, skip: number): Generator<StoredExample, number> {
  let count = 0;
  for (let offset = 0; offset < file.size; count++) {
    const line = lineAt(file, offset);
    if (count >= skip)
      yield { offset, bytes: line.length, parse: () => table.exampleOf(parseRow(line, table.columns)) };
    offset += line.length + 1;
  }
  return count;
}

function lineAt(file: FileWindow, offset: number): Buffer {
  const rest = file.size - offset;
  for (let length = FIRST_LOOK_BYTES; ; length *= 2) {
    const bytes = file.read(offset, Math.min(length, rest));
    const end = bytes.indexOf(NEWLINE);
    if (end >= 0) return bytes.subarray(0, end);
    if (length >= rest) throw file.fault("the file ends in the middle of a line. It was cut short.", offset);
    file.checkRecordSize(Math.floor(length / MOST_GROWTH), offset);
  }
}
