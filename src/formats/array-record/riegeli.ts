// Riegeli's file of records, which ArrayRecord is built on. All numbers are little-endian. A file is a sequence of
// chunks, and a block header interrupts it at every multiple of 64 KiB.
//
//   block header:  hash of the rest, distance back to its chunk's start, distance on to that chunk's end (u64 each)
//   chunk header:  hash of the rest, size of the data, hash of the data (u64 each), type (u8), records (u56),
//                  size of the records (u64)
//   simple chunk:  compression (u8), size of the sizes (varint), each record's size (varint), the records
import { Kernels, instantiate, type BaseExports } from "../../../encoders/core/kernels.js";

export const BLOCK_BYTES = 2 ** 16;
export const BLOCK_HEADER_BYTES = 24;
export const CHUNK_HEADER_BYTES = 40;
export const HASH_BYTES = 8;

/** Where the fields of a chunk header are. */
export const ChunkField = { DATA_SIZE: 8, DATA_HASH: 16, TYPE: 24, RECORDS: 25, RECORD_BYTES: 32 } as const;

export const ChunkType = { SIGNATURE: 0x73, PADDING: 0x70, SIMPLE: 0x72, TRANSPOSED: 0x74 } as const;

/** Where `length` bytes that are written from `start` on end, with the block headers among them. */
export function endAfter(start: number, length: number): number {
  const roomInBlock = (BLOCK_BYTES - (start % BLOCK_BYTES)) % BLOCK_BYTES;
  const headers = Math.ceil(Math.max(0, length - roomInBlock) / (BLOCK_BYTES - BLOCK_HEADER_BYTES));
  return start + length + headers * BLOCK_HEADER_BYTES;
}

interface HighwayExports extends BaseExports {
  hash(bytes: number, length: number, result: number): void;
}

/** Calls ../kernels/highway.ts. */
export class HighwayHasher {
  private readonly kernels = new Kernels(instantiate<HighwayExports>("highway"));
  private readonly result = this.kernels.allocate(HASH_BYTES);

  /** Stores the hash of `bytes` in `target` at `offset`. */
  put(bytes: Uint8Array, target: Uint8Array, offset: number): void {
    const memory = this.hash(bytes);
    for (let at = 0; at < HASH_BYTES; at++) target[offset + at] = memory[this.result + at];
  }

  /** Whether `stored` has the hash of `bytes` at `offset`. */
  matches(bytes: Uint8Array, stored: Uint8Array, offset: number): boolean {
    const memory = this.hash(bytes);
    for (let at = 0; at < HASH_BYTES; at++) if (stored[offset + at] !== memory[this.result + at]) return false;
    return true;
  }

  private hash(bytes: Uint8Array): Uint8Array {
    const { kernels } = this;
    const address = kernels.scratch(bytes.length);
    kernels.bytes.set(bytes, address);
    kernels.call.hash(address, bytes.length, this.result);
    return kernels.bytes;
  }
}
