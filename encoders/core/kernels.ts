// Instances of the WebAssembly in ./kernels. Each has a memory of its own, which goes when it does.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { VocabularyError } from "./errors.js";

export interface Memory {
  buffer: ArrayBuffer;
}

/** Node's types leave WebAssembly out. */
export const wasm = (globalThis as unknown as { WebAssembly: unknown }).WebAssembly as {
  Module: new (bytes: Uint8Array) => object;
  Instance: new <Exports>(module: object, imports: object) => { exports: Exports };
  Memory: new (limits: { initial: number; maximum: number; shared: boolean }) => Memory;
};

/** An array is its address in the memory, which comes back as a signed number. */
export interface BaseExports {
  memory: Memory;
  allocate(bytes: number): number;
}

type Splitter = (bytes: number, bounds: number, texts: number, ends: number, kinds: number) => void;

/** What ./kernels/encoding.ts exports. */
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
}

/** V8 optimises a function between calls, never during one, so a long list is passed a stretch at a time. */
export const TOKENS_IN_A_CALL = 4096;

export function outOfMemory(): never {
  throw new VocabularyError(
    "This needs more than 4 GB. For a vocabulary, limit the tokens with --max_vocab_tokens or --max_samples_for_vocab.",
  );
}

/** A file that the build puts into dist/. */
export function builtFile(name: string): string {
  return join(dirname(createRequire(import.meta.url).resolve("t2t-ts/package.json")), "dist", name);
}

const compiled = new Map<string, object>();

export function compiledModule(name: "encoding" | "building" | "records"): object {
  if (!compiled.has(name)) compiled.set(name, new wasm.Module(readFileSync(builtFile(`kernels/${name}.wasm`))));
  return compiled.get(name)!;
}

export class Kernels<Exports extends BaseExports> {
  #bytes: Buffer = Buffer.alloc(0);
  #words = new Int32Array(0);
  #scratch = { address: 0, bytes: 0 };

  constructor(readonly call: Exports) {}

  /** The memory. A view is emptied whenever the memory grows, so none may be kept across a call. */
  get bytes(): Buffer {
    return this.#bytes.length > 0 ? this.#bytes : (this.#bytes = Buffer.from(this.call.memory.buffer));
  }

  get words(): Int32Array {
    return this.#words.length > 0 ? this.#words : (this.#words = new Int32Array(this.call.memory.buffer));
  }

  allocate(bytes: number): number {
    return bytes < 2 ** 32 ? this.call.allocate(bytes) >>> 0 : outOfMemory();
  }

  /** The address of a stretch of memory that the next call of this may hand out again. */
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
  return new Kernels(
    new wasm.Instance<EncodingExports>(compiledModule("encoding"), { memory: { outOfMemory } }).exports,
  );
}
