// A connector's settings in features.json. TFDS has written them in two ways: as keyword arguments in snake_case, and
// as protobuf's JSON, which has camelCase names, 64-bit integers in strings, and no field that has its default.
import type { Json } from "../../support/json.js";
import type { DType } from "../tensors/dtypes.js";
import { mismatch } from "../errors.js";
import { isRecord, type Shape } from "../tensors/tensor-info.js";

export type { Json };
/** A connector's settings, as features.json holds them. */
export type JsonObject = { [name: string]: Json };

/** A setting by its camelCase name, in either spelling. */
export function setting(content: JsonObject, name: string): Json | undefined {
  return content[name] ?? content[name.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`)] ?? undefined;
}

export function textSetting<T extends string = string>(content: JsonObject, name: string): T | undefined {
  const value = setting(content, name);
  if (value === undefined || typeof value === "string") return (value || undefined) as T | undefined;
  throw mismatch(`a string for ${name}`, value);
}

export function integerSetting(content: JsonObject, name: string): number | undefined {
  const value = setting(content, name);
  return value === undefined ? undefined : toInteger(value, name);
}

function toInteger(value: Json, name: string): number {
  if (typeof value !== "object" && /^-?\d+$/.test(String(value))) return Number(value);
  throw mismatch(`a whole number for ${name}`, value);
}

export function objectIn(value: unknown, what: string): JsonObject {
  if (isRecord(value)) return value as JsonObject;
  throw mismatch(`an object for ${what}`, value);
}

export function shapeSetting(content: JsonObject): Shape {
  const sizes = isRecord(content.shape) ? (content.shape.dimensions ?? []) : (content.shape ?? []);
  if (!Array.isArray(sizes)) throw mismatch("a list of sizes for shape", sizes);
  return sizes.map((size) => (size === null || String(size) === "-1" ? null : toInteger(size, "shape")));
}

/** The value is not checked here, but by the constructor that it is passed to. */
export function dtypeSetting(content: JsonObject): DType {
  const name = textSetting(content, "dtype");
  return (name === "object" || name === "str" ? "string" : name) as DType;
}

export function tensorContent(shape: Shape, dtype: DType): JsonObject {
  return {
    shape: shape.length > 0 ? { dimensions: shape.map((size) => String(size ?? -1)) } : {},
    dtype: dtype === "bytes" ? "string" : dtype,
  };
}

/** Leaves out the fields that protobuf would. */
export function withoutDefaults(fields: Record<string, Json | undefined>): JsonObject {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value)) as JsonObject;
}

export function parseJson(text: unknown, what: string): JsonObject {
  let parsed: unknown;
  try {
    parsed = JSON.parse(text as string);
  } catch {
    throw mismatch(`JSON for ${what}`, text);
  }
  return objectIn(parsed, what);
}
