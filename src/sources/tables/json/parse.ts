// One JSON text to its value, and a record's text to its cells.
import { errorMessage } from "../../../support/errors.js";
import type { Fault } from "../../read-options.js";
import { exactNumber, spelledOut } from "../json-cells.js";
import { textOf, valueAt, type Field } from "../records.js";

/** What Python's `json` writes for floats that JSON has no words for. They are read as null. */
const NOT_A_NUMBER = /"|(?<![\w.+-])(NaN|-?Infinity)(?![\w.])/g;
const NUMBER = /"|-?\d[\d.eE+-]*|NaN|-?Infinity/g;

export type Parsed = { value: object; text: string; fault?: undefined } | { value?: undefined; fault: Fault };

/** A value that is no object or array comes as an array of one. */
export function parseRecord(text: string | Fault): Parsed {
  if (typeof text !== "string") return { fault: text };
  try {
    return { value: parseValid(text), text };
  } catch (error) {
    try {
      if (/NaN|Infinity/.test(text))
        return { value: parseValid(replaceOutsideStrings(text, NOT_A_NUMBER, () => "null")), text };
    } catch {
      // The first error has the positions of the text as it is written.
    }
    // The message may quote the user's text.
    const cause = errorMessage(error).replace(/\p{Cc}/gu, " ");
    return { fault: { reason: "broken JSON", problem: `this is not valid JSON (${cause}). Correct it.` } };
  }
}

function parseValid(json: string): object {
  const value: unknown = JSON.parse(json);
  return typeof value === "object" && value !== null ? value : [value];
}

/** The value, with an `exactNumber` for each number that JavaScript would not spell as it is written. */
export function withNumbersAsWritten({ value, text }: Parsed & { value: object }): object {
  const exact = replaceOutsideStrings(text, NUMBER, (number) => {
    if (number === "NaN") return "null";
    return JSON.stringify(Number(number)) === number ? number : `"${exactNumber(number)}"`;
  });
  return exact === text ? value : parseValid(exact);
}

export function cellsOfJson(text: string | Fault, fields: readonly Field[]): string[] | Fault {
  const parsed = parseRecord(text);
  if (parsed.fault) return parsed.fault;
  const cells: string[] = [];
  let asWritten: object | undefined;
  for (const field of fields) {
    let value = valueAt(parsed.value, field.keys);
    if (typeof value === "number" || (field.asJson && typeof value === "object")) {
      asWritten ??= withNumbersAsWritten(parsed);
      value = valueAt(asWritten, field.keys);
    }
    const cell = textOf(field.asJson ? value : spelledOut(value), field);
    if (typeof cell !== "string") return cell;
    cells.push(cell);
  }
  return cells;
}

/** `pattern` must also match a quote, which is where a string starts. */
export function replaceOutsideStrings(json: string, pattern: RegExp, replacement: (token: string) => string): string {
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
