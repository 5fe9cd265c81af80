// Parquet stores levels and dictionary indexes as runs. hyparquet trusts a run's length, so one changed byte could make
// it fill all memory, or never end. These checks come first.
import type { Compressors } from "hyparquet";
import type { parquetHeader, readPage } from "hyparquet/src/column.js";
import { decompressPage } from "hyparquet/src/datapage.js";
import { getMaxDefinitionLevel, getMaxRepetitionLevel } from "hyparquet/src/schema.js";
import { readVarInt } from "hyparquet/src/thrift.js";

export type ColumnDecoder = Parameters<typeof readPage>[2];
export type PageHeader = ReturnType<typeof parquetHeader>;

/** A writer may pad a page's last run. DuckDB pads to 256 values. */
const MOST_PADDING = 2 ** 16;
const LENGTH_BYTES = 4;

const viewOf = (bytes: Uint8Array): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
const bitsFor = (highest: number): number => 32 - Math.clz32(highest);

function checkRuns(bytes: Uint8Array, start: number, bits: number, values: number): void {
  const reader = { view: viewOf(bytes), offset: start };
  for (let seen = 0; seen < values && reader.offset < bytes.length;) {
    const head = readVarInt(reader) >>> 0;
    const isPacked = head % 2 === 1;
    const length = (head >>> 1) * (isPacked ? 8 : 1);
    if (length > values + MOST_PADDING) throw new Error("a page has a run that is longer than the page");
    reader.offset += isPacked ? (length * bits) / 8 : Math.ceil(bits / 8);
    seen += length;
  }
}

function checkValues(bytes: Uint8Array, encoding: string, { type }: ColumnDecoder, values: number): void {
  if (!/^RLE$|_DICTIONARY$/.test(encoding)) return;
  if (type === "BOOLEAN") checkRuns(bytes, LENGTH_BYTES, 1, values);
  else checkRuns(bytes, 1, bytes[0], values);
}

/** Checks a page. Returns the compressors to read it with, which spare unpacking it a second time. */
export function checkPage(stored: Uint8Array, header: PageHeader, decoder: ColumnDecoder): Compressors | undefined {
  const { codec, compressors, schemaPath } = decoder;
  const { data_page_header: first, data_page_header_v2: second, uncompressed_page_size: size } = header;
  const levelBits = [getMaxRepetitionLevel(schemaPath), getMaxDefinitionLevel(schemaPath)].map(bitsFor);
  let unpacked: Uint8Array;
  if (header.type === "DATA_PAGE" && first) {
    unpacked = decompressPage(stored, size, codec, compressors);
    let offset = 0;
    for (const bits of levelBits.filter((each) => each > 0)) {
      checkRuns(unpacked, offset + LENGTH_BYTES, bits, first.num_values);
      offset += LENGTH_BYTES + viewOf(unpacked).getUint32(offset, true);
    }
    checkValues(unpacked.subarray(offset), first.encoding, decoder, first.num_values);
  } else if (header.type === "DATA_PAGE_V2" && second) {
    // In this kind of page, the levels are not compressed.
    const lengths = [second.repetition_levels_byte_length, second.definition_levels_byte_length];
    if (![...lengths, second.num_nulls].every((count) => Number.isInteger(count) && count >= 0))
      throw new Error("the header of a page is broken");
    let offset = 0;
    for (const [kind, bits] of levelBits.entries()) {
      if (bits > 0) checkRuns(stored, offset, bits, second.num_values);
      offset += lengths[kind];
    }
    const rest = stored.subarray(offset);
    const isPacked = second.is_compressed !== false && size > offset;
    unpacked = isPacked ? decompressPage(rest, size - offset, codec, compressors) : rest;
    checkValues(unpacked, second.encoding, decoder, second.num_values - second.num_nulls);
  } else return compressors;
  return { [codec]: () => unpacked };
}
