// Finds the records in JSON that is not simply a list of them. Each of these has the same two:
//
//   {"data": [{"en": "cat"}, {"en": "dog"}]}           a list under a key
//   {"en": ["cat", "dog"]}                             a list for each column
//   {"columns": ["en"], "data": [["cat"], ["dog"]]}    pandas' orient "split"
//   {"en": {"0": "cat", "1": "dog"}}                   pandas' orient "columns"
//   {"0": {"en": "cat"}, "1": {"en": "dog"}}           pandas' orient "index"
import { showValue } from "../../../support/format.js";
import type { Fault } from "../../read-options.js";
import { spelledOut } from "../json-cells.js";
import { valueAt } from "../records.js";

type JsonObject = Record<string, unknown>;

/** A record that was found, or the reason why there is none where one should be. */
export type Found = { value: object; fault?: undefined } | { value?: undefined; fault: Fault };

const MAX_PATH_DEPTH = 8;

function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function isListOfObjects(value: unknown): value is JsonObject[] {
  return Array.isArray(value) && value.length > 0 && value.every(isObject);
}

function asRecord(value: unknown): object {
  return typeof value === "object" && value !== null ? value : [value];
}

/**
 * The records of a file that is one object, or undefined if that object is itself the only record. `names` are columns
 * that the caller expects.
 */
export function recordsOfObject(top: JsonObject, names: readonly string[]): object[] | undefined {
  const isText = (name: string): boolean => !["object", "undefined"].includes(typeof valueAt(top, name.split(".")));
  if (names.length > 0 && names.every(isText)) return undefined;

  const { columns, data } = top;
  if (Array.isArray(columns) && Array.isArray(data) && data.every(Array.isArray)) {
    return data.map((row) =>
      Object.fromEntries(columns.map((name, column) => [String(spelledOut(name)), row[column]])),
    );
  }
  const entries = Object.entries(top);
  if (entries.length === 0) return undefined;
  const values = Object.values(top);
  const lists = entries.filter(([, value]) => isListOfObjects(value));
  if (lists.length === 1 && !names.some((name) => name.startsWith(`${lists[0][0]}.`))) {
    const [[key, items]] = lists as [string, object[]][];
    // Beside other fields, a list of one is more likely a part of a record, and one among equal lists is a column.
    const isPart = values.length > 1 && (items.length === 1 || areColumns(values));
    if (key === "data" || !isPart) return items;
  }
  if (values.every(Array.isArray) && areColumns(values)) {
    return values[0].map((_, row) => Object.fromEntries(entries.map(([name], column) => [name, values[column][row]])));
  }
  return values.every(isObject) ? recordsOfObjects(top as Record<string, JsonObject>, names) : undefined;
}

function areColumns(values: unknown[]): boolean {
  return values.every((value) => Array.isArray(value) && value.length === (values[0] as unknown[]).length);
}

/** In an object of objects, the keys on one level name the rows, and those on the other the columns. */
function recordsOfObjects(top: Record<string, JsonObject>, names: readonly string[]): object[] | undefined {
  const outerKeys = Object.keys(top);
  const innerKeys = new Set(Object.values(top).flatMap((inner) => Object.keys(inner)));
  const areNumbers = (keys: Iterable<string>): boolean => [...keys].every((key) => /^-?\d+$/.test(key));
  const byRow = (): object[] => Object.values(top);
  const byColumn = (): object[] =>
    Array.from(innerKeys, (row) => Object.fromEntries(outerKeys.map((name) => [name, valueAt(top[name], [row])])));

  if (areNumbers(innerKeys)) return byColumn();
  if (areNumbers(outerKeys)) return byRow();
  if (names.length > 0 && names.every((name) => outerKeys.includes(name))) return byColumn();
  if (names.length > 0 && names.every((name) => innerKeys.has(name))) return byRow();
  // With nothing else to go by, a table has more rows than columns.
  const isGrid = Object.values(top).every((inner) => Object.keys(inner).length === innerKeys.size);
  if (outerKeys.length > innerKeys.size) return byRow();
  return isGrid && outerKeys.length > 1 ? byColumn() : undefined;
}

/**
 * The records that a path such as `data.*.qas.*` leads to, where `*` is every item of a list or an object. Each has the
 * fields of the objects above it too, unless it has one of that name itself.
 */
export function* recordsAtPath(value: unknown, steps: readonly string[], inherited: object = {}): Generator<Found> {
  if (steps.length === 0) {
    if (Array.isArray(value)) for (const item of value) yield { value: withFields(item, inherited) };
    else yield { value: withFields(value, inherited) };
    return;
  }
  const [step, ...rest] = steps;
  if (step === "*" && typeof value === "object" && value !== null) {
    for (const item of Object.values(value)) {
      if (rest.length === 0) yield { value: withFields(item, inherited) };
      else yield* recordsAtPath(item, rest, inherited);
    }
    return;
  }
  const inner = step === "*" ? undefined : valueAt(value, [step]);
  if (inner === undefined || inner === null) {
    yield { fault: missingStep(step, value) };
    return;
  }
  const others = isObject(value) ? Object.entries(value).filter(([key]) => key !== step) : [];
  yield* recordsAtPath(inner, rest, { ...inherited, ...Object.fromEntries(others) });
}

function withFields(item: unknown, inherited: object): object {
  if (Object.keys(inherited).length === 0) return asRecord(item);
  // The record's own fields come first among the columns, and win.
  return { ...asRecord(item), ...inherited, ...asRecord(item) };
}

function missingStep(step: string, value: unknown): Fault {
  let found = "a single value";
  if (Array.isArray(value)) found = 'a list, whose items are "*"';
  else if (isObject(value)) found = `the keys ${Object.keys(value).slice(0, 10).map(showValue).join(", ")}`;
  return {
    reason: "missing value",
    problem: `the path of --records leads to ${showValue(step)}, but there the JSON has ${found}. Correct the path.`,
  };
}

/** The paths to the lists of objects in a value, as `--records` takes them. The first item stands for its list. */
export function listPaths(value: unknown, steps: readonly string[] = []): string[] {
  if (steps.length > MAX_PATH_DEPTH) return [];
  if (Array.isArray(value)) {
    return isObject(value[0]) ? [[...steps, "*"].join("."), ...listPaths(value[0], [...steps, "*"])] : [];
  }
  return isObject(value) ? Object.entries(value).flatMap(([key, inner]) => listPaths(inner, [...steps, key])) : [];
}
