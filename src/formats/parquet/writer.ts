// Writes a Parquet file, and holds one row group at a time. The bytes rest on nothing of Node's, such as its zlib's
// way of compressing, and package.json pins hyparquet-writer.
import { crc32 } from "node:zlib";
import type { writeMetadata } from "hyparquet-writer/src/metadata.js";
import { IntList } from "../../../encoders/core/growing.js";
import { ByteBuffer } from "../../records/byte-buffer.js";
import type { OutputFile } from "../shard-format.js";
import type { Column, ColumnValues, Scalar } from "../tables/columns.js";
import { Encoding, MAGIC, PHYSICAL_TYPES, PageType, pathOf, type PageHeader } from "./layout.js";
import { library } from "./libraries.js";
import { listPages, scalarPages, type Page } from "./page-encoding.js";

// hyparquet-writer has its own version of hyparquet's types.
type Footer = Parameters<typeof writeMetadata>[1];
type RowGroup = Footer["row_groups"][number];
type ColumnChunk = RowGroup["columns"][number];
type SchemaElement = Footer["schema"][number];

/** A row group ends after the batch that brings it to this size in memory. */
const ROW_GROUP_BYTES = 2 ** 24;
const BYTES_PER_SCALAR = 32;

/** One column of the row group that is being gathered. */
class PendingColumn {
  /** The values of lists. Real numbers are here by their bits. */
  private readonly words = new IntList();
  private readonly starts = new IntList();
  private scalars: Scalar[] = [];

  constructor(readonly column: Column) {}

  /** Copies the values, and returns about how much memory that takes. */
  add(given: ColumnValues): number {
    if (Array.isArray(given)) {
      let bytes = BYTES_PER_SCALAR * given.length;
      for (const value of given) {
        if (value instanceof Uint8Array) bytes += value.length;
        this.scalars.push(value instanceof Uint8Array ? Buffer.from(value) : value);
      }
      return bytes;
    }
    const { values, starts } = given;
    for (let row = 0; row < starts.length - 1; row++) this.starts.push(this.words.length + starts[row]);
    // A column that is not small takes a whole row group's room at once, which saves copying it as it grows.
    const rowGroupWords = ROW_GROUP_BYTES / 4;
    if (this.words.length > rowGroupWords / 32) this.words.reserve(rowGroupWords + 2 ** 18 - this.words.length);
    this.words.pushAll(new Int32Array(values.buffer, values.byteOffset, values.length));
    return values.byteLength + starts.byteLength;
  }

  *takePages(out: ByteBuffer): Generator<Page, void> {
    const { column, words, starts } = this;
    if (column.isList) {
      starts.push(words.length);
      const values = column.type === "int32" ? words.view() : new Float32Array(words.values.buffer, 0, words.length);
      yield* listPages({ values, starts: starts.view() }, out);
    } else {
      yield* scalarPages(this.scalars, column.type, out);
    }
    words.length = 0;
    starts.length = 0;
    this.scalars = [];
  }
}

export class ParquetWriter {
  private readonly pending: PendingColumn[];
  private readonly groups: RowGroup[] = [];
  private readonly page = new ByteBuffer();
  private readonly ByteWriter = library("hyparquet-writer/src/bytewriter.js").ByteWriter;
  private readonly thrift = library("hyparquet-writer/src/thrift.js");
  private pendingRows = 0;
  private pendingBytes = 0;

  constructor(
    private readonly file: OutputFile,
    private readonly columns: Column[],
  ) {
    this.pending = columns.map((column) => new PendingColumn(column));
    file.write(MAGIC);
  }

  /** `values` has the rows of each column. */
  write(values: ColumnValues[], rows: number): void {
    for (const [index, column] of this.pending.entries()) this.pendingBytes += column.add(values[index]);
    this.pendingRows += rows;
    if (this.pendingBytes >= ROW_GROUP_BYTES) this.writeRowGroup();
  }

  finish(): void {
    const { columns, groups } = this;
    if (this.pendingRows > 0) this.writeRowGroup();
    const footer = new this.ByteWriter();
    library("hyparquet-writer/src/metadata.js").writeMetadata(footer, {
      version: 1,
      created_by: "t2t-ts",
      schema: [{ name: "schema", num_children: columns.length }, ...columns.flatMap(schemaElementsOf)],
      num_rows: groups.reduce((sum, group) => sum + group.num_rows, 0n),
      row_groups: groups,
      key_value_metadata: classNamesOf(columns),
      metadata_length: 0,
    });
    this.file.write(footer.getBytes());
    this.file.write(MAGIC);
  }

  private writeRowGroup(): void {
    const chunks = this.pending.map((column) => this.writeChunk(column));
    const bytes = chunks.reduce((sum, chunk) => sum + chunk.meta_data!.total_uncompressed_size, 0n);
    this.groups.push({ columns: chunks, total_byte_size: bytes, num_rows: BigInt(this.pendingRows) });
    this.pendingRows = 0;
    this.pendingBytes = 0;
  }

  private writeChunk(pending: PendingColumn): ColumnChunk {
    const { file } = this;
    const { column } = pending;
    // Snappy gains little on packed ids.
    const isCompressed = column.type === "string" || column.type === "json";
    const start = file.length;
    let dataStart = start;
    let levels = 0;
    let savedBytes = 0;
    for (const page of pending.takePages(this.page)) {
      const stored = isCompressed ? library("hyparquet-writer/src/snappy.js").snappyCompress(page.bytes) : page.bytes;
      const header = new this.ByteWriter(64);
      this.thrift.serializeTCompactProtocol(header, { ...headerOf(page, stored) });
      file.write(header.getBytes());
      file.write(stored);
      savedBytes += page.bytes.length - stored.length;
      if (page.type === PageType.DICTIONARY) dataStart = file.length;
      else levels += page.count;
    }
    const hasDictionary = dataStart > start;
    return {
      file_offset: 0n,
      meta_data: {
        type: PHYSICAL_TYPES[column.type],
        encodings: hasDictionary ? ["PLAIN", "RLE", "RLE_DICTIONARY"] : ["PLAIN", "RLE"],
        path_in_schema: pathOf(column),
        codec: isCompressed ? "SNAPPY" : "UNCOMPRESSED",
        num_values: BigInt(levels),
        total_uncompressed_size: BigInt(file.length - start + savedBytes),
        total_compressed_size: BigInt(file.length - start),
        data_page_offset: BigInt(dataStart),
        dictionary_page_offset: hasDictionary ? BigInt(start) : undefined,
      },
    };
  }
}

function headerOf({ type, encoding, count, bytes }: Page, stored: Uint8Array): PageHeader {
  const header = { field_1: type, field_2: bytes.length, field_3: stored.length, field_4: crc32(stored) | 0 };
  if (type === PageType.DICTIONARY) return { ...header, field_7: { field_1: count, field_2: encoding } };
  return { ...header, field_5: { field_1: count, field_2: encoding, field_3: Encoding.RLE, field_4: Encoding.RLE } };
}

function schemaElementsOf({ name, type, isList }: Column): SchemaElement[] {
  const value: SchemaElement = { name, type: PHYSICAL_TYPES[type], repetition_type: "OPTIONAL" };
  if (type === "string") return [{ ...value, converted_type: "UTF8", logical_type: { type: "STRING" } }];
  if (type === "json") return [{ ...value, converted_type: "JSON", logical_type: { type: "JSON" } }];
  if (!isList) return [value];
  return [
    { name, repetition_type: "OPTIONAL", num_children: 1, converted_type: "LIST", logical_type: { type: "LIST" } },
    { name: "list", repetition_type: "REPEATED", num_children: 1 },
    { ...value, name: "element" },
  ];
}

/** With this, `datasets` knows the classes of a file that has been taken away from its dataset card. */
function classNamesOf(columns: Column[]): Footer["key_value_metadata"] {
  const column = columns.find(({ labels }) => labels);
  if (!column) return undefined;
  const features = { [column.name]: { names: column.labels, _type: "ClassLabel" } };
  return [{ key: "huggingface", value: JSON.stringify({ info: { features } }) }];
}
