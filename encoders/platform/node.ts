// The platform on Node. It converts text with `Buffer`, which is quicker there than `TextEncoder` and `TextDecoder`.
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { availableParallelism } from "node:os";
import { basename, dirname, join } from "node:path";
import { inspect } from "node:util";
import { Worker } from "node:worker_threads";
import type { Reader } from "protobufjs/minimal.js";
import { isShortOfAddresses, threadLimits } from "./address-space.js";
import { connectTo, type BlockingCall, type Methods } from "./blocking-thread.js";

export { isUtf8 } from "node:buffer";
export { isShortOfAddresses, withFewAddresses } from "./address-space.js";
export { freeAddresses } from "./process-limits.js";

function asBuffer(bytes: Uint8Array): Buffer {
  return bytes instanceof Buffer ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** A view of all of `buffer`, of the class that the functions here work on most quickly. */
export function bytesOf(buffer: ArrayBufferLike): Uint8Array {
  return Buffer.from(buffer);
}

/** A leading U+FEFF is kept, and bytes that are not UTF-8 become U+FFFD. */
export function decodeUtf8(bytes: Uint8Array, start = 0, end = bytes.length): string {
  return asBuffer(bytes).toString("utf8", start, end);
}

/** The result may share its `buffer` with other arrays. */
export function encodeUtf8(text: string): Uint8Array {
  return Buffer.from(text);
}

/** Returns the number of bytes written. `target` must have room for three for each UTF-16 unit. */
export function writeUtf8(text: string, target: Uint8Array, at: number): number {
  return asBuffer(target).write(text, at);
}

/** Writes two bytes for each UTF-16 unit, the low one first. */
export function writeUtf16(text: string, target: Uint8Array, at: number): void {
  asBuffer(target).write(text, at, 2 * text.length, "utf16le");
}

export function decodeUtf16(bytes: Uint8Array): string {
  return asBuffer(bytes).toString("utf16le");
}

export function concatBytes(arrays: readonly Uint8Array[]): Uint8Array {
  return Buffer.concat(arrays);
}

/** Where `wanted` next occurs in `bytes`, or -1. `wanted` must not be empty. */
export function indexOfBytes(bytes: Uint8Array, wanted: Uint8Array, from: number): number {
  return asBuffer(bytes).indexOf(wanted, from);
}

export function md5Hex(text: string): string {
  // The module is slow to load, and a helper thread never needs it.
  return process.getBuiltinModule("node:crypto").createHash("md5").update(text).digest("hex");
}

/** A short form of any value, for a message. */
export function showValue(value: unknown): string {
  return inspect(value, { depth: 0, maxArrayLength: 3, maxStringLength: 40, breakLength: Infinity });
}

/** Where a warning goes when the caller gave no `onWarning`. */
export function emitWarning(message: string): void {
  process.emitWarning(message);
}

export function readFile(path: string): { name: string; bytes: Uint8Array } {
  return { name: basename(path), bytes: readFileSync(path) };
}

export function isFile(path: string): boolean {
  return existsSync(path) && statSync(path).isFile();
}

export function writeFile(path: string, text: string, { makeFolder = false } = {}): void {
  if (makeFolder) mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

/** A file that the build puts into dist/. */
function builtFile(name: string): string {
  return join(dirname(createRequire(import.meta.url).resolve("t2t-ts/package.json")), "dist", name);
}

/** The WebAssembly that scripts/build.js compiles under this name. */
export function kernelBytes(name: string): Uint8Array {
  return readFileSync(builtFile(`kernels/${name}.wasm`));
}

export function coreCount(): number {
  return availableParallelism();
}

/** Starts a built script as a thread that the caller can do without, so one that fails to start is not reported. */
export function startOptionalThread(script: string, workerData: unknown): void {
  // A thread that finds no addresses for itself ends the whole process.
  if (isShortOfAddresses()) return;
  const worker = new Worker(builtFile(script), { workerData, execArgv: [], resourceLimits: threadLimits() });
  worker.on("error", () => {});
  worker.unref();
}

/** Starts a built script as a thread, and returns a function that calls it and waits for the answer. */
export function startBlockingThread<Calls extends Methods<Calls>>(script: string): BlockingCall<Calls> {
  return connectTo<Calls>(builtFile(script));
}

/** protobufjs loads only when a file needs it. */
export function protobufReader(bytes: Uint8Array): Reader {
  const protobuf = createRequire(import.meta.url)("protobufjs/minimal.js") as { Reader: typeof Reader };
  return protobuf.Reader.create(bytes);
}
