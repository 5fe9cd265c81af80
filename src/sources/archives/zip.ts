// The members of a zip file, each read straight from its place. Downloads use yauzl for the directory, but its calls are
// all asynchronous, and a folder must be listed at once.
//
// A zip file ends with a directory, and a record that says where that is. Numbers are little-endian, at these offsets:
//   end record       10 count   12 directory size   16 directory start       (Zip64's: 32, 40 and 48, of 8 bytes each)
//   directory entry   5 system   8 flags   10 method   16 CRC   20 packed size   24 size   28 name length
//                    30 extra length   32 comment length   40 Unix mode   42 start of the member's header   46 name
//   member's header  26 name length   28 extra length   30 name, extra field and content
import { isUtf8 } from "node:buffer";
import { constants, crc32, createInflateRaw, inflateRawSync } from "node:zlib";
import type { OpenFile } from "../../storage/storage.js";
import { errorCode, errorMessage, InputError, T2TError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";
import { unpack, type Compression } from "../files/compression.js";
import { BLOCK_BYTES, blocksOfFile } from "../files/stored-blocks.js";
import { Archive, checkGrowth, checkMemberCount, damagedArchive, type Member } from "./archive.js";

const END_RECORD = "PK\x05\x06";
const END_RECORD_BYTES = 22;
const ZIP64_LOCATOR = 0x07064b50;
const ZIP64_LOCATOR_BYTES = 20;
const DIRECTORY_ENTRY = 0x02014b50;
const MEMBER_HEADER = 0x04034b50;
/** A 32-bit number that stands for one in the entry's Zip64 field. */
const IN_ZIP64 = 0xffffffff;
const MAX_DIRECTORY_BYTES = 2 ** 29;

const STORED = 0;
const DEFLATE = 8;
const OTHER_METHODS: Record<number, Compression | undefined> = { 12: "bzip2", 93: "zstd", 95: "xz" };
const HEAD_BYTES = 2 ** 12;

interface Entry {
  name: string;
  isLink: boolean;
  isEncrypted: boolean;
  method: number;
  crc: number;
  bytes: number;
  packedBytes: number;
  headerStart: number;
}

/** `open` gives the file's bytes, and `path` is for messages. */
export function openZip(path: string, open: () => OpenFile): Archive {
  const entries = reading(path, open, (file) => {
    const entries = readDirectory(path, file);
    const bytes = entries.reduce((sum, entry) => sum + entry.bytes, 0);
    checkGrowth(path, file.bytes, bytes);
    return entries;
  });
  const archive = new Archive(path);
  for (const entry of entries) {
    if (entry.isLink) archive.links++;
    else if (!/[\\/]$/.test(entry.name)) archive.add(entry.name, new ZipMember(path, open, entry));
  }
  return archive;
}

/** An error of the system is left for the caller to name. Any other comes of broken bytes. */
function asDamage(path: string, error: unknown): unknown {
  if (error instanceof T2TError || (error instanceof Error && "syscall" in error)) return error;
  return damagedArchive(path, errorCode(error)?.includes("OUT_OF") ? "a record is cut short" : errorMessage(error));
}

function reading<T>(path: string, open: () => OpenFile, work: (file: OpenFile) => T): T {
  const file = open();
  try {
    return work(file);
  } catch (error) {
    throw asDamage(path, error);
  } finally {
    file.close();
  }
}

function bytesAt(file: OpenFile, start: number, length: number): Buffer {
  if (!(start >= 0 && start + length <= file.bytes)) throw new Error("it points outside the file");
  const bytes = Buffer.allocUnsafe(length);
  return bytes.subarray(0, file.read(bytes, start));
}

function locateDirectory(file: OpenFile): { count: number; start: number; bytes: number } {
  // A comment of up to 64 KiB may follow the end record.
  const tailBytes = Math.min(file.bytes, 2 ** 17);
  const tail = bytesAt(file, file.bytes - tailBytes, tailBytes);
  const end = tail.lastIndexOf(END_RECORD, -END_RECORD_BYTES, "latin1");
  if (end < 0) throw new Error("it does not end as a zip file does");
  if (end < ZIP64_LOCATOR_BYTES || tail.readUInt32LE(end - ZIP64_LOCATOR_BYTES) !== ZIP64_LOCATOR) {
    return {
      count: tail.readUInt16LE(end + 10),
      bytes: tail.readUInt32LE(end + 12),
      start: tail.readUInt32LE(end + 16),
    };
  }
  const record = bytesAt(file, Number(tail.readBigUInt64LE(end - ZIP64_LOCATOR_BYTES + 8)), 56);
  const [count, bytes, start] = [32, 40, 48].map((offset) => Number(record.readBigUInt64LE(offset)));
  return { count, bytes, start };
}

function readDirectory(path: string, file: OpenFile): Entry[] {
  const { count, start, bytes } = locateDirectory(file);
  checkMemberCount(path, count);
  if (bytes > MAX_DIRECTORY_BYTES) throw new Error("its directory is too large");
  const directory = bytesAt(file, start, bytes);
  const entries: Entry[] = [];
  // Some programs let the count wrap round at 65,536, so the directory's size decides.
  for (let at = 0; at < directory.length;) {
    const record = directory.subarray(at);
    if (record.readUInt32LE(0) !== DIRECTORY_ENTRY) throw new Error("its directory is broken");
    const nameEnd = 46 + record.readUInt16LE(28);
    const extraEnd = nameEnd + record.readUInt16LE(30);
    entries.push(readEntry(record, record.subarray(46, nameEnd), record.subarray(nameEnd, extraEnd)));
    checkMemberCount(path, entries.length);
    at += extraEnd + record.readUInt16LE(32);
  }
  if (entries.length % 2 ** 16 !== count % 2 ** 16) throw new Error("its directory lacks some members");
  return entries;
}

function readEntry(record: Buffer, name: Buffer, extra: Buffer): Entry {
  // The extra field is a list of an id, a length and that many bytes. Zip64's id is 1.
  let at = 0;
  while (at + 4 <= extra.length && extra.readUInt16LE(at) !== 1) at += 4 + extra.readUInt16LE(at + 2);
  at += 4;
  const [bytes, packedBytes, headerStart] = [24, 20, 42].map((offset) => {
    if (record.readUInt32LE(offset) !== IN_ZIP64) return record.readUInt32LE(offset);
    at += 8;
    return Number(extra.readBigUInt64LE(at - 8));
  });
  const isFromUnix = record[5] === 3;
  return {
    // As Latin-1, names that are not UTF-8 at least stay distinct.
    name: name.toString(isUtf8(name) ? "utf8" : "latin1"),
    isLink: isFromUnix && (record.readUInt16LE(40) & 0o170000) === 0o120000,
    isEncrypted: (record.readUInt16LE(8) & 1) !== 0,
    method: record.readUInt16LE(10),
    crc: record.readUInt32LE(16),
    bytes,
    packedBytes,
    headerStart,
  };
}

class ZipMember implements Member {
  constructor(
    private readonly path: string,
    private readonly open: () => OpenFile,
    private readonly entry: Entry,
  ) {}

  get bytes(): number {
    return this.entry.bytes;
  }

  whole(): Buffer | undefined {
    const { bytes, packedBytes, method } = this.entry;
    if (Math.max(bytes, packedBytes) > BLOCK_BYTES || (method !== STORED && method !== DEFLATE)) return undefined;
    return reading(this.path, this.open, (file) => {
      const packed = bytesAt(file, this.contentStart(file), packedBytes);
      const limits = { maxOutputLength: bytes + 1, chunkSize: Math.max(64, bytes + 1) };
      const content = method === STORED || packedBytes === 0 ? packed : inflateRawSync(packed, limits);
      this.check(content.length, crc32(content));
      return content;
    });
  }

  head(): Buffer {
    return reading(this.path, this.open, (file) => {
      const packed = bytesAt(file, this.contentStart(file), Math.min(this.entry.packedBytes, HEAD_BYTES));
      return this.entry.method === DEFLATE ? inflateRawSync(packed, { finishFlush: constants.Z_SYNC_FLUSH }) : packed;
    });
  }

  async *blocks(): AsyncGenerator<Buffer, void> {
    const whole = this.whole();
    if (whole) return yield whole;
    let bytes = 0;
    let crc = 0;
    const file = this.open();
    try {
      for await (const block of await this.unpacked(file)) {
        bytes += block.length;
        if (bytes > this.entry.bytes) break;
        crc = crc32(block, crc);
        yield block;
      }
    } catch (error) {
      throw asDamage(this.path, error);
    } finally {
      file.close();
    }
    this.check(bytes, crc);
  }

  private async unpacked(file: OpenFile): Promise<AsyncIterable<Buffer>> {
    const { path, entry } = this;
    const start = this.contentStart(file);
    const packed = blocksOfFile(file, start, start + entry.packedBytes);
    if (entry.method === STORED) return packed;
    if (entry.method !== DEFLATE) return unpack(path, OTHER_METHODS[entry.method]!, packed);
    return (await import("../../download/compression/decompress.js")).through(packed, createInflateRaw);
  }

  private contentStart(file: OpenFile): number {
    const { name, isEncrypted, method, headerStart } = this.entry;
    if (isEncrypted || (method !== STORED && method !== DEFLATE && !OTHER_METHODS[method])) {
      const cause = isEncrypted ? "needs a password" : `is packed by a rare method (number ${method})`;
      throw new InputError({ file: this.path }, `${showValue(name)} ${cause}. Unpack it with another program.`);
    }
    const header = bytesAt(file, headerStart, 30);
    if (header.readUInt32LE(0) !== MEMBER_HEADER) throw new Error(`the header of ${showValue(name)} is broken`);
    return headerStart + header.length + header.readUInt16LE(26) + header.readUInt16LE(28);
  }

  private check(bytes: number, crc: number): void {
    if (bytes === this.entry.bytes && crc === this.entry.crc) return;
    throw damagedArchive(this.path, `${showValue(this.entry.name)} does not have its stated size and checksum`);
  }
}
