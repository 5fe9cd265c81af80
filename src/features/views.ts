// Decoded values as JSON, as short text and as HTML.
import type { Json } from "./stored/json-content.js";
import { isNdArray, toNested } from "./tensors/nd-array.js";
import { isRecord, mapValues, showShape } from "./tensors/tensor-info.js";
import { narrow } from "./stored/wire-values.js";

const MAX_CHARACTERS = 1000;
const MAX_ELEMENTS = 32;
/** How many items of a sequence are shown. */
export const MAX_ITEMS = 10;

/** What JSON has no number for becomes a string, and bytes become `{ base64 }`. */
export function jsonView(value: unknown): Json {
  if (typeof value === "bigint") return typeof narrow(value) === "number" ? Number(value) : String(value);
  if (typeof value === "number") return Number.isFinite(value) ? value : String(value);
  if (value instanceof Uint8Array) return { base64: Buffer.from(value).toString("base64") };
  if (isNdArray(value)) return jsonView(toNested(value));
  if (isRecord(value)) return mapValues(value, jsonView);
  if (typeof value === "object" && value !== null) return Array.from(value as ArrayLike<unknown>, jsonView);
  return typeof value === "string" || typeof value === "boolean" ? value : null;
}

export function textView(value: unknown): string {
  if (value instanceof Uint8Array) return `${value.length} bytes`;
  if (isNdArray(value) && value.data.length > MAX_ELEMENTS) return `${value.dtype}${showShape(value.shape)}`;
  return shorten(typeof value === "object" ? JSON.stringify(jsonView(value)) : String(value));
}

function shorten(text: string): string {
  return text.length > MAX_CHARACTERS ? `${text.slice(0, MAX_CHARACTERS).toWellFormed()}...` : text;
}

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
