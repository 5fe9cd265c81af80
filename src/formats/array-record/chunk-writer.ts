// Writes the chunks of ./riegeli.ts, without compression.
import { ByteBuffer, viewOf } from "../../records/byte-buffer.js";
import type { OutputFile } from "../shard-format.js";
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

const NO_COMPRESSION = 0;
const MOST_VARINT_BYTES = 8;

/** Unlike `ByteBuffer.putVarint`, it takes any whole number below 2^53. */
export function putLongVarint(out: ByteBuffer, value: number): void {
  out.reserve(MOST_VARINT_BYTES);
  for (; value >= 0x80; value = Math.floor(value / 0x80)) out.putByte((value % 0x80) | 0x80);
  out.putByte(value);
}

function setUint64(view: DataView, at: number, value: number): void {
  view.setUint32(at, value, true);
  view.setUint32(at + 4, value / 2 ** 32, true);
}

export class ChunkWriter {
  private readonly hasher = new HighwayHasher();
  private readonly out = new ByteBuffer();
  private readonly sizes = new ByteBuffer();
  /** The chunk that is being made, without block headers. */
  private readonly chunk = new ByteBuffer();

  constructor(private readonly file: OutputFile) {
    this.begin();
    this.end(ChunkType.SIGNATURE, 0, 0);
  }

  /** Where the next chunk starts. */
  get position(): number {
    return this.file.length + this.out.length;
  }

  /** Writes one chunk of records that lie end to end. */
  writeRecords(records: Uint8Array, lengths: ArrayLike<number>): void {
    const { chunk, sizes } = this;
    sizes.length = 0;
    for (let index = 0; index < lengths.length; index++) putLongVarint(sizes, lengths[index]);
    this.begin();
    putLongVarint(chunk, NO_COMPRESSION);
    putLongVarint(chunk, sizes.length);
    chunk.copy(sizes, 0, sizes.length);
    chunk.append(records);
    this.end(ChunkType.SIMPLE, lengths.length, records.length);
  }

  padToBlock(): void {
    let room = (BLOCK_BYTES - (this.position % BLOCK_BYTES)) % BLOCK_BYTES;
    if (room === 0) return;
    if (room < CHUNK_HEADER_BYTES) room += BLOCK_BYTES - BLOCK_HEADER_BYTES;
    this.begin();
    this.chunk.extend(room - CHUNK_HEADER_BYTES).fill(0);
    this.end(ChunkType.PADDING, 0, 0);
  }

  flush(): void {
    this.file.write(this.out.contents());
    this.out.length = 0;
  }

  private begin(): void {
    this.chunk.length = CHUNK_HEADER_BYTES;
  }

  /** A chunk must have at least a byte for each record. Here each has one among the sizes, so none needs padding. */
  private end(type: number, records: number, recordBytes: number): void {
    const { chunk, hasher, out } = this;
    const { bytes, view, length } = chunk;
    setUint64(view, ChunkField.DATA_SIZE, length - CHUNK_HEADER_BYTES);
    hasher.put(bytes.subarray(CHUNK_HEADER_BYTES, length), bytes, ChunkField.DATA_HASH);
    setUint64(view, ChunkField.TYPE, type + 256 * records);
    setUint64(view, ChunkField.RECORD_BYTES, recordBytes);
    hasher.put(bytes.subarray(HASH_BYTES, CHUNK_HEADER_BYTES), bytes, 0);

    const start = this.position;
    let copied = 0;
    while (copied < length) {
      if (this.position % BLOCK_BYTES === 0) this.writeBlockHeader(start, endAfter(start, length));
      const count = Math.min(length - copied, BLOCK_BYTES - (this.position % BLOCK_BYTES));
      out.copy(chunk, copied, copied + count);
      copied += count;
    }
  }

  private writeBlockHeader(chunkStart: number, chunkEnd: number): void {
    const { position } = this;
    const header = this.out.extend(BLOCK_HEADER_BYTES);
    setUint64(viewOf(header), HASH_BYTES, position - chunkStart);
    setUint64(viewOf(header), HASH_BYTES + 8, chunkEnd - position);
    this.hasher.put(header.subarray(HASH_BYTES), header, 0);
  }
}
