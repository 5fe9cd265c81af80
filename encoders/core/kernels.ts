// Loads the WebAssembly that is compiled from ../kernels. Each instance has its own memory, which is freed with it.
import { bytesOf, freeAddresses, isShortOfAddresses, kernelBytes, withFewAddresses } from "../platform/index.js";
import { T2TError, VocabularyError } from "./errors.js";

export interface Memory {
  buffer: ArrayBuffer;
  grow(pages: number): number;
}

/** Node's types leave WebAssembly out. */
export const wasm = (globalThis as unknown as { WebAssembly: unknown }).WebAssembly as {
  Module: new (bytes: Uint8Array) => object;
  Instance: new <Exports>(module: object, imports: object) => { exports: Exports };
  Memory: new (limits: { initial: number; maximum: number; shared: boolean }) => Memory;
};

/** An array is passed as its address in the memory. A returned address is signed, so callers apply `>>> 0`. */
export interface BaseExports {
  memory: Memory;
  allocate(bytes: number): number;
}

type Splitter = (bytes: number, bounds: number, texts: number, ends: number, kinds: number) => void;

/** What ../kernels/encoding.ts exports. */
interface EncodingExports extends BaseExports {
  findLineEnds(bytes: number, length: number, offset: number, ends: number): number;

  reserveTokens(tokens: number): void;
  reserveNumbers(more: number): void;
  splitAtWordEdges: Splitter;
  splitAtWhiteSpace: Splitter;
  takeWhole(bytes: number, bounds: number, tokens: number, stride: number, amounts: number): void;
  describeTable(): number;
  forgetNumbers(): void;
  emptyTable(): void;

  openMatcher(units: number, ends: number, entries: number): void;
  symbolOfCode: { value: number };
  matchSymbols(symbols: number, start: number, length: number): number;
  openSegmenter(): void;
  encodeText(units: number, length: number, alphanumeric: number): number;
  encodeTokens(bytes: number, offsets: number, first: number, end: number, idStarts: number): number;
  matchedIds(): number;

  joinPieces(
    stream: number,
    textStarts: number,
    pieceIds: number,
    pieceStarts: number,
    first: number,
    end: number,
    starts: number,
  ): number;
}

/** V8 optimises a function between calls, never during one, so a long list is passed a stretch at a time. */
export const TOKENS_IN_A_CALL = 4096;

export const PAGE_BYTES = 2 ** 16;
export const PAGES_IN_4_GB = 2 ** 16;

export function outOfMemory(): never {
  if (isShortOfAddresses())
    throw new VocabularyError("This needs more memory than `ulimit -v` allows. Raise that, or lower --max_memory.");
  throw new VocabularyError(
    "This needs more than 4 GB. For a vocabulary, limit the tokens with --max_vocab_tokens or --max_samples_for_vocab.",
  );
}

const compiled = new Map<string, object>();

/** `name` is one of the kernels that scripts/build.js lists. */
export function compiledModule(name: string): object {
  if (!compiled.has(name)) compiled.set(name, new wasm.Module(kernelBytes(name)));
  return compiled.get(name)!;
}

/** Calls `create`, which makes a WebAssembly memory, and explains a failure that comes from `ulimit -v`. */
export function reservingMemory<T>(create: () => T): T {
  try {
    return create();
  } catch (cause) {
    if (!(cause instanceof RangeError) || freeAddresses() === Infinity) throw cause;
    throw new T2TError(
      "WebAssembly cannot reserve its memory under this process's `ulimit -v`. Start Node with " +
        "--disable-wasm-trap-handler, which NODE_OPTIONS can hold too. If it has that flag, raise the limit.",
      { cause },
    );
  }
}

/** A new instance, with a memory of its own, of one of the kernels that scripts/build.js lists. */
export function instantiate<Exports>(name: string, imports: object = { memory: { outOfMemory } }): Exports {
  const module = compiledModule(name);
  return reservingMemory(() => withFewAddresses(() => new wasm.Instance<Exports>(module, imports).exports));
}

export class Kernels<Exports extends BaseExports> {
  #bytes: Uint8Array = new Uint8Array(0);
  #words = new Int32Array(0);
  #scratch = { address: 0, bytes: 0 };

  constructor(readonly call: Exports) {}

  /** The memory. A view is emptied whenever the memory grows, so none may be kept across a call. */
  get bytes(): Uint8Array {
    if (this.#bytes.length === 0) this.#bytes = bytesOf(this.call.memory.buffer);
    return this.#bytes;
  }

  get words(): Int32Array {
    if (this.#words.length === 0) this.#words = new Int32Array(this.call.memory.buffer);
    return this.#words;
  }

  allocate(bytes: number): number {
    return bytes < 2 ** 32 ? this.call.allocate(bytes) >>> 0 : outOfMemory();
  }

  /** Grows the memory by so many bytes at once, if it can. */
  reserve(bytes: number): void {
    try {
      this.call.memory.grow(Math.ceil(bytes / PAGE_BYTES));
    } catch {
      // Less may be enough, and `allocate` says so if it is not.
    }
  }

  /** The address of temporary memory. The next call may return the same memory. */
  scratch(bytes: number): number {
    if (bytes > this.#scratch.bytes) {
      const room = Math.max(bytes, 2 * this.#scratch.bytes, 2 ** 12);
      this.#scratch = { address: this.allocate(room), bytes: room };
    }
    return this.#scratch.address;
  }

  copyIn(array: Uint8Array | Int32Array | Float64Array, address = this.allocate(array.byteLength)): number {
    const { buffer, byteOffset, byteLength } = array;
    new Uint8Array(this.call.memory.buffer, address, byteLength).set(new Uint8Array(buffer, byteOffset, byteLength));
    return address;
  }
}

export type EncodingKernels = Kernels<EncodingExports>;

export function encodingKernels(): EncodingKernels {
  return new Kernels(instantiate<EncodingExports>("encoding"));
}
