import { CUT_SHORT, Damage } from "../errors.js";

/** Reads a stream of chunks by byte counts. What is buffered can be taken without a promise and without a copy. */
export class ByteReader {
  readonly #chunks: AsyncIterator<Buffer>;
  #buffer: Buffer = Buffer.alloc(0);
  #at = 0;
  /** The rest of a chunk whose start was joined to the buffer. */
  #spare: Buffer | undefined;
  #filling = Promise.resolve(true);
  /** Bytes taken so far. */
  position = 0;

  constructor(chunks: AsyncIterable<Buffer>) {
    this.#chunks = chunks[Symbol.asyncIterator]();
  }

  get buffered(): number {
    return this.#buffer.length - this.#at;
  }

  /** Buffers `length` bytes. False if the stream ends before that. */
  fill(length: number): Promise<boolean> {
    // Calls are queued, because a consumer that stopped halfway may still have a read under way.
    this.#filling = this.#filling.then(() => this.#fill(length));
    return this.#filling;
  }

  async #fill(length: number): Promise<boolean> {
    let missing = length - this.buffered;
    if (missing <= 0) return true;
    const parts = this.buffered > 0 ? [this.peek(this.buffered)] : [];
    while (missing > 0) {
      let chunk: Buffer | undefined = this.#spare ?? (await this.#chunks.next()).value;
      this.#spare = undefined;
      if (!chunk) break;
      if (parts.length > 0 && chunk.length > missing) {
        this.#spare = chunk.subarray(missing);
        chunk = chunk.subarray(0, missing);
      }
      parts.push(chunk);
      missing -= chunk.length;
    }
    this.#buffer = parts.length === 1 ? parts[0] : Buffer.concat(parts);
    this.#at = 0;
    return missing <= 0;
  }

  /** Up to `length` of the buffered bytes. */
  peek(length: number): Buffer {
    return this.#buffer.subarray(this.#at, this.#at + length);
  }

  /** As `peek`, and moves past those bytes. */
  take(length: number): Buffer {
    const bytes = this.peek(length);
    this.#at += bytes.length;
    this.position += bytes.length;
    return bytes;
  }

  /** Exactly `length` bytes. */
  async read(length: number): Promise<Buffer> {
    if (!(await this.fill(length))) throw new Damage(CUT_SHORT);
    return this.take(length);
  }

  /** The bytes up to the position `end`, or all that remain. */
  async *until(end = Infinity): AsyncGenerator<Buffer> {
    while (this.position < end) {
      const hasMore = await this.fill(1);
      if (this.position >= end) return;
      if (hasMore) yield this.take(Math.min(this.buffered, end - this.position));
      else if (end === Infinity) return;
      else throw new Damage(CUT_SHORT);
    }
  }

  async skipTo(end: number): Promise<void> {
    const chunks = this.until(end);
    while (!(await chunks.next()).done);
  }

  async close(): Promise<void> {
    await this.#chunks.return?.();
  }
}
