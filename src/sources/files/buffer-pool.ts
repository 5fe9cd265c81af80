// Buffers of a megabyte that are used again. A new one costs a page fault for every 4 kB, and V8 collects the whole heap
// for every 64 MB of them, which together took a tenth of the time of a job on JSON Lines.

/** A block, and the few bytes that a reader looks past it. */
const BUFFER_BYTES = 2 ** 20 + 64;
/** A chunk's batches fit. */
const MOST_SPARES = 10;

export class BufferPool {
  private readonly lent = new WeakSet<ArrayBufferLike>();
  private readonly spares: ArrayBuffer[] = [];

  /** A buffer that shares its memory with nothing. It need not be given back. */
  borrow(bytes: number): Buffer {
    if (bytes > BUFFER_BYTES || bytes < BUFFER_BYTES / 2) return Buffer.allocUnsafeSlow(bytes);
    const memory = this.spares.pop() ?? Buffer.allocUnsafeSlow(BUFFER_BYTES).buffer;
    this.lent.add(memory);
    return Buffer.from(memory, 0, bytes);
  }

  /** Call only when no view of the memory will be read again. What was not borrowed here is left alone. */
  giveBack({ buffer }: Uint8Array): void {
    const wasLent = this.lent.delete(buffer);
    // One that has moved to another thread is empty.
    if (wasLent && buffer.byteLength > 0 && this.spares.length < MOST_SPARES) this.spares.push(buffer as ArrayBuffer);
  }
}

/** For the blocks of a range of a text file. Whoever cuts one into lines gives it back. */
export const rangeBlocks = new BufferPool();
/** For the bytes of a batch. Whoever is the last to use the batch gives them back. */
export const batchBuffers = new BufferPool();
