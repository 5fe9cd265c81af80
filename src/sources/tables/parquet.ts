// Parquet, a row group at a time, and only the wanted columns of it.
import { isUtf8 } from "node:buffer";
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import type { AsyncBuffer, Compressors, FileMetaData, ParquetParsers, SchemaElement, SchemaTree } from "hyparquet";
import { errorMessage, InputError } from "../../support/errors.js";
import { formatCount } from "../../support/format.js";
import { BatchBuilder } from "../batch-builder.js";
import { classNamesIn } from "./class-names.js";
import { findColumn, FIRST_ROWS, type Column, type Table } from "./columns.js";
import { reject, tooLong, type Fault, type Reading } from "../read-options.js";
import { labelFault, previewRows, textOf, valueAt, type Field } from "./records.js";
import type { TextBatch } from "../text-source.js";

interface ParquetField extends Field {
  /** Turns a value of this column into text, where `String` would lose or invent digits. */
  format?: (value: unknown) => unknown;
}

export async function openParquet(path: string, file: AsyncBuffer, reading: Reading): Promise<Table> {
  const { parquetMetadataAsync, parquetReadObjects, parquetSchema } = await import("hyparquet");
  const guarded = async <T>(read: () => Promise<T>): Promise<T> => {
    try {
      return await read();
    } catch (error) {
      const problem = `it cannot be read as Parquet (${errorMessage(error)}). If it is cut short, copy or download it again.`;
      throw new InputError({ file: path }, problem, { cause: error });
    }
  };
  const metadata = await guarded(() => parquetMetadataAsync(file));
  const fields = await guarded(async () => parquetSchema(metadata).children.flatMap(listFields));
  const description = { columns: fields.map(({ name }) => name), hasHeader: true };

  const findField = (column: Column): ParquetField => {
    // A path may lead on into a list or a map, whose keys the schema does not have.
    const name = String(column);
    const outer = fields.find((field) => field.isCollection && name.startsWith(`${field.name}.`));
    if (!outer || description.columns.includes(name)) return fields[findColumn(path, description, column)];
    return { name, keys: [...outer.keys, ...name.slice(outer.name.length + 1).split(".")] };
  };

  async function* batches(wanted: readonly Column[], label?: number): AsyncGenerator<TextBatch, void> {
    const chosen = wanted.map(findField);
    const columns = [...new Set(chosen.map(({ keys }) => keys[0]))];
    const options = { file, metadata, columns, parsers: PARSERS, compressors: await compressorsFor(metadata) };
    const builder = new BatchBuilder();
    let row = 0;
    for (const group of metadata.row_groups) {
      const range = { rowStart: row, rowEnd: row + Number(group.num_rows) };
      for (const record of await guarded(() => parquetReadObjects({ ...options, ...range }))) {
        row++;
        const cells = chosen.map((field) => cellOf(record, field));
        let fault = cells.find((cell) => typeof cell !== "string") ?? labelFault(cells as string[], label);
        if (!fault && !builder.add(cells as string[], reading.maxSampleBytes)) fault = tooLong("row", reading);
        if (fault)
          reject(reading, { file: path }, { ...fault, problem: `in row ${formatCount(row)}, ${fault.problem}` });
        if (builder.isFull) yield* builder.take();
      }
    }
    yield* builder.take();
  }
  async function firstRows(): Promise<string[][]> {
    const rowEnd = Math.min(FIRST_ROWS, Number(metadata.num_rows));
    const options = { file, metadata, rowEnd, parsers: PARSERS, compressors: await compressorsFor(metadata) };
    return previewRows(await guarded(() => parquetReadObjects(options)), fields);
  }
  const classNames = classNamesIn(metadata.key_value_metadata?.find(({ key }) => key === "huggingface")?.value);
  return { format: "parquet", ...description, classNames, firstRows, batches };
}

function cellOf(record: object, field: ParquetField): string | Fault {
  const value = valueAt(record, field.keys);
  return textOf(field.format && value !== null && value !== undefined ? field.format(value) : value, field);
}

function listFields({ element, children, path }: SchemaTree): (ParquetField & { isCollection: boolean })[] {
  const kind = element.converted_type ?? element.logical_type?.type;
  const isCollection = kind === "LIST" || kind === "MAP" || element.repetition_type === "REPEATED";
  if (children.length > 0 && !isCollection) return children.flatMap(listFields);
  return [
    { name: path.join("."), keys: path, isCollection, format: isCollection ? undefined : takeOverFormat(element) },
  ];
}

/** hyparquet would make a double of a decimal, so this also hides that type from it. */
function takeOverFormat(element: SchemaElement): ParquetField["format"] {
  if (element.type === "FLOAT") return (value) => shortestFloat(value as number);
  if (element.converted_type !== "DECIMAL") {
    const isBytes = element.type === "FIXED_LEN_BYTE_ARRAY";
    return isBytes ? (value) => (value instanceof Uint8Array ? decodeUtf8(value) : value) : undefined;
  }
  element.converted_type = undefined;
  element.logical_type = undefined;
  return (value) => decimalText(value as Uint8Array | number | bigint, element.scale ?? 0);
}

/** The fewest digits that give the same 32-bit float: 0.1, not 0.10000000149011612. */
function shortestFloat(value: number): number {
  for (let digits = 1; digits < 9; digits++) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.fround(rounded) === value) return rounded;
  }
  return Number(value.toPrecision(9));
}

function decimalText(stored: Uint8Array | number | bigint, scale: number): string {
  const unscaled =
    stored instanceof Uint8Array
      ? BigInt.asIntN(8 * stored.length, BigInt(`0x0${Buffer.from(stored).toString("hex")}`))
      : BigInt(stored);
  const digits = String(unscaled < 0 ? -unscaled : unscaled).padStart(scale + 1, "0");
  return (unscaled < 0 ? "-" : "") + (scale > 0 ? `${digits.slice(0, -scale)}.${digits.slice(-scale)}` : digits);
}

/** Invalid bytes give a string that is not well formed, which makes the row a broken one. */
function decodeUtf8(bytes: Uint8Array): string {
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString();
  return text.includes("\ufffd") && !isUtf8(bytes) ? "\udfff" : text;
}

/** ISO 8601, from a count of 10^-`digits` seconds. */
function timestampText(ticks: bigint, digits: number): string {
  const perSecond = 10n ** BigInt(digits);
  const fraction = ((ticks % perSecond) + perSecond) % perSecond;
  const seconds = new Date(1000 * Number((ticks - fraction) / perSecond)).toISOString().slice(0, -5);
  return fraction === 0n ? seconds : `${seconds}.${String(fraction).padStart(digits, "0")}`;
}

const PARSERS: Partial<ParquetParsers> = {
  stringFromBytes: (bytes) => bytes && decodeUtf8(bytes),
  dateFromDays: (days) => timestampText(BigInt(days) * 86400n, 0).split("T")[0],
  timestampFromMilliseconds: (ticks) => timestampText(ticks, 3),
  timestampFromMicroseconds: (ticks) => timestampText(ticks, 6),
  timestampFromNanoseconds: (ticks) => timestampText(ticks, 9),
};

/** hyparquet has Snappy and Node has two more; the package with the others is loaded only for them. */
async function compressorsFor({ row_groups: groups }: FileMetaData): Promise<Compressors> {
  const native: Compressors = {
    GZIP: (input, size) => gunzipSync(input, { maxOutputLength: size || 1 }),
    BROTLI: (input, size) => brotliDecompressSync(input, { maxOutputLength: size || 1 }),
  };
  const codecs = groups.flatMap(({ columns }) => columns.map((column) => column.meta_data?.codec ?? "UNCOMPRESSED"));
  if (codecs.every((codec) => codec === "UNCOMPRESSED" || codec === "SNAPPY" || codec in native)) return native;
  return { ...(await import("hyparquet-compressors")).compressors, ...native };
}
