// A tar file is a run of 512-byte headers, each followed by its content, padded to 512. Blocks of zeros end it.
//   0 name   100 mode   124 size   148 checksum   156 type   157 link target   257 "ustar"   345 name prefix
// A name or size that does not fit comes in an item of its own before the header: GNU's L and K, or POSIX's x.
//
// This is written by hand because the libraries make a stream for every file, and corpora have many small files. On
// IMDB's 50,000 files, tar-stream 3.3.0 took twice our CPU time, and tar 8.2.0 nearly three times. Both also took an
// archive that was cut off between two files for a whole one.
import { isUtf8 } from "node:buffer";
import type { ByteReader } from "../compression/byte-reader.js";
import { CUT_SHORT, Damage } from "../errors.js";
import { type Member, SMALL_FILE_BYTES } from "./member.js";

export const TAR_BLOCK = 512;

const MAX_PADDING = 2 ** 24;
const ZEROS = Buffer.alloc(TAR_BLOCK);
const TYPES: Record<string, Member["type"] | undefined> = {
  "\0": "file",
  "0": "file",
  "7": "file",
  "1": "hardlink",
  "2": "symlink",
  "5": "folder",
  D: "folder",
};
const EXTENDED_HEADER_FLAGS = "LKxXg";
const SPARSE = "it holds a sparse file, which only the tar command can unpack";

/** What earlier items say about the next header, by POSIX's keywords. */
type Overrides = Map<string, string>;

/**
 * Set `hasOuterChecksum` if a layer around the tar file, such as gzip, would notice that it is cut short. The closing
 * zeros, which some programs leave out, are then not required.
 */
export async function* tarMembers(reader: ByteReader, hasOuterChecksum: boolean): AsyncGenerator<Member> {
  const overrides: Overrides = new Map();
  for (;;) {
    if (reader.buffered < TAR_BLOCK && !(await reader.fill(TAR_BLOCK))) {
      if (hasOuterChecksum && reader.buffered === 0 && overrides.size === 0) return;
      throw new Damage(CUT_SHORT);
    }
    const header = reader.take(TAR_BLOCK);
    if (header[0] === 0 && header.equals(ZEROS)) break;
    if (!isTarHeader(header)) throw new Damage(`the tar header at byte ${reader.position - TAR_BLOCK} is broken`);

    const flag = String.fromCharCode(header[156]);
    if (EXTENDED_HEADER_FLAGS.includes(flag)) {
      readOverrides(flag, await readExtendedHeader(reader, header), overrides);
      continue;
    }
    const { name, type, size, executable, linkTarget } = parseHeader(header, flag, overrides);
    if (overrides.size > 0) overrides.clear();

    const length = padded(size);
    const end = reader.position + length;
    let content: Member["content"];
    if (size > SMALL_FILE_BYTES) content = reader.until(reader.position + size);
    else content = (reader.buffered >= length ? reader.take(length) : await reader.read(length)).subarray(0, size);
    if (type) yield { name, type, size, executable, linkTarget, content };
    if (reader.position < end) await reader.skipTo(end);
  }
  // Reading past the padding makes a decompressor reach its checksum, and verify it.
  await reader.fill(MAX_PADDING);
}

interface Header extends Pick<Member, "name" | "executable" | "linkTarget"> {
  /** Undefined for what we skip, such as a device. */
  type: Member["type"] | undefined;
  size: number;
}

function parseHeader(header: Buffer, flag: string, overrides: Overrides): Header {
  if (flag === "S") throw new Damage(SPARSE);
  const name = overrides.get("path") ?? readName(header);
  let size = overrides.has("size") ? Number(overrides.get("size")) : readNumber(header, 124, 12);
  if (!Number.isSafeInteger(size) || size < 0) throw new Damage(`the size of ${JSON.stringify(name)} is broken`);
  // Links, devices and folders have no content, whatever size they state.
  if (flag >= "1" && flag <= "6") size = 0;

  const type = TYPES[flag] === "file" && name.endsWith("/") ? "folder" : TYPES[flag];
  const isLink = type === "hardlink" || type === "symlink";
  const linkTarget = isLink ? (overrides.get("linkpath") ?? readText(header, 157, 100)) : undefined;
  const executable = (readNumber(header, 100, 8) & 0o100) !== 0;
  return { name, type, size, executable, linkTarget };
}

async function readExtendedHeader(reader: ByteReader, header: Buffer): Promise<Buffer> {
  const size = readNumber(header, 124, 12);
  if (!(size <= 16 * SMALL_FILE_BYTES)) throw new Damage("an extended tar header is too long");
  const body = await reader.read(padded(size));
  return body.subarray(0, size);
}

export function isEmptyTar(head: Buffer): boolean {
  return head.subarray(0, TAR_BLOCK).equals(ZEROS);
}

export function isTarHeader(header: Buffer): boolean {
  const stated = readNumber(header, 148, 8);
  if (!(stated > 0)) return false;
  // The checksum's own field counts as spaces.
  let sum = 8 * 0x20;
  for (let at = 0; at < 148; at++) sum += header[at];
  for (let at = 156; at < TAR_BLOCK; at++) sum += header[at];
  if (sum === stated) return true;
  // Some old programs added signed bytes.
  return sum - 256 * header.subarray(0, TAR_BLOCK).filter((byte) => byte > 127).length === stated;
}

function padded(size: number): number {
  return Math.ceil(size / TAR_BLOCK) * TAR_BLOCK;
}

/** Octal digits, or big-endian binary after a byte of 0x80. */
function readNumber(header: Buffer, start: number, length: number): number {
  const end = start + length;
  let value = 0;
  let at = start;
  if (header[at] === 0x80) {
    while (++at < end) value = value * 256 + header[at];
    return value;
  }
  while (at < end && header[at] === 0x20) at++;
  for (; at < end && header[at] !== 0 && header[at] !== 0x20; at++) {
    const digit = header[at] - 0x30;
    if (digit < 0 || digit > 7) return NaN;
    value = value * 8 + digit;
  }
  return value;
}

function readText(bytes: Buffer, start: number, length: number): string {
  let end = start;
  let bits = 0;
  while (end < start + length && bytes[end] !== 0) bits |= bytes[end++];
  // As Latin-1, names that are not UTF-8 at least stay distinct.
  return bytes.toString(bits > 127 && isUtf8(bytes.subarray(start, end)) ? "utf8" : "latin1", start, end);
}

function readName(header: Buffer): string {
  const name = readText(header, 0, 100);
  const hasPrefix = header[345] !== 0 && header.toString("latin1", 257, 263) === "ustar\0";
  return hasPrefix ? `${readText(header, 345, 155)}/${name}` : name;
}

function readOverrides(flag: string, body: Buffer, overrides: Overrides): void {
  if (flag === "g") return;
  if (flag === "L" || flag === "K") {
    overrides.set(flag === "L" ? "path" : "linkpath", readText(body, 0, body.length));
    return;
  }
  // Records of the form "<length of the record> <keyword>=<value>\n".
  for (let at = 0; at < body.length && body[at] !== 0;) {
    const space = body.indexOf(0x20, at);
    const equals = body.indexOf(0x3d, at);
    const end = at + Number(body.toString("latin1", at, space));
    if (!(at < space && space < equals && equals < end && end <= body.length && Number.isInteger(end))) {
      throw new Damage("an extended tar header is broken");
    }
    const keyword = body.toString("latin1", space + 1, equals);
    if (keyword.startsWith("GNU.sparse.")) throw new Damage(SPARSE);
    if (equals < end - 2) overrides.set(keyword, readText(body, equals + 1, end - equals - 2));
    at = end;
  }
}
