// LZ4's frame format, which Feather files use by default. The LZ4 in hyparquet-compressors reads only lone blocks, and
// the blocks of a frame refer back into each other.
//
//   frame     magic (4)   flags   block size code   [content size (8)]   [dictionary (4)]   checksum   blocks   0 (4)
//   block     length (4; the top bit says that it is stored as it is)   sequences   [checksum (4)]
//   sequence  token (two lengths of 4 bits)   [more length]   literal bytes   distance back (2)   [more length]

const MAGIC = 0x184d2204;
const HAS_BLOCK_CHECKSUMS = 0x10;
const HAS_CONTENT_SIZE = 0x08;
const HAS_DICTIONARY = 0x01;
const SHORTEST_MATCH = 4;
const BROKEN = "its LZ4 data is broken";

export function decodeLz4Frame(packed: Uint8Array, size: number): Uint8Array {
  const frame = Buffer.from(packed.buffer, packed.byteOffset, packed.length);
  const flags = frame[4];
  if (frame.readUInt32LE(0) !== MAGIC || flags & HAS_DICTIONARY) throw new Error(BROKEN);
  const output = new Uint8Array(size);
  let written = 0;
  let at = flags & HAS_CONTENT_SIZE ? 15 : 7;
  for (let word = frame.readUInt32LE(at); word !== 0; word = frame.readUInt32LE(at)) {
    const block = frame.subarray(at + 4, at + 4 + (word & 0x7fffffff));
    if (word >>> 31) {
      output.set(block, written);
      written += block.length;
    } else written = decodeBlock(block, output, written);
    at += 4 + block.length + (flags & HAS_BLOCK_CHECKSUMS ? 4 : 0);
  }
  if (written !== size) throw new Error(BROKEN);
  return output;
}

/** Writes from `start` on, and returns where it stopped. */
function decodeBlock(block: Uint8Array, output: Uint8Array, start: number): number {
  let at = 0;
  let written = start;
  // A length of 15 goes on in the next bytes, up to one that is below 255.
  const fullLength = (first: number): number => {
    let length = first;
    for (let byte = first === 15 ? 255 : 0; byte === 255; length += byte) byte = block[at++];
    return length;
  };
  while (at < block.length) {
    const token = block[at++];
    const literals = fullLength(token >> 4);
    if (!(at + literals <= block.length && written + literals <= output.length)) throw new Error(BROKEN);
    for (const end = at + literals; at < end; at++) output[written++] = block[at];
    if (at === block.length) break;

    const distance = block[at] | (block[at + 1] << 8);
    at += 2;
    const end = written + SHORTEST_MATCH + fullLength(token & 15);
    if (distance === 0 || distance > written || !(end <= output.length)) throw new Error(BROKEN);
    for (; written < end; written++) output[written] = output[written - distance];
  }
  return written;
}
