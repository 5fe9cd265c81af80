// Takes off an archive's layers, such as gzip around tar, and lists its members.
import { createReadStream, statSync } from "node:fs";
import { basename } from "node:path";
import { T2TError, errorCode, errorMessage } from "../../support/errors.js";
import { unlessMissing } from "../../support/files.js";
import { formatBytes } from "../../support/format.js";
import { ByteReader } from "../compression/byte-reader.js";
import { decompress } from "../compression/decompress.js";
import { ArchiveError, CUT_SHORT } from "../errors.js";
import {
  type Format,
  HEAD_BYTES,
  decompressedName,
  formatOf,
  isCompression,
  looksLikeHtml,
  readHead,
  unsupportedFormatOf,
} from "../formats.js";
import { type Member, chunksOf } from "./member.js";
import { tarMembers } from "./tar.js";

/** There has to be a limit, because a gzip file can be made to contain itself. */
const MAX_LAYERS = 4;

export interface WalkOptions {
  /** The most bytes that the archive may expand to. */
  maxBytes?: number;
  /** Whether a zip file that holds nothing but a tar file stands for that tar file. */
  nested?: boolean;
  /** Takes off one layer of compression only, also around a tar file. */
  decompressOnly?: boolean;
}

/** The first bytes of a file that should be an archive. */
export function archiveHead(path: string): Buffer {
  const stats = unlessMissing(() => statSync(path));
  if (!stats) throw new ArchiveError({ file: path }, "there is no such file. Check the path.");
  if (stats.isDirectory()) throw new ArchiveError({ file: path }, "it is a folder. Give the path of an archive.");
  return readHead(path);
}

export function notAnArchive(path: string, head: Buffer): ArchiveError {
  const unsupported = unsupportedFormatOf(head);
  let problem = "it is not a zip, tar, gzip, bzip2 or xz file. Check that it is the file you meant.";
  if (unsupported) problem = `it is a ${unsupported} file, which is not supported. Unpack it with another tool.`;
  else if (head.length === 0) problem = "it is empty. Fetch it again.";
  else if (looksLikeHtml(head)) problem = "it is an HTML page, not an archive. Fetch the archive itself.";
  return new ArchiveError({ file: path }, problem);
}

/** Gives a reader's error the archive's path. The system's own errors, such as a full disk, pass unchanged. */
export function explain(path: string, error: unknown): unknown {
  if (error instanceof T2TError || (error instanceof Error && "syscall" in error)) return error;
  const isCut =
    errorCode(error) === "Z_BUF_ERROR" || /central directory record signature not found/i.test(errorMessage(error));
  const problem = `cannot unpack it: ${isCut ? CUT_SHORT : errorMessage(error)}.`;
  return new ArchiveError({ file: path }, `${problem} If it is damaged, delete it and fetch it again.`, {
    cause: error,
  });
}

/** Runs over an archive's members, in order. Pass what it throws to {@link explain}. */
export class ArchiveWalk {
  readonly #readers: ByteReader[] = [];
  #expanded = 0;
  /** Whether the file is only compressed, and so has one member, with no name of its own. Set by `open`. */
  isLoneFile = false;

  constructor(
    readonly path: string,
    readonly options: WalkOptions = {},
  ) {}

  async open(): Promise<Iterable<Member> | AsyncIterable<Member>> {
    const head = archiveHead(this.path);
    const format = formatOf(head, this.path);
    if (format === "zip") {
      const { withZipMembers } = await import("./zip.js");
      return withZipMembers(this.path, (members) => this.#zipMembers(members));
    }
    if (!format) throw notAnArchive(this.path, head);
    const [inner, reader] = await this.#decompressLayers(createReadStream(this.path, { highWaterMark: 2 ** 20 }));
    if (inner === "tar") return tarMembers(reader, format !== "tar");
    this.isLoneFile = true;
    const name = decompressedName(basename(this.path));
    return [{ name, type: "file", size: undefined, content: this.#counted(reader.until()) }];
  }

  /** Call with each member's stated size, before its content is read. */
  count(bytes: number): void {
    this.#expanded += bytes;
    this.#refuseOver(this.#expanded);
  }

  async close(): Promise<void> {
    for (const reader of this.#readers.reverse()) await reader.close();
  }

  #refuseOver(bytes: number): void {
    const { maxBytes = Infinity } = this.options;
    if (bytes <= maxBytes) return;
    throw new ArchiveError(
      { file: this.path },
      `it expands to more than the limit of ${formatBytes(maxBytes)}. If you trust it, raise maxExtractedBytes.`,
    );
  }

  async *#counted(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    for await (const chunk of chunks) {
      this.count(chunk.length);
      yield chunk;
    }
  }

  async #decompressLayers(chunks: AsyncIterable<Buffer>, layer = 0): Promise<[Format | undefined, ByteReader]> {
    const reader = new ByteReader(chunks);
    this.#readers.push(reader);
    await reader.fill(HEAD_BYTES);
    if (layer === (this.options.decompressOnly ? 1 : MAX_LAYERS)) return [undefined, reader];
    const format = formatOf(reader.peek(HEAD_BYTES), this.path);
    return isCompression(format)
      ? this.#decompressLayers(decompress(format, reader.until()), layer + 1)
      : [format, reader];
  }

  async *#zipMembers(members: Member[]): AsyncGenerator<Member> {
    this.#refuseOver(members.reduce((sum, { size }) => sum + (size ?? 0), 0));
    const files = members.filter(({ type, name }) => type === "file" && !name.startsWith("__MACOSX/"));
    if (this.options.nested && files.length === 1) {
      const [format, reader] = await this.#decompressLayers(asAsync(chunksOf(files[0])));
      if (format === "tar") return yield* tarMembers(reader, true);
    }
    yield* members;
  }
}

async function* asAsync(chunks: Iterable<Buffer> | AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  yield* chunks;
}
