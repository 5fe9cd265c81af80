// Rows that are nested values, as JSON, Parquet and Arrow have them.
import { trimWhiteSpace } from "../../../encoders/core/white-space.js";
import { showValue } from "../../support/format.js";
import type { Fault } from "../read-options.js";
import { findColumn, FIRST_ROWS, type Column, type Role } from "./columns.js";
import { jsonOf, spelledOut } from "./json-cells.js";

/** A column of such rows: its dotted name, and the keys that lead to it, which may have dots of their own. */
export interface Field {
  name: string;
  keys: readonly string[];
  /** If so, a value that is no text gives an empty cell, not a broken row. */
  isOptional?: boolean;
  /** If so, the cell is the JSON of the value, whatever its type. */
  asJson?: boolean;
}

/** The fields to read for the wanted columns: one for each of `names`, and then one for each of `roles`. */
export interface ChosenFields {
  fields: Field[];
  names: string[];
  roles: Role[];
}

const MAX_DEPTH = 8;
/** The keys under which OpenAI's and ShareGPT's chat messages say who speaks. */
const ROLE_KEYS = ["role", "from"];

export function valueAt(record: unknown, keys: readonly string[]): unknown {
  let value = record;
  for (const key of keys) {
    if (typeof value !== "object" || value === null) return value === null ? null : undefined;
    if (!Object.hasOwn(value, key)) return undefined;
    value = (value as Record<string, unknown>)[key];
  }
  return value;
}

/** The text of a field's value, or why it has none. */
export function textOf(value: unknown, { name, isOptional, asJson }: Field): string | Fault {
  if (asJson) return jsonOf(value, name);
  const text = textOrFault(value, name);
  return isOptional && typeof text !== "string" ? "" : text;
}

function textOrFault(value: unknown, name: string): string | Fault {
  if (typeof value === "string") {
    if (value.isWellFormed()) return value;
    const problem = `${showValue(name)} is not valid Unicode: it has a bad byte or half a surrogate pair. Correct it.`;
    return { reason: "invalid bytes", problem };
  }
  // NumPy and pandas mark a missing number as NaN. An infinite one counts as missing too, as it does in JSON.
  if (value === undefined || value === null || (typeof value === "number" && !Number.isFinite(value))) {
    return {
      reason: "missing value",
      problem: `${showValue(name)} is ${value === undefined ? "missing" : "null or NaN"}. Fill it in.`,
    };
  }
  if (typeof value !== "object") return String(value);
  const inner = showValue(`${name}.${Array.isArray(value) ? 0 : (Object.keys(value)[0] ?? 0)}`);
  return {
    reason: "not text",
    problem: `${showValue(name)} is ${Array.isArray(value) ? "a list" : "an object"}, not text. Name a part of it, such as ${inner}.`,
  };
}

/** `record` may have exact numbers in it. */
export function cellsOfRecord(record: unknown, fields: readonly Field[]): string[] | Fault {
  const cells = fields.map((field) => {
    const value = valueAt(record, field.keys);
    return textOf(field.asJson ? value : spelledOut(value), field);
  });
  return cells.find((cell) => typeof cell !== "string") ?? (cells as string[]);
}

/** A value as `TableDescription.firstRows` has it. */
export function previewOf(value: unknown): string {
  if (value === undefined || value === null) return "";
  if (typeof value !== "object") return String(value).isWellFormed() ? trimWhiteSpace(String(value)) : "";
  try {
    return JSON.stringify(value, (_, inner: unknown) =>
      typeof inner === "bigint" ? Number(inner) : spelledOut(inner),
    );
  } catch {
    // It is nested too deeply.
    return "";
  }
}

export function previewRows(records: readonly unknown[], fields: readonly Field[]): string[][] {
  return records
    .slice(0, FIRST_ROWS)
    .map((record) => fields.map(({ keys }) => previewOf(spelledOut(valueAt(record, keys)))));
}

/** Whether a field is a part of a list's item, as `messages.0.content` is. */
function isInListItem({ keys }: Field): boolean {
  return keys.length > 2 && /^\d+$/.test(keys.at(-2)!) && !ROLE_KEYS.includes(keys.at(-1)!);
}

/** Adds the role of each chat message that is chosen by its position, so that it can be compared from row to row. */
export function withRoles(fields: readonly Field[], firstValueOf: (field: Field) => unknown): ChosenFields {
  const chosen: ChosenFields = { fields: [...fields], names: fields.map(({ name }) => name), roles: [] };
  for (const message of fields.filter(isInListItem)) {
    for (const roleKey of ROLE_KEYS) {
      const keys = [...message.keys.slice(0, -1), roleKey];
      const role = { name: keys.join("."), keys, isOptional: true };
      const first = firstValueOf(role);
      if (typeof first !== "string") continue;
      chosen.fields.push(role);
      chosen.roles.push({ column: message.name, first });
    }
  }
  return chosen;
}

/** The field for a wanted column. A path may lead on into a list or a map, whose keys the schema does not have. */
export function fieldOfSchema(
  file: string,
  schema: readonly (Field & { isCollection: boolean })[],
  column: Column,
  asJson?: boolean,
): Field {
  const columns = schema.map(({ name }) => name);
  const name = String(column);
  const struct = asJson && !columns.includes(name) ? structNamed(schema, name) : undefined;
  if (struct) return { name, keys: struct, asJson };
  const outer = schema.find((field) => field.isCollection && name.startsWith(`${field.name}.`));
  if (outer && !columns.includes(name))
    return { name, keys: [...outer.keys, ...name.slice(outer.name.length + 1).split(".")], asJson };
  const found = schema[findColumn(file, { columns, hasHeader: true }, column)];
  return { name: found.name, keys: found.keys, asJson };
}

/** The keys of a struct, which a schema lists only by its parts. */
function structNamed(schema: readonly Field[], name: string): string[] | undefined {
  const structs = schema.flatMap(({ keys }) => keys.slice(1).map((_, depth) => keys.slice(0, depth + 1)));
  return structs.find((keys) => keys.join(".") === name);
}

/** The fields of a table that has no schema, as far as its first records show them, and a way to choose among them. */
export function fieldsOfSample(
  file: string,
  sample: readonly object[],
): { all: Field[]; choose(wanted: readonly Column[], asJson?: readonly boolean[]): ChosenFields } {
  const all = listFields(sample);
  const description = { columns: all.map(({ name }) => name), hasHeader: !sample.every(Array.isArray) };
  const findField = (column: Column): Field => {
    // The items of lists are not among the columns, but a path may lead into one.
    const path = { name: String(column), keys: String(column).split(".") };
    const isReachable =
      typeof column === "string" &&
      !description.columns.includes(column) &&
      sample.some((record) => valueAt(record, path.keys) !== undefined);
    return isReachable ? path : all[findColumn(file, description, column)];
  };
  const choose = (wanted: readonly Column[], asJson?: readonly boolean[]): ChosenFields => {
    const fields = wanted.map((column, index) => ({ ...findField(column), asJson: asJson?.[index] }));
    return withRoles(fields, ({ keys }) => valueAt(sample[0], keys));
  };
  return { all, choose };
}

/** The paths to everything that is not an object, in the order in which they first appear. */
function listFields(records: readonly object[]): Field[] {
  const fields = new Map<string, Field>();
  const parents = new Set<string>();
  const visit = (record: object, path: readonly string[]): void => {
    for (const [key, value] of Object.entries(record) as [string, unknown][]) {
      const keys = [...path, key];
      const name = keys.join(".");
      if (typeof value === "object" && value !== null && !Array.isArray(value) && keys.length < MAX_DEPTH) {
        parents.add(name);
        visit(value, keys);
      } else if (!fields.has(name)) fields.set(name, { name, keys });
    }
  };
  for (const record of records) visit(record, []);
  return [...fields.values()].filter(({ name }) => !parents.has(name));
}
