// The bytes of a file, a megabyte at a time. Nothing here seeks, so pipes work too.
import { open, type FileHandle } from "node:fs/promises";
import { errorCode, errorMessage, InputError, T2TError } from "../../support/errors.js";
import type { Reading } from "../read-options.js";

export const CHUNK_BYTES = 2 ** 20;

/** A stream of chunks whose reader can look ahead before it decides how to read them. */
export class Chunks implements AsyncIterable<Buffer> {
  private ahead: Buffer | undefined;

  constructor(private readonly source: AsyncGenerator<Buffer, void>) {}

  /** The coming bytes, left unread: at least `bytes` of them, unless the stream ends first. */
  async peek(bytes: number): Promise<Buffer> {
    const pieces = this.ahead ? [this.ahead] : [];
    for (let size = this.ahead?.length ?? 0; size < bytes;) {
      const { done, value } = await this.source.next();
      if (done) break;
      pieces.push(value);
      size += value.length;
    }
    return (this.ahead = pieces.length === 1 ? pieces[0] : Buffer.concat(pieces));
  }

  /** Looks twice as far each time, until it has seen `enough`, or more than `limit` bytes, or everything. */
  async peekUntil(enough: (bytes: Buffer) => boolean, limit: number): Promise<Buffer> {
    for (let wanted = 1; ;) {
      const bytes = await this.peek(wanted);
      if (bytes.length < wanted || bytes.length > limit || enough(bytes)) return bytes;
      wanted = Math.min(2 * bytes.length, limit + 1);
    }
  }

  /** Passes over bytes that `peek` has shown. */
  skip(bytes: number): void {
    this.ahead = this.ahead?.subarray(bytes);
  }

  async next(): Promise<Buffer | undefined> {
    const chunk = (await this.peek(1)).subarray(0, CHUNK_BYTES);
    this.skip(chunk.length);
    return chunk.length > 0 ? chunk : undefined;
  }

  async close(): Promise<void> {
    await this.source.return();
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Buffer, void> {
    try {
      for (let chunk; (chunk = await this.next());) yield chunk;
    } finally {
      await this.close();
    }
  }
}

export function isGzip(head: Buffer): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

/** The content of a file, unpacked if it is gzip. */
export function openBytes(path: string, reading: Reading): Chunks {
  return new Chunks(fileChunks(path, reading));
}

async function* fileChunks(path: string, reading: Reading): AsyncGenerator<Buffer, void> {
  reading.dependsOn(path);
  const stored = new Chunks(storedChunks(path));
  try {
    yield* isGzip(await stored.peek(2)) ? gunzip(path, stored) : stored;
  } finally {
    await stored.close();
  }
}

async function* storedChunks(path: string): AsyncGenerator<Buffer, void> {
  let file: FileHandle | undefined;
  try {
    file = await open(path);
    for (let filled = CHUNK_BYTES; filled === CHUNK_BYTES;) {
      // Always full, so that what is detected does not depend on how a pipe delivers.
      const chunk = Buffer.allocUnsafeSlow(CHUNK_BYTES);
      filled = 0;
      for (let read = -1; read !== 0 && filled < CHUNK_BYTES; filled += read) {
        read = (await file.read(chunk, filled, CHUNK_BYTES - filled, null)).bytesRead;
      }
      if (filled > 0) yield chunk.subarray(0, filled);
    }
  } catch (error) {
    throw unreadable(path, error);
  } finally {
    await file?.close();
  }
}

async function* gunzip(path: string, packed: Chunks): AsyncGenerator<Buffer, void> {
  const [{ createGunzip }, { pipeline }] = await Promise.all([import("node:zlib"), import("node:stream/promises")]);
  const unpacked = createGunzip({ chunkSize: CHUNK_BYTES });
  // A failure on either side destroys `unpacked`, and so surfaces in the loop below.
  const feeding = pipeline(packed, unpacked).catch(() => {});
  try {
    yield* unpacked as AsyncIterable<Buffer>;
  } catch (error) {
    if (error instanceof T2TError) throw error;
    const problem = `the gzip data is damaged or cut short (${errorMessage(error)}). Copy or download the file again.`;
    throw new InputError({ file: path }, problem, { cause: error });
  } finally {
    unpacked.destroy();
    await feeding;
  }
}

const SYSTEM_PROBLEMS: Record<string, string> = {
  ENOENT: "there is no such file or folder. Check the path.",
  ENOTDIR: "a file stands where this path needs a folder. Check the path.",
  EISDIR: "this is a folder, where a file is needed. Name a file in it.",
  EACCES: "there is no permission to read it. Check its owner and mode.",
};

/** A system error as one of ours. */
export function unreadable(path: string, error: unknown): T2TError {
  if (error instanceof T2TError) return error;
  const problem = SYSTEM_PROBLEMS[errorCode(error) ?? ""] ?? `it cannot be read (${errorMessage(error)}).`;
  return new InputError({ file: path }, problem, { cause: error });
}
