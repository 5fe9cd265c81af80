// The bytes of a file, a megabyte at a time. A reader never seeks in them, so pipes work too.
import { open, type FileHandle } from "node:fs/promises";
import type { Reading } from "../read-options.js";
import { compressionOf, SIGNATURE_BYTES, unpack } from "./compression.js";
import { refuseLfsPointer, unreadable } from "./input-errors.js";
import { inputStatus, memberAt } from "./inputs.js";
import { BLOCK_BYTES, storedBlocks } from "./stored-blocks.js";

export { BLOCK_BYTES };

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

  [Symbol.asyncIterator](): AsyncGenerator<Buffer, void> {
    return this.inBlocksOf(BLOCK_BYTES);
  }

  async *inBlocksOf(mostBytes: number): AsyncGenerator<Buffer, void> {
    try {
      for (;;) {
        const block = (await this.peek(1)).subarray(0, mostBytes);
        if (block.length === 0) return;
        this.skip(block.length);
        yield block;
      }
    } finally {
      await this.close();
    }
  }
}

/** The content of a file, unpacked if it is compressed. */
export function openBytes(path: string, reading: Reading): BlockStream {
  return new BlockStream(contentBlocks(path, reading));
}

async function* contentBlocks(path: string, reading: Reading): AsyncGenerator<Buffer, void> {
  reading.dependsOn(path);
  const stored = new BlockStream(blocksAsStored(path));
  try {
    const head = await stored.peek(SIGNATURE_BYTES);
    refuseLfsPointer(path, head);
    const compression = compressionOf(head);
    yield* compression ? unpack(path, compression, stored) : stored;
  } finally {
    await stored.close();
  }
}

function blocksAsStored(path: string): AsyncGenerator<Buffer, void> {
  return memberAt(path)?.blocks() ?? (inputStatus(path)?.kind === "stream" ? pipeBlocks(path) : storedBlocks(path));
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
