// Reads a line that ./json-lines.ts wrote. It is taken apart by column first, since `JSON.parse` would round the
// integers beyond 2^53.
import { isUtf8 } from "node:buffer";
import { RecordError } from "../../records/framing.js";
import type { Cell, Column } from "./columns.js";

/** What comes before the value of the column at this place in a line. */
export function keyOf({ name }: Column, index: number): string {
  return `${index === 0 ? "{" : ","}${JSON.stringify(name)}:`;
}

const damaged = (problem: string): RecordError => new RecordError(`${problem}. The file is damaged.`);

export function parseRow(bytes: Buffer, columns: Column[]): Cell[] {
  if (!isUtf8(bytes)) throw damaged("a line is not UTF-8");
  const line = bytes.toString();
  let at = 0;
  const cells = columns.map((column, index) => {
    const key = keyOf(column, index);
    if (!line.startsWith(key, at)) throw damaged(`a line lacks its ${column.name}`);
    const start = at + key.length;
    at = column.isList ? line.indexOf("]", start) + 1 : valueEnd(line, start);
    const cell = at > start ? cellOf(line.slice(start, at), column) : undefined;
    if (cell === undefined) throw damaged(`a line has no valid value for ${column.name}`);
    return cell;
  });
  if (line.slice(at) !== "}") throw damaged("a line does not end after its last column");
  return cells;
}

/** Where the comma or brace after the value at `start` is. */
function valueEnd(line: string, start: number): number {
  let depth = 0;
  let isInString = false;
  for (let at = start; at < line.length; at++) {
    const character = line[at];
    if (character === "\\") at++;
    else if (character === '"') isInString = !isInString;
    else if (isInString) continue;
    else if (depth === 0 && (character === "," || character === "}")) return at;
    else if (character === "[" || character === "{") depth++;
    else if (character === "]" || character === "}") depth--;
  }
  return line.length;
}

/** Undefined if the text is no value of the column's type. */
function cellOf(text: string, { type, isList }: Column): Cell | undefined {
  if (type === "int32") {
    const ids = parsed(text);
    return Array.isArray(ids) && ids.every(Number.isInteger) ? (ids as number[]) : undefined;
  }
  if (isList) {
    const values = text.slice(1, -1).split(",").map(realOf);
    return text.startsWith("[") && !values.includes(undefined) ? (values as number[]) : undefined;
  }
  if (text === "null") return null;
  if (type === "float32" || type === "float64") return realOf(text);
  if (type === "int64") {
    if (!/^-?\d{1,19}$/.test(text)) return undefined;
    return Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text);
  }
  const value = parsed(text);
  if (type === "bool") return typeof value === "boolean" ? value : undefined;
  if (type === "json") return value === undefined ? undefined : Buffer.from(text);
  return typeof value === "string" ? Buffer.from(value) : undefined;
}

/** NaN and the infinities are spelled as Python's `json` spells them. */
function realOf(text: string): number | undefined {
  const value = /^(NaN|-?Infinity)$/.test(text) ? Number(text) : parsed(text);
  return typeof value === "number" ? value : undefined;
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
