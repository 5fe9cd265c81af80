// The bytes of a stored file as they are, a megabyte at a time.
import { setImmediate as nextTurn } from "node:timers/promises";
import { openFile } from "../../storage/files.js";
import type { OpenFile } from "../../storage/storage.js";
import type { BufferPool } from "./buffer-pool.js";
import { unreadable } from "./input-errors.js";

export const BLOCK_BYTES = 2 ** 20;

/** The bytes from `start` up to `end`. */
export async function* storedBlocks(
  path: string,
  start = 0,
  end = Infinity,
  pool?: BufferPool,
): AsyncGenerator<Buffer, void> {
  let file: OpenFile | undefined;
  try {
    file = openFile(path);
    yield* blocksOfFile(file, start, end, pool);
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
  pool?: BufferPool,
): AsyncGenerator<Buffer, void> {
  // A small file needs only a small block. One byte more shows that the file has ended.
  let size = file.bytes > 0 ? Math.min(BLOCK_BYTES, file.bytes + 1) : BLOCK_BYTES;
  for (let at = start; at < end; size = BLOCK_BYTES) {
    const wanted = Math.min(size, end - at);
    const block = pool?.borrow(wanted) ?? Buffer.allocUnsafeSlow(wanted);
    const filled = file.read(block, at, end === Infinity ? undefined : end);
    if (filled > 0) yield block.subarray(0, filled);
    if (filled < block.length) return;
    at += filled;
    // A storage answers at once, so signals and other threads' messages would otherwise have to wait for the end.
    await nextTurn();
  }
}
