// yauzl reads the directory, Zip64 included. The content is read here: yauzl checks no CRC, and makes a stream for
// every file however small.
import { isUtf8 } from "node:buffer";
import { closeSync, fstatSync, openSync } from "node:fs";
import { crc32, createInflateRaw, inflateRawSync } from "node:zlib";
import yauzl, { type Entry } from "yauzl";
import { readInto } from "../../support/files.js";
import { decompress, through } from "../compression/decompress.js";
import { CUT_SHORT, Damage } from "../errors.js";
import { type Member, SMALL_FILE_BYTES } from "./member.js";

// The numbers of the compression methods that we read.
const STORED = 0;
const DEFLATE = 8;
const BZIP2 = 12;
const XZ = 95;
const OTHER_METHODS: Record<number, string> = { 9: "Deflate64", 14: "LZMA", 93: "Zstandard", 98: "PPMd" };
const LOCAL_HEADER_BYTES = 30;
const END_RECORD_BYTES = 22;
const WINDOW_BYTES = 2 ** 16;

/** Serves many small reads that lie close together from one system call. */
class ZipBytes extends yauzl.RandomAccessReader {
  #window: Buffer = Buffer.alloc(0);
  #start = 0;

  constructor(readonly descriptor: number) {
    super();
  }

  at(position: number, length: number): Buffer {
    if (position < this.#start || position + length > this.#start + this.#window.length) {
      const window = Buffer.allocUnsafe(Math.max(length, WINDOW_BYTES));
      this.#window = window.subarray(0, readInto(this.descriptor, window, position));
      this.#start = position;
      if (this.#window.length < length) throw new Damage(CUT_SHORT);
    }
    return this.#window.subarray(position - this.#start, position - this.#start + length);
  }

  /** The size up to the end of the closing record. yauzl refuses a file with bytes after that, such as a newline. */
  length(): number {
    const { size } = fstatSync(this.descriptor);
    const start = Math.max(0, size - 2 * WINDOW_BYTES);
    const tail = this.at(start, size - start);
    const at = tail.lastIndexOf("PK\x05\x06", -END_RECORD_BYTES, "latin1");
    return at < 0 ? size : Math.min(size, start + at + END_RECORD_BYTES + tail.readUInt16LE(at + 20));
  }

  override read(
    target: Buffer,
    offset: number,
    length: number,
    position: number,
    done: (error: Error | null) => void,
  ): void {
    let failure: Error | null = null;
    try {
      this.at(position, length).copy(target, offset);
    } catch (error) {
      failure = error as Error;
    }
    queueMicrotask(() => done(failure));
  }
}

/** Calls `use` with all the members, which a zip file lists up front, and passes on what it yields. */
export async function* withZipMembers(
  path: string,
  use: (members: Member[]) => Iterable<Member> | AsyncIterable<Member>,
): AsyncGenerator<Member> {
  const bytes = new ZipBytes(openSync(path, "r"));
  let isOpen = true;
  // A closed descriptor's number may by now belong to another file.
  const read: Read = (position, length) => {
    if (!isOpen) throw new Error("the archive is closed");
    return bytes.at(position, length);
  };
  try {
    const options = { lazyEntries: true, decodeStrings: false, autoClose: false };
    const zip = await yauzl.fromRandomAccessReaderPromise(bytes, bytes.length(), options);
    const members: Member[] = [];
    for await (const entry of zip.eachEntry()) members.push(toMember(entry, read));
    yield* use(members);
  } finally {
    isOpen = false;
    closeSync(bytes.descriptor);
  }
}

type Read = (position: number, length: number) => Buffer;

/** Where a file's bytes are, and the size and checksum that they must have when unpacked. */
interface Stored {
  name: string;
  headerAt: number;
  method: number;
  encrypted: boolean;
  packedSize: number;
  size: number;
  crc: number;
}

function toMember(entry: Entry, read: Read): Member {
  // macOS and Linux write UTF-8 names without setting the flag that says so.
  const flags = entry.generalPurposeBitFlag | (isUtf8(entry.fileNameRaw) ? 0x800 : 0);
  const name = yauzl.getFileNameLowLevel(flags, entry.fileNameRaw, entry.extraFields, false);
  const { compressionMethod: method, compressedSize: packedSize, uncompressedSize: size, crc32: crc } = entry;
  const headerAt = entry.relativeOffsetOfLocalHeader;
  const stored: Stored = { name, headerAt, method, encrypted: entry.isEncrypted(), packedSize, size, crc };
  const isSmall = Math.max(size, packedSize) <= SMALL_FILE_BYTES && (method === STORED || method === DEFLATE);
  const content = isSmall ? () => readWhole(stored, read) : { [Symbol.asyncIterator]: () => readChunks(stored, read) };

  const unixMode = entry.versionMadeBy >> 8 === 3 ? entry.externalFileAttributes >>> 16 : 0;
  if ((unixMode & 0o170000) === 0o120000 && isSmall) {
    return { name, type: "symlink", size: 0, linkTarget: readWhole(stored, read).toString(), content };
  }
  return { name, type: name.endsWith("/") ? "folder" : "file", size, executable: (unixMode & 0o100) !== 0, content };
}

function contentStart({ name, headerAt, method, encrypted }: Stored, read: Read): number {
  if (encrypted || ![STORED, DEFLATE, BZIP2, XZ].includes(method)) {
    const reason = encrypted ? "needs a password" : `is packed with ${OTHER_METHODS[method] ?? `method ${method}`}`;
    throw new Damage(`${JSON.stringify(name)} ${reason}, so another tool must unpack it`);
  }
  const header = read(headerAt, LOCAL_HEADER_BYTES);
  if (header.readUInt32LE(0) !== 0x04034b50) throw new Damage(`the header of ${JSON.stringify(name)} is broken`);
  return headerAt + LOCAL_HEADER_BYTES + header.readUInt16LE(26) + header.readUInt16LE(28);
}

function readWhole(stored: Stored, read: Read): Buffer {
  const packed = read(contentStart(stored, read), stored.packedSize);
  const limits = { maxOutputLength: stored.size + 1, chunkSize: Math.max(64, stored.size + 1) };
  const bytes = stored.method === STORED || packed.length === 0 ? packed : inflateRawSync(packed, limits);
  check(stored, bytes.length, crc32(bytes));
  return bytes;
}

async function* readChunks(stored: Stored, read: Read): AsyncGenerator<Buffer> {
  const start = contentStart(stored, read);
  async function* packed(): AsyncGenerator<Buffer> {
    for (let at = 0; at < stored.packedSize; at += SMALL_FILE_BYTES) {
      yield read(start + at, Math.min(SMALL_FILE_BYTES, stored.packedSize - at));
    }
  }
  let chunks: AsyncIterable<Buffer> = packed();
  if (stored.method === DEFLATE) chunks = through(chunks, createInflateRaw);
  else if (stored.method !== STORED) chunks = decompress(stored.method === BZIP2 ? "bzip2" : "xz", chunks);
  let size = 0;
  let crc = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > stored.size) break;
    crc = crc32(chunk, crc);
    yield chunk;
  }
  check(stored, size, crc);
}

function check(stored: Stored, size: number, crc: number): void {
  if (size === stored.size && crc === stored.crc) return;
  throw new Damage(`${JSON.stringify(stored.name)} does not have its stated size and checksum`);
}
