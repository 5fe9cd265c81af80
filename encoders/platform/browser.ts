// The platform in a browser, which has no files and needs no threads. ./node.ts says what each function does.
import { md5 } from "@noble/hashes/legacy.js";
import { bytesToHex } from "@noble/hashes/utils.js";
import protobuf from "protobufjs/minimal.js";
import { VocabularyError } from "../core/errors.js";

/** The bundler fills this in, so that a page has nothing to fetch. */
declare const KERNELS_IN_BASE64: Record<string, string>;

const utf8Encoder = new TextEncoder();
const utf8Decoder = new TextDecoder("utf-8", { ignoreBOM: true });
const strictUtf8Decoder = new TextDecoder("utf-8", { fatal: true });

export function isUtf8(bytes: Uint8Array): boolean {
  try {
    strictUtf8Decoder.decode(bytes);
    return true;
  } catch {
    return false;
  }
}

export function bytesOf(buffer: ArrayBufferLike): Uint8Array {
  return new Uint8Array(buffer);
}

export function decodeUtf8(bytes: Uint8Array, start = 0, end = bytes.length): string {
  return utf8Decoder.decode(bytes.subarray(start, end));
}

export function encodeUtf8(text: string): Uint8Array {
  return utf8Encoder.encode(text);
}

export function writeUtf8(text: string, target: Uint8Array, at: number): number {
  return utf8Encoder.encodeInto(text, target.subarray(at)).written;
}

export function writeUtf16(text: string, target: Uint8Array, at: number): void {
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    target[at + 2 * index] = unit & 0xff;
    target[at + 2 * index + 1] = unit >> 8;
  }
}

export function decodeUtf16(bytes: Uint8Array): string {
  return new TextDecoder("utf-16le", { ignoreBOM: true }).decode(bytes);
}

export function concatBytes(arrays: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(arrays.reduce((length, array) => length + array.length, 0));
  let at = 0;
  for (const array of arrays) {
    joined.set(array, at);
    at += array.length;
  }
  return joined;
}

export function indexOfBytes(bytes: Uint8Array, wanted: Uint8Array, from: number): number {
  for (let at = bytes.indexOf(wanted[0], from); at >= 0; at = bytes.indexOf(wanted[0], at + 1)) {
    if (wanted.every((byte, index) => bytes[at + index] === byte)) return at;
  }
  return -1;
}

export function md5Hex(text: string): string {
  return bytesToHex(md5(encodeUtf8(text)));
}

export function showValue(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.slice(0, 40));
  return typeof value === "object" && value !== null ? Object.prototype.toString.call(value) : String(value);
}

export function emitWarning(message: string): void {
  // eslint-disable-next-line no-console -- The console is a browser's counterpart of `process.emitWarning`.
  console.warn(message);
}

function needsNode(what: string): never {
  throw new VocabularyError(`${what} needs Node. In a browser, pass a vocabulary's bytes to tokenizerFromBytes.`);
}

export function readFile(path: string): never {
  needsNode(`Reading ${path}`);
}

export function isFile(): boolean {
  return false;
}

export function writeFile(path: string): never {
  needsNode(`Writing ${path}`);
}

export function kernelBytes(name: string): Uint8Array {
  const base64 = KERNELS_IN_BASE64[name] ?? needsNode("Building a vocabulary or records");
  return Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
}

export function coreCount(): number {
  return 1;
}

export function freeAddresses(): number {
  return Infinity;
}

export function isShortOfAddresses(): boolean {
  return false;
}

export function withFewAddresses<T>(create: () => T): T {
  return create();
}

export function startOptionalThread(): void {}

export function startBlockingThread(): () => never {
  return () => {
    throw new VocabularyError("That package runs on Node only, so use another tokenizer in a browser.");
  };
}

export function protobufReader(bytes: Uint8Array): protobuf.Reader {
  return protobuf.Reader.create(bytes);
}
