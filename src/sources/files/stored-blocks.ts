// The bytes of a stored file as they are, a megabyte at a time.
import { setImmediate as nextTurn } from "node:timers/promises";
import { openFile } from "../../storage/files.js";
import type { OpenFile } from "../../storage/storage.js";
import type { BufferPool } from "./buffer-pool.js";
import { unreadable } from "./input-errors.js";

export const BLOCK_BYTES = 2 ** 20;

interface BlockOptions {
  pool?: BufferPool;
  /** A block ends after the last such byte in it, and the rest is read again for the next. */
  endsAfter?: number;
}

/** The bytes from `start` up to `end`. */
export async function* storedBlocks(
  path: string,
  start = 0,
  end = Infinity,
  options: BlockOptions = {},
): AsyncGenerator<Buffer, void> {
  let file: OpenFile | undefined;
  try {
    file = openFile(path);
    yield* blocksOfFile(file, start, end, options);
  } catch (error) {
    throw unreadable(path, error);
  } finally {
    file?.close();
  }
}

export async function* blocksOfFile(
  file: Pick<OpenFile, "bytes" | "read">,
  start = 0,
  end = Infinity,
  { pool, endsAfter }: BlockOptions = {},
): AsyncGenerator<Buffer, void> {
  // A small file needs only a small block. One byte more shows that the file has ended.
  let size = file.bytes > 0 ? Math.min(BLOCK_BYTES, file.bytes + 1) : BLOCK_BYTES;
  for (let at = start; at < end; size = BLOCK_BYTES) {
    const wanted = Math.min(size, end - at);
    const block = pool?.borrow(wanted) ?? Buffer.allocUnsafeSlow(wanted);
    const filled = file.read(block, at, end === Infinity ? undefined : end);
    const isLast = filled < block.length;
    const length = isLast || endsAfter === undefined ? filled : block.lastIndexOf(endsAfter) + 1 || filled;
    if (length > 0) yield block.subarray(0, length);
    if (isLast) return;
    at += length;
    // A storage answers at once, so signals and other threads' messages would otherwise have to wait for the end.
    await nextTurn();
  }
}
