// Reads the rows of a Parquet shard, and holds one page of each column at a time.
import { crc32 } from "node:zlib";
import type { ColumnMetaData, FileMetaData } from "hyparquet";
import { viewOf } from "../../records/byte-buffer.js";
import { errorCode, errorMessage, T2TError } from "../../support/errors.js";
import type { FileWindow } from "../file-window.js";
import type { Cell, Column, Scalar } from "../tables/columns.js";
import { MAGIC, PHYSICAL_TYPES, PageType, pathOf, type PageHeader } from "./layout.js";
import { library } from "./libraries.js";
import { PageDecoder } from "./page-decoding.js";

const TAIL_BYTES = 4 + MAGIC.length;
/** pyarrow puts a page's least and greatest value in its header, if each has at most 4 KiB. */
const MOST_HEADER_BYTES = 2 ** 14;
/** Snappy's best case is a copy of 64 bytes that takes 3. */
const MOST_SNAPPY_GROWTH = 22;

export interface StoredRow {
  /** Where its row group starts. */
  offset: number;
  bytes: number;
  cells: Cell[];
}

/** The rows from `skip` on. It returns how many there are. */
export function* scanRows(file: FileWindow, columns: Column[], skip: number): Generator<StoredRow, number> {
  let count = 0;
  for (const group of readFooter(file, columns).row_groups) {
    const rows = Number(group.num_rows);
    const first = skip - count;
    count += rows;
    if (first >= rows) continue;
    const chunks = group.columns.map((chunk) => chunk.meta_data!);
    const offset = startOf(chunks[0]);
    const bytes = Math.ceil(Number(group.total_byte_size) / rows);
    const readers = chunks.map((chunk, index) => cellsOf(file, chunk, columns[index]));
    for (let row = 0; row < rows; row++) {
      const cells = readers.map((reader) => reader.next().value);
      if (cells.includes(undefined)) throw file.damaged("a column has fewer rows than its row group", offset);
      if (row >= first) yield { offset, bytes, cells: cells as Cell[] };
    }
    if (readers.some((reader) => !reader.next().done))
      throw file.damaged("a column has more rows than its row group", offset);
  }
  return count;
}

/** Whatever a decoder throws is damage at this offset. A fault of the disk stays what it is. */
function decoding<T>(file: FileWindow, offset: number, decode: () => T): T {
  try {
    return decode();
  } catch (error) {
    const isOfDisk = errorCode(error) !== undefined && !(error instanceof RangeError);
    if (error instanceof T2TError || isOfDisk) throw error;
    throw file.damaged(errorMessage(error), offset, error);
  }
}

function readFooter(file: FileWindow, columns: Column[]): FileMetaData {
  const { parquetMetadata } = library("hyparquet/src/metadata.js");
  const tail = file.read(file.size - TAIL_BYTES, TAIL_BYTES);
  if (!tail.subarray(4).equals(MAGIC))
    throw file.fault("the file does not end as Parquet does. It was cut short, or is damaged.", file.size);
  const start = file.size - TAIL_BYTES - tail.readUInt32LE();
  const footer = new Uint8Array(file.read(start, file.size - start));
  return decoding(file, start, () => {
    const metadata = parquetMetadata(footer.buffer);
    let rows = 0n;
    for (const group of metadata.row_groups) {
      const found = group.columns.map(({ meta_data: chunk }) => [chunk?.path_in_schema, chunk?.type]);
      const wanted = columns.map((column) => [pathOf(column), PHYSICAL_TYPES[column.type]]);
      if (JSON.stringify(found) !== JSON.stringify(wanted))
        throw new Error(`its columns are not ${columns.map(({ name }) => name).join(", ")}`);
      if (group.num_rows < 0n) throw new Error("a row group has fewer than no rows");
      rows += group.num_rows;
    }
    if (rows !== metadata.num_rows) throw new Error("its row groups do not add up to its rows");
    return metadata;
  });
}

function startOf(chunk: ColumnMetaData): number {
  return Number(chunk.dictionary_page_offset || chunk.data_page_offset);
}

function* cellsOf(file: FileWindow, chunk: ColumnMetaData, column: Column): Generator<Cell, undefined> {
  const { deserializeTCompactProtocol } = library("hyparquet/src/thrift.js");
  let offset = startOf(chunk);
  const end = offset + Number(chunk.total_compressed_size);
  let levelsLeft = Number(chunk.num_values);
  let dictionary: Scalar[] | undefined;

  const readPage = (): Cell[] => {
    const reader = { view: viewOf(file.read(offset, Math.min(MOST_HEADER_BYTES, end - offset))), offset: 0 };
    const header = deserializeTCompactProtocol(reader) as unknown as PageHeader;
    const { field_1: type, field_2: size, field_3: storedSize, field_4: checksum, field_5: data } = header;
    const stored = file.read(offset + reader.offset, storedSize);
    if (checksum !== undefined && (crc32(stored) | 0) !== checksum) throw new Error("a page fails its checksum");
    const decoder = new PageDecoder(decompressed(stored, size, chunk));
    offset += reader.offset + storedSize;
    if (type === PageType.DICTIONARY && header.field_7) {
      dictionary = decoder.plainValues(column.type, header.field_7.field_1);
      return [];
    }
    if (type !== PageType.DATA || !data) throw new Error(`a page of the type ${type} cannot be read`);
    levelsLeft -= data.field_1;
    if (!(levelsLeft >= 0)) throw new Error("a page has more values than its column");
    return decoder.rows(column, data.field_1, data.field_2, dictionary);
  };
  while (offset < end) yield* decoding(file, offset, readPage);
  return undefined;
}

function decompressed(stored: Uint8Array, size: number, { codec }: ColumnMetaData): Uint8Array {
  if (codec === "UNCOMPRESSED") return stored;
  if (codec !== "SNAPPY") throw new Error(`pages that are compressed with ${codec} cannot be read`);
  if (!(size <= MOST_SNAPPY_GROWTH * stored.length)) throw new Error("a page states a size that it cannot have");
  const bytes = new Uint8Array(size);
  library("hyparquet/src/snappy.js").snappyUncompress(stored, bytes);
  return bytes;
}
