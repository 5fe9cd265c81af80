// bzip2: "BZh" and a digit, then blocks that are not aligned to bytes, then an end mark. A block is undone in four
// steps: Huffman codes, move-to-front ranks, the Burrows-Wheeler transform, and runs of four or more equal bytes.
// Parallel compressors, and Wikipedia's dumps, put many such streams in one file.
//
// This is written by hand because no library is both fast and streaming. On 10 MB of text, unbzip2-stream 1.4.3 took
// 2.7 times our CPU time. seek-bzip 2.0.0 took 1.7 times, and reads synchronously, so it cannot follow a stream.
// @foxglove/wasm-bz2 0.3.0 was as fast as we are, but it needs the whole file in memory and the size of the output in
// advance, and it dropped the second stream of a file without an error.
import { BurrowsWheeler } from "./burrows-wheeler.js";
import { ByteReader } from "./byte-reader.js";
import { CUT_SHORT, Damage } from "../errors.js";

const BLOCK_MARK = 0x314159265359;
const END_MARK = 0x177245385090;
const MAX_CODE_BITS = 20;
/** A whole block is buffered before it is decoded: 900,000 codes of 20 bits, and the tables. */
const MAX_PACKED_BLOCK = 2_400_000;
/** Codes up to this long are decoded by one look-up. */
const QUICK_BITS = 10;
/** The Huffman table changes after this many symbols. */
const GROUP_SYMBOLS = 50;
const BROKEN = "its bzip2 data is broken";

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 24;
  for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c11db7 : 0);
  return crc;
});

export async function* bunzip2(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const reader = new ByteReader(chunks);
  let block: BurrowsWheeler | undefined;
  try {
    // As with the bzip2 command, bytes after the last stream are ignored.
    while (await reader.fill(1)) {
      await reader.fill(4);
      const start = reader.take(4).toString("latin1");
      if (!/^BZh[1-9]$/.test(start)) {
        if (block && !"BZh".startsWith(start)) return;
        throw new Damage(BROKEN);
      }
      const capacity = Number(start[3]) * 100_000;
      if (!block || block.capacity < capacity) block = new BurrowsWheeler(capacity);
      yield* readStream(reader, block);
    }
  } finally {
    await reader.close();
  }
}

async function* readStream(reader: ByteReader, block: BurrowsWheeler): AsyncGenerator<Buffer> {
  let bitOffset = 0;
  let streamCrc = 0;
  for (;;) {
    if (reader.buffered < MAX_PACKED_BLOCK) await reader.fill(2 * MAX_PACKED_BLOCK);
    const bits = new BitReader(reader.peek(reader.buffered), bitOffset);
    const mark = bits.read(24) * 2 ** 24 + bits.read(24);
    const crc = (bits.read(16) << 16) | bits.read(16);
    if (mark === END_MARK && crc === streamCrc) {
      reader.take(Math.ceil(bits.position / 8));
      return;
    }
    if (mark !== BLOCK_MARK) throw new Damage(BROKEN);
    const bytes = readBlock(bits, block, crc);
    streamCrc = ((streamCrc << 1) | (streamCrc >>> 31)) ^ crc;
    reader.take(bits.position >>> 3);
    bitOffset = bits.position & 7;
    yield bytes;
  }
}

/** Reads bits, the highest first. */
class BitReader {
  readonly #view: DataView;

  constructor(
    readonly bytes: Buffer,
    public position: number,
  ) {
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** The next 25 bits or more, at the top of a word. Zeros follow the end. */
  peek(): number {
    const { bytes, position } = this;
    const at = position >>> 3;
    if (at + 4 <= bytes.length) return this.#view.getInt32(at) << (position & 7);
    if (at >= bytes.length) throw new Damage(CUT_SHORT);
    return ((bytes[at] << 24) | ((bytes[at + 1] ?? 0) << 16) | ((bytes[at + 2] ?? 0) << 8)) << (position & 7);
  }

  read(width: number): number {
    const value = this.peek() >>> (32 - width);
    this.position += width;
    if (this.position > this.bytes.length * 8) throw new Damage(CUT_SHORT);
    return value;
  }
}

/** Canonical codes: shorter ones first, and those of one length in the order of their symbols. */
class HuffmanTable {
  /** `symbol << 5 | length` by the next QUICK_BITS bits, or 0 for a longer code. */
  readonly #quick = new Uint16Array(1 << QUICK_BITS);
  /** For each length, the first code that is longer, padded to MAX_CODE_BITS. */
  readonly #ends = new Int32Array(MAX_CODE_BITS + 1);
  /** For each length, where its symbols start in `#symbols`. */
  readonly #firstRanks = new Int32Array(MAX_CODE_BITS + 1);
  readonly #symbols: number[] = [];

  /** Each symbol's length is stored as steps up or down from the one before. */
  constructor(bits: BitReader, symbolCount: number) {
    const byLength = Array.from({ length: MAX_CODE_BITS + 1 }, (): number[] => []);
    for (let symbol = 0, length = bits.read(5); symbol < symbolCount; symbol++) {
      while (bits.read(1)) length += bits.read(1) ? -1 : 1;
      if (length < 1 || length > MAX_CODE_BITS) throw new Damage(BROKEN);
      byLength[length].push(symbol);
    }
    const toQuick = MAX_CODE_BITS - QUICK_BITS;
    for (let length = 1, code = 0; length <= MAX_CODE_BITS; length++) {
      this.#firstRanks[length] = this.#symbols.length;
      for (const symbol of byLength[length]) {
        const next = code + (1 << (MAX_CODE_BITS - length));
        if (length <= QUICK_BITS) this.#quick.fill((symbol << 5) | length, code >> toQuick, next >> toQuick);
        this.#symbols.push(symbol);
        code = next;
      }
      this.#ends[length] = code;
    }
  }

  read(bits: BitReader): number {
    const word = bits.peek();
    const quick = this.#quick[word >>> (32 - QUICK_BITS)];
    if (quick !== 0) {
      bits.position += quick & 31;
      return quick >> 5;
    }
    const code = word >>> (32 - MAX_CODE_BITS);
    for (let length = QUICK_BITS + 1; length <= MAX_CODE_BITS; length++) {
      if (code >= this.#ends[length]) continue;
      bits.position += length;
      return this.#symbols[this.#firstRanks[length] + ((code - this.#ends[length - 1]) >> (MAX_CODE_BITS - length))];
    }
    throw new Damage(BROKEN);
  }
}

function readBlock(bits: BitReader, block: BurrowsWheeler, crc: number): Buffer {
  if (bits.read(1)) throw new Damage("it has randomised blocks, of bzip2 before 0.9.5");
  const origin = bits.read(24);
  const alphabet = readAlphabet(bits);
  const length = readLastColumn(bits, alphabet, readTables(bits, alphabet.length + 2), block);
  if (origin >= length) throw new Damage(BROKEN);
  return expandRuns(block.invert(length, origin), crc);
}

/**
 * Undoes the Huffman and move-to-front steps, and returns the number of bytes. Symbols 0 and 1 are the digits of a
 * count of repeats of the most recent byte. The highest symbol ends the block. Any other is a rank in `recent`.
 */
function readLastColumn(bits: BitReader, recent: Uint8Array, tables: HuffmanTable[], block: BurrowsWheeler): number {
  const { rows, counts } = block;
  counts.fill(0);
  let length = 0;
  let digit = 0;
  for (const table of tables) {
    for (let left = GROUP_SYMBOLS; left > 0; left--) {
      const symbol = table.read(bits);
      if (symbol > recent.length) return length;
      if (symbol < 2) {
        const run = (symbol + 1) << digit;
        digit++;
        const byte = recent[0];
        if (length + run > rows.length) throw new Damage(BROKEN);
        counts[byte] += run;
        for (const end = length + run; length < end; length++) rows[length] = byte;
        continue;
      }
      if (length === rows.length) throw new Damage(BROKEN);
      digit = 0;
      const byte = recent[symbol - 1];
      if (symbol > 32) recent.copyWithin(1, 0, symbol - 1);
      else for (let rank = symbol - 1; rank > 0; rank--) recent[rank] = recent[rank - 1];
      recent[0] = byte;
      counts[byte]++;
      rows[length++] = byte;
    }
  }
  throw new Damage(BROKEN);
}

/** Undoes the run-length step, in which four equal bytes are followed by a count of further ones. Checks the CRC. */
function expandRuns(text: Uint8Array, statedCrc: number): Buffer {
  let out = Buffer.allocUnsafe(text.length + (text.length >> 1) + 256);
  let size = 0;
  let crc = -1;
  let last = -1;
  let equal = 0;
  for (let at = 0; at < text.length; at++) {
    const byte = text[at];
    if (equal < 4) {
      equal = byte === last ? equal + 1 : 1;
      last = byte;
      out[size++] = byte;
      crc = (crc << 8) ^ CRC_TABLE[(crc >>> 24) ^ byte];
      continue;
    }
    if (size + byte + text.length - at > out.length) out = Buffer.concat([out], 2 * out.length);
    for (const end = size + byte; size < end; size++) {
      out[size] = last;
      crc = (crc << 8) ^ CRC_TABLE[(crc >>> 24) ^ last];
    }
    equal = 0;
  }
  if (~crc !== statedCrc) throw new Damage(BROKEN);
  return out.subarray(0, size);
}

/** The bytes that occur, as a bit for each range of 16, and 16 bits for each range that is in use. */
function readAlphabet(bits: BitReader): Uint8Array {
  const alphabet: number[] = [];
  const ranges = bits.read(16);
  for (let range = 0; range < 16; range++) {
    if (!(ranges & (0x8000 >> range))) continue;
    for (let byte = range * 16; byte < range * 16 + 16; byte++) if (bits.read(1)) alphabet.push(byte);
  }
  if (alphabet.length === 0) throw new Damage(BROKEN);
  return Uint8Array.from(alphabet);
}

/** The Huffman table of each group of symbols. A group's choice is stored as a move-to-front rank, in unary. */
function readTables(bits: BitReader, symbolCount: number): HuffmanTable[] {
  const tableCount = bits.read(3);
  const ranks = new Uint8Array(bits.read(15));
  for (let group = 0; group < ranks.length; group++) {
    while (ranks[group] < tableCount && bits.read(1)) ranks[group]++;
    if (ranks[group] >= tableCount) throw new Damage(BROKEN);
  }
  const recent = Array.from({ length: tableCount }, () => new HuffmanTable(bits, symbolCount));
  return Array.from(ranks, (rank) => {
    if (rank > 0) recent.unshift(recent.splice(rank, 1)[0]);
    return recent[0];
  });
}
