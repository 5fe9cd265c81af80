// A Parquet file whose footer has been read. It loads hyparquet, so it is itself loaded only when it is needed.
import { isUtf8 } from "node:buffer";
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import { parquetMetadataAsync, parquetSchema, type Compressors, type FileMetaData, type SchemaTree } from "hyparquet";
import type { SeekableFile } from "../../files/seekable.js";
import { CELL_WEIGHT } from "../../ranges/range-format.js";
import { valueAt, type Field } from "../records.js";
import { jsonLeafFormats } from "./json-values.js";
import { leavesBelow, NodeReader, type PageSource } from "./pages.js";
import { decodeUtf8, PARSERS, takeOverFormat, type ValueFormat } from "../typed-values.js";

/** A column of the schema: a single value, or a list or a map with all that is in it. */
export interface SchemaField extends Field {
  isCollection: boolean;
  format?: ValueFormat;
}

/** The rows from `start` up to `end`, counted through the whole file. */
export interface RowRange {
  start: number;
  end: number;
}

/** From this size, Snappy in WebAssembly saves more time than it takes to load. */
const LARGE_FILE_BYTES = 2 ** 22;
const MAX_ROWS_AT_ONCE = 2 ** 12;

/** Keeps valid text as bytes, which saves decoding it and encoding it again. */
const BYTE_PARSERS = {
  ...PARSERS,
  stringFromBytes: (bytes: Uint8Array): unknown => (!bytes || isUtf8(bytes) ? bytes : decodeUtf8(bytes)),
};

/** A column of JSON text stays that text, as parsing it could lose digits. */
const JSON_PARSERS = { ...PARSERS, jsonFromBytes: PARSERS.stringFromBytes };

export class ParquetFile {
  readonly fields: SchemaField[];
  /** For the fields that are read as JSON. It has a copy of the schema, as finding formats changes that. */
  private readonly jsonSource: PageSource;

  private constructor(
    readonly metadata: FileMetaData,
    private readonly source: PageSource,
  ) {
    const schema = parquetSchema({ schema: metadata.schema.map((element) => ({ ...element })) });
    this.jsonSource = { ...source, schema, leafFormats: new Map(jsonLeafFormats(schema)) };
    this.fields = source.schema.children.flatMap(listFields);
  }

  static async open(file: SeekableFile): Promise<ParquetFile> {
    const metadata = await parquetMetadataAsync(file);
    const compressors = await compressorsFor(metadata, file.byteLength);
    return new ParquetFile(metadata, { file, schema: parquetSchema(metadata), compressors });
  }

  /** The column of the schema that a field is, or is a part of. A whole struct is made up as one. */
  columnOf({ name, keys, asJson }: Field): SchemaField {
    const column = this.fields.find((each) => each.keys.every((key, depth) => key === keys[depth]));
    if (column) return asJson ? { ...column, format: undefined, asJson } : column;
    const parts = this.fields.filter((part) => keys.every((key, depth) => key === part.keys[depth]));
    return { name, keys, asJson, isCollection: parts.some(({ isCollection }) => isCollection) };
  }

  /** The rows of each group, and the work of reading these fields in it. */
  weighGroups(fields: readonly Field[]): { rows: number; weight: number }[] {
    return this.metadata.row_groups.map((group) => {
      const leaves = fields.flatMap((field) => leavesBelow(group, this.columnOf(field).keys));
      const bytes = leaves.reduce((sum, leaf) => sum + Number(leaf.total_uncompressed_size), 0);
      const rows = Number(group.num_rows);
      return { rows, weight: bytes + CELL_WEIGHT * rows * fields.length };
    });
  }

  /**
   * The fields' values for one stretch of rows after another, field by field. With `asBytes`, a string that is in no
   * list or map comes as a `Uint8Array` of valid UTF-8.
   */
  *values(fields: readonly Field[], range: RowRange, asBytes = false): Generator<unknown[][], void> {
    const columns = fields.map((field) => this.columnOf(field));
    const distinct = [...new Set(columns)];
    let groupStart = 0;
    for (const group of this.metadata.row_groups) {
      const first = Math.max(0, range.start - groupStart);
      let left = Math.min(Number(group.num_rows), range.end - groupStart) - first;
      groupStart += Number(group.num_rows);
      if (!(left > 0)) continue;

      const readers = distinct.map(({ keys, isCollection, asJson }) => {
        if (asJson) return new NodeReader(this.jsonSource, group, [...keys], JSON_PARSERS);
        const parsers = asBytes && !isCollection ? BYTE_PARSERS : PARSERS;
        return new NodeReader(this.source, group, [...keys], parsers);
      });
      for (const reader of readers) reader.skip(first);
      while (left > 0) {
        const rows = Math.min(left, MAX_ROWS_AT_ONCE, ...readers.map((reader) => reader.fill()));
        const taken = readers.map((reader) => reader.take(rows));
        yield fields.map((field, index) => valuesOf(field, columns[index], taken[distinct.indexOf(columns[index])]));
        left -= rows;
      }
    }
  }
}

function valuesOf({ keys }: Field, { format }: SchemaField, topValues: ArrayLike<unknown>): unknown[] {
  if (keys.length === 1 && !format && Array.isArray(topValues)) return topValues;
  const innerKeys = keys.slice(1);
  return Array.from(topValues, (top) => {
    const value = valueAt(top, innerKeys);
    return format && value !== null && value !== undefined ? format(value) : value;
  });
}

function listFields({ element, children, path }: SchemaTree): SchemaField[] {
  const kind = element.converted_type ?? element.logical_type?.type;
  const isCollection = ["LIST", "MAP", "VARIANT"].includes(kind ?? "") || element.repetition_type === "REPEATED";
  if (children.length > 0 && !isCollection) return children.flatMap(listFields);
  const format = isCollection ? undefined : takeOverFormat(element);
  return [{ name: path.join("."), keys: path, isCollection, format }];
}

/** hyparquet has Snappy and Node has two more; the package with the others is loaded only when it is of use. */
async function compressorsFor({ row_groups: groups }: FileMetaData, fileBytes: number): Promise<Compressors> {
  const native: Compressors = {
    GZIP: (input, size) => gunzipSync(input, { maxOutputLength: size || 1 }),
    BROTLI: (input, size) => brotliDecompressSync(input, { maxOutputLength: size || 1 }),
  };
  const codecs = groups.flatMap(({ columns }) => columns.map((column) => column.meta_data?.codec ?? "UNCOMPRESSED"));
  const isAtHand = (codec: string): boolean =>
    codec === "UNCOMPRESSED" || codec in native || (codec === "SNAPPY" && fileBytes < LARGE_FILE_BYTES);
  if (codecs.every(isAtHand)) return native;
  return { ...(await import("hyparquet-compressors")).compressors, ...native };
}
