// Rows that are nested values, as JSON and Parquet have them.
import { trimWhiteSpace } from "../../../encoders/core/white-space.js";
import { showValue } from "../../support/format.js";
import { EMPTY_LABEL, type Fault } from "../read-options.js";
import { FIRST_ROWS } from "./columns.js";

/** A column of such rows: its dotted name, and the keys that lead to it, which may have dots of their own. */
export interface Field {
  name: string;
  keys: readonly string[];
}

export function valueAt(record: unknown, keys: readonly string[]): unknown {
  let value = record;
  for (const key of keys) {
    if (typeof value !== "object" || value === null) return value === null ? null : undefined;
    if (!Object.hasOwn(value, key)) return undefined;
    value = (value as Record<string, unknown>)[key];
  }
  return value;
}

/** The cells of the first records, as `TableDescription.firstRows` has them. */
export function previewRows(records: readonly unknown[], fields: readonly Field[]): string[][] {
  const preview = (value: unknown): string => {
    if (value === undefined || value === null) return "";
    if (typeof value !== "object") return trimWhiteSpace(String(value));
    return JSON.stringify(value, (_, inner: unknown) => (typeof inner === "bigint" ? Number(inner) : inner));
  };
  return records.slice(0, FIRST_ROWS).map((record) => fields.map(({ keys }) => preview(valueAt(record, keys))));
}

export function labelFault(cells: readonly string[], label: number | undefined): Fault | undefined {
  return label !== undefined && trimWhiteSpace(cells[label]) === "" ? EMPTY_LABEL : undefined;
}

/** The text of a field's value, or why it has none. */
export function textOf(value: unknown, { name }: Field): string | Fault {
  if (typeof value === "string") {
    if (value.isWellFormed()) return value;
    const problem = `${showValue(name)} is not valid Unicode: it has a bad byte or half a surrogate pair. Correct it.`;
    return { reason: "invalid bytes", problem };
  }
  if (value === undefined || value === null) {
    return {
      reason: "missing value",
      problem: `${showValue(name)} is ${value === null ? "null" : "missing"}. Fill it in.`,
    };
  }
  if (typeof value !== "object") return String(value);
  const inner = showValue(`${name}.${Object.keys(value)[0] ?? 0}`);
  return {
    reason: "not text",
    problem: `${showValue(name)} is ${Array.isArray(value) ? "a list" : "an object"}, not text. Name a part of it, such as ${inner}.`,
  };
}
