// What a column holds, judged by its name and its first values.
import { foldName } from "../../sources/tables/columns.js";
import { isIdName, isMetadataName, isOriginName } from "./names.js";

/** "metadata" is what describes a row, such as its id, its URL or its licence. */
export type Role = "text" | "class" | "number" | "list" | "metadata" | "empty";

export interface Profile {
  role: Role;
  /** Whether every value is a whole number. */
  isWholeNumbers: boolean;
}

const NEARLY_ALL = 0.9;
/** Fewer values than this show no pattern. */
const FEWEST_VALUES = 3;

const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i;
const METADATA_VALUES = [
  /^(https?|ftp|s3|gs):\/\/\S+$/,
  // A hash or a UUID.
  /^(<urn:uuid:)?[\da-f-]{24,}>?$/i,
  /^\d{4}-\d\d-\d\d([T ][\d:.]+(Z|[-+][\d:]+)?)?$/,
  // Tatoeba's third column.
  /^CC[- ]?(BY|0)\b/,
];

/** `name` is undefined in a table without a header. */
export function profileColumn(name: string | undefined, cells: readonly (string | undefined)[]): Profile {
  const values = cells.map((cell) => cell?.trim() ?? "").filter((value) => value !== "");
  return { role: roleOf(name, values), isWholeNumbers: values.every((value) => /^-?\d+(\.0+)?$/.test(value)) };
}

function roleOf(name: string | undefined, values: readonly string[]): Role {
  if (name !== undefined && isMetadataByName(name, values)) return "metadata";
  if (values.length === 0) return "empty";
  if (METADATA_VALUES.some((pattern) => nearlyAll(values, pattern)) || countsUp(values)) return "metadata";
  if (nearlyAll(values, /^\[(["[{\d-].*)?\]$/s)) return "list";
  if (isFewShortValues(values)) return "class";
  return nearlyAll(values, NUMBER) ? "number" : "text";
}

function isMetadataByName(name: string, values: readonly string[]): boolean {
  if (isMetadataName(name)) return true;
  // "id" is also the code of Indonesian, so the values have to look like ids too.
  if (isIdName(name)) return values.length === 0 || nearlyAll(values, /^(?=\S*\d)\S+$/);
  if (!isOriginName(name) || !isFewShortValues(values)) return false;
  // Several languages or domains may be what is to be learnt, but a file's source or split is not.
  return new Set(values).size === 1 || !["lang", "language", "domain"].includes(foldName(name));
}

function nearlyAll(values: readonly string[], pattern: RegExp): boolean {
  return values.filter((value) => pattern.test(value)).length >= NEARLY_ALL * values.length;
}

/** Whether the values number the rows, perhaps with gaps where rows were taken out. */
function countsUp(values: readonly string[]): boolean {
  if (values.length < FEWEST_VALUES || !values.every((value) => /^\d+$/.test(value))) return false;
  const steps = values.slice(1).map((value, index) => Number(value) - Number(values[index]));
  return steps.every((step) => step === 1) || (values.length >= 20 && steps.every((step) => step > 0));
}

/** The names of classes are short, are no sentences, and come again and again. */
function isFewShortValues(values: readonly string[]): boolean {
  const distinct = [...new Set(values)];
  const most = Math.min(values.length / 2, 2 * Math.sqrt(values.length));
  const isShort = (value: string): boolean =>
    value.length <= 40 && value.split(/\s+/).length <= 4 && !/[.!?。！？]$/.test(value);
  return values.length > FEWEST_VALUES && distinct.length <= most && distinct.every(isShort);
}
