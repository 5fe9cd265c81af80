// TensorFlow's checkpoint format. The data file has the arrays' bytes end to end. The index is a table in LevelDB's
// format, from each array's name to its place. No message holds a weight, so protobuf's limit of 2 GB does not apply.
import { maskedCrc32c } from "../../../records/crc32c.js";
import type { NamedArrays } from "../../network/weights.js";
import { DATA_TYPES, encodeMessage, protobuf, shapeMessage } from "./protos.js";

const TABLE_MAGIC = 0xdb4775248b80fb57n;
const FOOTER_BYTES = 48;
const UNCOMPRESSED = 0;

type Entry = [key: Uint8Array, value: Uint8Array];

function varints(...values: number[]): Uint8Array {
  return values.reduce((writer, value) => writer.uint64(value), protobuf().Writer.create()).finish();
}

function checksumOf(bytes: Uint8Array): number {
  return maskedCrc32c(new DataView(bytes.buffer, bytes.byteOffset, bytes.length), 0, bytes.length);
}

function int32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeInt32LE(value);
  return bytes;
}

/** Each entry is: the bytes shared with the key before (none here), the two lengths, the key, the value. */
function blockOf(entries: Entry[]): Buffer {
  const rows = entries.flatMap(([key, value]) => [varints(0, key.length, value.length), key, value]);
  // A search can start at one place, offset 0. The number of such places comes last.
  return Buffer.concat([...rows, int32(0), int32(1)]);
}

/** One block of entries, an empty block of metadata, a block that lists the first, and a footer that finds those two. */
function tableOf(entries: Entry[]): Uint8Array[] {
  const pieces: Uint8Array[] = [];
  const addBlock = (content: Entry[]): Uint8Array => {
    const offset = pieces.reduce((sum, { length }) => sum + length, 0);
    const block = blockOf(content);
    const checked = Buffer.concat([block, Buffer.of(UNCOMPRESSED)]);
    pieces.push(checked, int32(checksumOf(checked)));
    return varints(offset, block.length);
  };
  const sorted = [...entries].sort(([a], [b]) => Buffer.compare(a, b));
  const [lastKey] = sorted.at(-1)!;
  const dataPlace = addBlock(sorted);
  const footer = Buffer.concat([addBlock([]), addBlock([[lastKey, dataPlace]])], FOOTER_BYTES);
  footer.writeBigUInt64LE(TABLE_MAGIC, FOOTER_BYTES - 8);
  return [...pieces, footer];
}

/** The two files whose names start with `prefix`, in pieces that share the arrays' memory. */
export function tensorBundleFiles(prefix: string, arrays: NamedArrays): Map<string, Uint8Array[]> {
  const header = encodeMessage("BundleHeader", { numShards: 1, version: { producer: 1 } });
  const entries: Entry[] = [[Buffer.alloc(0), header]];
  const data: Uint8Array[] = [];
  let offset = 0;
  for (const [name, { shape, values }] of arrays) {
    const bytes = new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
    const place = { offset, size: bytes.length, crc32c: checksumOf(bytes) };
    const entry = encodeMessage("BundleEntry", { dtype: DATA_TYPES.float32, shape: shapeMessage(shape), ...place });
    entries.push([Buffer.from(name), entry]);
    data.push(bytes);
    offset += bytes.length;
  }
  return new Map([
    [`${prefix}.index`, tableOf(entries)],
    [`${prefix}.data-00000-of-00001`, data],
  ]);
}
