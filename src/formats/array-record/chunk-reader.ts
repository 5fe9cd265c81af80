// Reads the chunks of ./riegeli.ts, and verifies their hashes.
import { createRequire } from "node:module";
import { brotliDecompressSync } from "node:zlib";
import { errorMessage } from "../../support/errors.js";
import type { FileWindow } from "../file-window.js";
import { library } from "../parquet/libraries.js";
import {
  BLOCK_BYTES,
  BLOCK_HEADER_BYTES,
  CHUNK_HEADER_BYTES,
  ChunkField,
  ChunkType,
  HASH_BYTES,
  HighwayHasher,
  endAfter,
} from "./riegeli.js";

const Compression = { NONE: 0, BROTLI: 0x62, SNAPPY: 0x73, ZSTANDARD: 0x7a } as const;

export interface Chunk {
  start: number;
  end: number;
  type: number;
  records: number;
  header: Buffer;
}

export class VarintReader {
  private at = 0;

  constructor(private readonly bytes: Uint8Array) {}

  /** It is exact below 2^53. */
  next(): number {
    let value = 0;
    for (let scale = 1; this.at < this.bytes.length; scale *= 0x80) {
      const byte = this.bytes[this.at++];
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
    return NaN;
  }

  rest(): Uint8Array {
    return this.bytes.subarray(this.at);
  }
}

export class ChunkReader {
  private readonly hasher = new HighwayHasher();
  private zstandard: typeof import("fzstd") | undefined;

  constructor(private readonly file: FileWindow) {}

  chunkAt(start: number): Chunk {
    const header = this.read(start, CHUNK_HEADER_BYTES);
    if (!this.hasher.matches(header.subarray(HASH_BYTES), header, 0))
      throw this.file.fault("a chunk's header fails its hash. The file is damaged, or is no ArrayRecord file.", start);
    const records = header.readUIntLE(ChunkField.RECORDS, 6);
    const dataEnd = endAfter(start, CHUNK_HEADER_BYTES + header.readUIntLE(ChunkField.DATA_SIZE, 6));
    // A chunk is padded to a byte for each record, and never ends in a block header or right after one.
    let paddedEnd = start + records;
    const inBlock = paddedEnd % BLOCK_BYTES;
    if (inBlock > 0 && inBlock <= BLOCK_HEADER_BYTES) paddedEnd += BLOCK_HEADER_BYTES + 1 - inBlock;
    return { start, end: Math.max(dataEnd, paddedEnd), type: header[ChunkField.TYPE], records, header };
  }

  recordsOf({ start, type, records, header }: Chunk): Uint8Array[] {
    const { file } = this;
    if (type !== ChunkType.SIMPLE) {
      const kind = type === ChunkType.TRANSPOSED ? "transposed" : "of an unknown type";
      throw file.fault(`a chunk is ${kind}, which cannot be read. Write the file with array_record's defaults.`, start);
    }
    file.checkRecordSize(Math.ceil(header.readUIntLE(ChunkField.RECORD_BYTES, 6) / records), start);
    const data = this.read(endAfter(start, CHUNK_HEADER_BYTES), header.readUIntLE(ChunkField.DATA_SIZE, 6));
    if (!this.hasher.matches(data, header, ChunkField.DATA_HASH)) throw file.damaged("a chunk fails its hash", start);
    try {
      return this.split(data, records);
    } catch (error) {
      throw file.damaged(errorMessage(error), start, error);
    }
  }

  private split(data: Uint8Array, count: number): Uint8Array[] {
    const compression = data[0];
    const reader = new VarintReader(data.subarray(1));
    const sizesLength = reader.next();
    const sizes = new VarintReader(this.decompressed(reader.rest().subarray(0, sizesLength), compression));
    const values = this.decompressed(reader.rest().subarray(sizesLength), compression);
    const records: Uint8Array[] = [];
    let at = 0;
    while (records.length < count && at <= values.length) {
      const end = at + sizes.next();
      records.push(values.subarray(at, end));
      at = end;
    }
    if (at !== values.length) throw new Error("a chunk's records do not add up to its size");
    return records;
  }

  private decompressed(stored: Uint8Array, compression: number): Uint8Array {
    if (compression === Compression.NONE) return stored;
    const reader = new VarintReader(stored);
    const size = reader.next();
    if (compression === Compression.BROTLI) return brotliDecompressSync(reader.rest(), { maxOutputLength: size || 1 });
    if (compression === Compression.ZSTANDARD) {
      this.zstandard ??= createRequire(import.meta.url)("fzstd") as typeof import("fzstd");
      return this.zstandard.decompress(reader.rest());
    }
    if (compression !== Compression.SNAPPY) throw new Error("a chunk is compressed in an unknown way");
    const bytes = new Uint8Array(size);
    library("hyparquet/src/snappy.js").snappyUncompress(reader.rest(), bytes);
    return bytes;
  }

  /** `length` bytes from `start` on, without the block headers among them. */
  private read(start: number, length: number): Buffer {
    const stored = this.file.read(start, endAfter(start, length) - start);
    if (stored.length === length) return stored;
    const pieces: Buffer[] = [];
    let at = 0;
    while (at < stored.length) {
      const inBlock = (start + at) % BLOCK_BYTES;
      const end = at + BLOCK_BYTES - inBlock;
      pieces.push(stored.subarray(inBlock === 0 ? at + BLOCK_HEADER_BYTES : at, end));
      at = end;
    }
    return Buffer.concat(pieces);
  }
}
