// One JSON text to its value, and a record's text to its cells.
import { errorMessage } from "../../../support/errors.js";
import type { Fault } from "../../read-options.js";
import { textOf, valueAt, type Field } from "../records.js";

/** What Python's `json` writes for floats that JSON has no words for. They are read as null. */
const NOT_A_NUMBER = /"|(?<![\w.+-])(NaN|-?Infinity)(?![\w.])/g;
const NUMBER = /"|-?\d[\d.eE+-]*/g;

export type Parsed = { value: object; json: string; fault?: undefined } | { value?: undefined; fault: Fault };

/** A value that is no object or array comes as an array of one. `json` is the text, made valid if it had `NaN` in it. */
export function parseRecord(text: string | Fault): Parsed {
  if (typeof text !== "string") return { fault: text };
  try {
    return parseValid(text);
  } catch (error) {
    try {
      if (/NaN|Infinity/.test(text)) return parseValid(replaceOutsideStrings(text, NOT_A_NUMBER, () => "null"));
    } catch {
      // The first error has the positions of the text as it is written.
    }
    // The message may quote the user's text.
    const cause = errorMessage(error).replace(/\p{Cc}/gu, " ");
    return { fault: { reason: "broken JSON", problem: `this is not valid JSON (${cause}). Correct it.` } };
  }
}

function parseValid(json: string): Parsed & { value: object } {
  const value: unknown = JSON.parse(json);
  return { value: typeof value === "object" && value !== null ? value : [value], json };
}

/** The value of valid JSON, with each number as a string of the digits that it is written with. */
export function withNumbersAsWritten(json: string): object {
  return parseValid(replaceOutsideStrings(json, NUMBER, (number) => `"${number}"`)).value;
}

export function cellsOfJson(text: string | Fault, fields: readonly Field[]): string[] | Fault {
  const parsed = parseRecord(text);
  if (parsed.fault) return parsed.fault;
  const cells: string[] = [];
  let asWritten: object | undefined;
  for (const field of fields) {
    let value = valueAt(parsed.value, field.keys);
    if (typeof value === "number") {
      asWritten ??= withNumbersAsWritten(parsed.json);
      value = valueAt(asWritten, field.keys);
    }
    const cell = textOf(value, field);
    if (typeof cell !== "string") return cell;
    cells.push(cell);
  }
  return cells;
}

/** `pattern` must also match a quote, which is where a string starts. */
function replaceOutsideStrings(json: string, pattern: RegExp, replacement: (token: string) => string): string {
  const token = new RegExp(pattern);
  let replaced = "";
  let copied = 0;
  for (let found = token.exec(json); found; found = token.exec(json)) {
    if (found[0] === '"') token.lastIndex = closingQuote(json, found.index) + 1;
    else {
      replaced += json.slice(copied, found.index) + replacement(found[0]);
      copied = token.lastIndex;
    }
  }
  return replaced + json.slice(copied);
}

/** The end of the text, if the string is never closed. */
function closingQuote(json: string, opening: number): number {
  for (let at = json.indexOf('"', opening + 1); at >= 0; at = json.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (json[at - backslashes - 1] === "\\") backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return json.length;
}
