// Arrow's stream and file formats, a batch at a time. Hugging Face's `save_to_disk` writes the first, and Feather is the
// second. This loads flechette, so it is itself loaded only when it is needed.
import { isUtf8 } from "node:buffer";
import { CompressionType, Precision, setCompressionCodec, tableFromIPC, Type } from "@uwdata/flechette";
import type { DataType, Field as ArrowField, Table as ArrowTable } from "@uwdata/flechette";
import { InputError, T2TError } from "../../../support/errors.js";
import type { BlockStream } from "../../files/block-stream.js";
import { shortCause } from "../../files/input-errors.js";
import { zstdDecoder } from "../../../download/compression/zstd.js";
import type { Reading } from "../../read-options.js";
import { classNamesIn } from "../class-names.js";
import { FIRST_ROWS, type Table } from "../columns.js";
import { decimalText, decodeUtf8, shortestFloat, timestampText, type ValueFormat } from "../typed-values.js";
import { fieldOfSchema, previewOf, valueAt, withRoles, type Field } from "../records.js";
import { NumberedRows, type TableBatch } from "../table-batch.js";
import { checkColumn, type ColumnData } from "./checks.js";
import { jsonValueFormat } from "./json-values.js";
import { decodeLz4Frame } from "./lz4.js";
import { arrowMessages, MAX_BATCH_BYTES, type Message } from "./messages.js";

interface SchemaField extends Field {
  isCollection: boolean;
  format?: ValueFormat;
}

const EXACT_VALUES = { useBigInt: true, useBigIntTimestamp: true, useDecimalInt: true, useMap: true };
const LISTS: number[] = [Type.List, Type.LargeList, Type.FixedSizeList, Type.ListView, Type.LargeListView, Type.Map];
const ROWS_AT_ONCE = 2 ** 12;

function notArrow(path: string, error: unknown): T2TError {
  if (error instanceof T2TError) return error;
  const problem = `it cannot be read as Arrow (${shortCause(error)}). If it is cut short, copy or download it again.`;
  return new InputError({ file: path }, problem, { cause: error });
}

export async function openArrow(path: string, blocks: BlockStream, reading: Reading): Promise<Table> {
  const tables = arrowTables(path, arrowMessages(blocks));
  const { schema } = (await tables.next()).value!;
  const first = (await tables.next()).value;
  const all = schema.fields.flatMap((field) => listFields(field, []));

  const valuesOf = (table: ArrowTable, field: Field, start: number, end: number): unknown[] => {
    const format = all.find((column) => column.keys.every((key, depth) => key === field.keys[depth]))?.format;
    try {
      if (field.asJson) return jsonValues(table, field, start, Math.min(end, table.numRows));
      return columnValues(table, field, start, Math.min(end, table.numRows), format);
    } catch (error) {
      throw notArrow(path, error);
    }
  };

  async function* batches(fields: readonly Field[]): AsyncGenerator<TableBatch, void> {
    const rows = new NumberedRows(path, fields, reading);
    for (let table = first; table; table = (await tables.next()).value) {
      for (let start = 0; start < table.numRows; start += ROWS_AT_ONCE) {
        yield* rows.add(fields.map((field) => valuesOf(table!, field, start, start + ROWS_AT_ONCE)));
      }
    }
    yield* rows.take();
  }

  const asText = (value: unknown): unknown => (value instanceof Uint8Array ? decodeUtf8(value) : value);
  return {
    format: "arrow",
    columns: all.map(({ name }) => name),
    hasHeader: true,
    classNames: classNamesIn(schema.metadata?.get("huggingface")),
    firstRows() {
      const columns = all.map((field) => (first ? valuesOf(first, field, 0, FIRST_ROWS) : []));
      return (columns[0] ?? []).map((_, row) => columns.map((column) => previewOf(asText(column[row]))));
    },
    select(wanted, asJson) {
      const chosen = wanted.map((column, index) => fieldOfSchema(path, all, column, asJson?.[index]));
      const { fields, names, roles } = withRoles(chosen, (role) => first && valuesOf(first, role, 0, 1)[0]);
      return { names, roles, batches: () => batches(fields) };
    },
  };
}

/** A table with no rows, for the schema, and then one for each batch that has rows. */
async function* arrowTables(path: string, messages: AsyncIterable<Message>): AsyncGenerator<ArrowTable, undefined> {
  // The schema and the dictionaries so far, which a batch cannot be read without.
  const context: Uint8Array[] = [];
  try {
    for await (const { type, bytes } of messages) {
      if ((type === "schema") !== (context.length === 0)) throw new Error("it does not have one schema, at its start");
      if (type !== "batch") context.push(bytes);
      if (type === "dictionary") continue;
      const table = await decode(type === "batch" ? [...context, bytes] : context);
      for (const { data } of table.children)
        for (const column of data) checkColumn(column as ColumnData, table.numRows);
      if (type === "schema" || table.numRows > 0) yield table;
    }
    if (context.length === 0) throw new Error("it has no schema");
  } catch (error) {
    throw notArrow(path, error);
  }
}

/** The codecs are set up only once a batch turns out to need one. */
async function decode(messages: Uint8Array[]): Promise<ArrowTable> {
  try {
    return tableFromIPC(messages, EXACT_VALUES);
  } catch (error) {
    if (!/compression codec/i.test(shortCause(error))) throw error;
  }
  const zstd = await zstdDecoder();
  addCodec(CompressionType.LZ4_FRAME, decodeLz4Frame);
  addCodec(CompressionType.ZSTD, (packed, size) => (size === 0 ? new Uint8Array(0) : zstd.decode(packed, size)));
  return tableFromIPC(messages, EXACT_VALUES);
}

function addCodec(type: 0 | 1, unpack: (packed: Uint8Array, size: number) => Uint8Array): void {
  setCompressionCodec(type, {
    decode(packed, size) {
      const bytes = size >= 0 && size <= MAX_BATCH_BYTES ? unpack(packed, size) : undefined;
      if (bytes?.length !== size) throw new Error("a compressed buffer is broken");
      return bytes;
    },
    encode() {
      throw new Error("This codec only decodes.");
    },
  });
}

function listFields({ name, type }: ArrowField, path: readonly string[]): SchemaField[] {
  const keys = [...path, name];
  if (type.typeId === Type.Struct) return type.children.flatMap((child) => listFields(child, keys));
  return [{ name: keys.join("."), keys, isCollection: LISTS.includes(type.typeId), format: formatOf(type) }];
}

/** As in Parquet, so that a table reads the same in both. */
function formatOf(type: DataType): ValueFormat | undefined {
  if (type.typeId === Type.Dictionary) return formatOf(type.dictionary);
  if (type.typeId === Type.Decimal) return (value) => decimalText(value as bigint, type.scale);
  if (type.typeId === Type.Timestamp) return (value) => timestampText(value as bigint, 3 * type.unit);
  if (type.typeId === Type.Date) return (value) => timestampText(BigInt(value as number), 3).split("T")[0];
  if (type.typeId === Type.Float && type.precision === Precision.SINGLE)
    return (value) => shortestFloat(value as number);
  return undefined;
}

function columnValues(table: ArrowTable, { keys }: Field, start: number, end: number, format?: ValueFormat): unknown[] {
  const [batch] = table.getChild(keys[0]).data;
  const isText = batch.type.typeId === Type.Utf8 || batch.type.typeId === Type.LargeUtf8;
  const { offsets, values } = batch as unknown as { offsets: Int32Array | BigInt64Array; values: Uint8Array };
  return Array.from({ length: end - start }, (_, index) => {
    const row = start + index;
    let value: unknown;
    if (isText && (batch.nullCount === 0 || batch.isValid(row))) {
      // The library would put U+FFFD for a bad byte, and say nothing.
      value = values.subarray(Number(offsets[row]), Number(offsets[row + 1]));
    } else value = keys.slice(1).reduce(innerValue, batch.at(row) as unknown);
    if (value instanceof Uint8Array) return isUtf8(value) ? value : decodeUtf8(value);
    if (ArrayBuffer.isView(value)) return Array.from(value as Float64Array);
    return format && value !== null && value !== undefined ? format(value) : value;
  });
}

function jsonValues(table: ArrowTable, { name, keys }: Field, start: number, end: number): unknown[] {
  const [top, ...innerKeys] = keys;
  const format = jsonValueFormat(table.getChild(top).type, formatOf);
  return columnValues(table, { name, keys: [top] }, start, end).map((value) => valueAt(format(value), innerKeys));
}

function innerValue(value: unknown, key: string): unknown {
  return value instanceof Map ? value.get(key) : valueAt(value, [key]);
}
