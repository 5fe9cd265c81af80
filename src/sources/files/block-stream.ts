// The bytes of a file, a megabyte at a time. A reader never seeks in them, so pipes work too.
import { open, type FileHandle } from "node:fs/promises";
import { setImmediate as nextTurn } from "node:timers/promises";
import { errorMessage, InputError, T2TError } from "../../support/errors.js";
import type { Reading } from "../read-options.js";
import { inputStatus, openInput, unreadable } from "./inputs.js";

export const BLOCK_BYTES = 2 ** 20;

/** A stream of blocks whose reader can look ahead before it decides how to read them. */
export class BlockStream implements AsyncIterable<Buffer> {
  private ahead: Buffer = Buffer.alloc(0);

  constructor(private readonly source: AsyncGenerator<Buffer, void>) {}

  /** The coming bytes, left unread: at least `bytes` of them, unless the stream ends first. */
  async peek(bytes: number): Promise<Buffer> {
    const blocks = this.ahead.length > 0 ? [this.ahead] : [];
    let size = this.ahead.length;
    while (size < bytes) {
      const { done, value } = await this.source.next();
      if (done) break;
      blocks.push(value);
      size += value.length;
    }
    this.ahead = blocks.length === 1 ? blocks[0] : Buffer.concat(blocks);
    return this.ahead;
  }

  /** Looks twice as far each time, until it has seen `enough`, or more than `limit` bytes, or everything. */
  async peekUntil(enough: (bytes: Buffer) => boolean, limit: number): Promise<Buffer> {
    let wanted = 1;
    for (;;) {
      const bytes = await this.peek(wanted);
      if (bytes.length < wanted || bytes.length > limit || enough(bytes)) return bytes;
      wanted = Math.min(2 * bytes.length, limit + 1);
    }
  }

  /** Passes over bytes that `peek` has shown. */
  skip(bytes: number): void {
    this.ahead = this.ahead.subarray(bytes);
  }

  async close(): Promise<void> {
    await this.source.return();
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Buffer, void> {
    try {
      for (;;) {
        const block = (await this.peek(1)).subarray(0, BLOCK_BYTES);
        if (block.length === 0) return;
        this.skip(block.length);
        yield block;
      }
    } finally {
      await this.close();
    }
  }
}

export function isGzip(head: Buffer): boolean {
  return head[0] === 0x1f && head[1] === 0x8b;
}

/** The content of a file, unpacked if it is gzip. */
export function openBytes(path: string, reading: Reading): BlockStream {
  return new BlockStream(contentBlocks(path, reading));
}

async function* contentBlocks(path: string, reading: Reading): AsyncGenerator<Buffer, void> {
  reading.dependsOn(path);
  const stored = new BlockStream(inputStatus(path)?.kind === "stream" ? pipeBlocks(path) : fileBlocks(path));
  try {
    yield* isGzip(await stored.peek(2)) ? gunzip(path, stored) : stored;
  } finally {
    await stored.close();
  }
}

/** The stored bytes of a file from `start` up to `end`. */
export async function* fileBlocks(path: string, start = 0, end = Infinity): AsyncGenerator<Buffer, void> {
  const file = openInput(path);
  try {
    // A small file needs only a small block. One byte more shows that the file has ended.
    let size = file.bytes > 0 ? Math.min(BLOCK_BYTES, file.bytes + 1) : BLOCK_BYTES;
    for (let at = start; at < end; size = BLOCK_BYTES) {
      const block = Buffer.allocUnsafeSlow(Math.min(size, end - at));
      const filled = file.read(block, at);
      if (filled > 0) yield block.subarray(0, filled);
      if (filled < block.length) return;
      at += filled;
      // A storage answers at once, so signals and other threads' messages would otherwise have to wait for the end.
      await nextTurn();
    }
  } finally {
    file.close();
  }
}

/** Every block but the last is full, so that what is detected does not depend on how the pipe delivers its bytes. */
async function* pipeBlocks(path: string): AsyncGenerator<Buffer, void> {
  let pipe: FileHandle | undefined;
  try {
    pipe = await open(path);
    let hasEnded = false;
    while (!hasEnded) {
      const block = Buffer.allocUnsafeSlow(BLOCK_BYTES);
      let filled = 0;
      while (!hasEnded && filled < BLOCK_BYTES) {
        const { bytesRead } = await pipe.read(block, filled, BLOCK_BYTES - filled, null);
        filled += bytesRead;
        hasEnded = bytesRead === 0;
      }
      if (filled > 0) yield block.subarray(0, filled);
    }
  } catch (error) {
    throw unreadable(path, error);
  } finally {
    await pipe?.close();
  }
}

async function* gunzip(path: string, packed: BlockStream): AsyncGenerator<Buffer, void> {
  const [{ createGunzip }, { pipeline }] = await Promise.all([import("node:zlib"), import("node:stream/promises")]);
  const unpacked = createGunzip({ chunkSize: BLOCK_BYTES });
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
