// Cells that are the JSON of a value, for the columns whose key is a `jsonKey`.
import { randomUUID } from "node:crypto";
import { showValue } from "../../support/format.js";
import type { Fault } from "../read-options.js";
import type { TextBatch } from "../text-source.js";
import { joinBytes } from "../text/utf8.js";
import { decodeUtf8 } from "./typed-values.js";

/** A number that JavaScript would spell differently is held as a string that starts with this, which no file has. */
const NUMBER_MARK = randomUUID();
const MARKED_NUMBER = new RegExp(`"${NUMBER_MARK}([^"]*)"`, "g");

/** Stands for the number with exactly this spelling, such as 1.0 or 9007199254740993. */
export function exactNumber(spelling: string): string {
  return NUMBER_MARK + spelling;
}

/** A float of a typed table. A whole one gets ".0", so that it is not taken for an integer. */
export function exactFloat(value: number): number | string {
  if (Object.is(value, -0)) return exactNumber("-0.0");
  return Number.isInteger(value) && Math.abs(value) < 1e21 ? exactNumber(`${value}.0`) : value;
}

/** An exact number as its spelling, or as null if it is infinite. Any other value stays as it is. */
export function spelledOut(value: unknown): unknown {
  if (typeof value !== "string" || !value.startsWith(NUMBER_MARK)) return value;
  return value.endsWith("Infinity") ? null : value.slice(NUMBER_MARK.length);
}

/** A missing value and NaN are null. `name` is the column's. */
export function jsonOf(value: unknown, name: string): string | Fault {
  let fault: Fault | undefined;
  const toJsonValue = (given: unknown): unknown => {
    if (typeof given === "bigint") return exactNumber(String(given));
    const inner = given instanceof Uint8Array ? decodeUtf8(given) : given;
    if (inner === undefined) return null;
    if (inner === Infinity || inner === -Infinity || (typeof inner === "string" && spelledOut(inner) === null)) {
      const problem = `${showValue(name)} has an infinite number, which JSON cannot hold. Replace it.`;
      fault = { reason: "infinite number", problem };
    } else if (typeof inner === "string" && !inner.isWellFormed()) {
      const problem = `${showValue(name)} is not valid Unicode: it has a bad byte or half a surrogate pair. Correct it.`;
      fault = { reason: "invalid bytes", problem };
    }
    return inner;
  };
  try {
    // A Buffer would turn itself into a list of numbers before the replacer sees it.
    const json = JSON.stringify(value, function (this: Record<string, unknown>, key) {
      return toJsonValue(this[key]);
    });
    return fault ?? json.replace(MARKED_NUMBER, "$1");
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return { reason: "broken JSON", problem: `${showValue(name)} is nested too deeply. Flatten it.` };
  }
}

/** Makes a JSON string of each cell in these columns, for a format that has only texts. */
export function withQuotedCells(batch: TextBatch, width: number, columns: readonly number[]): TextBatch {
  const { rows, bytes, bounds } = batch;
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const quoted: string[] = [];
  let size = bytes.length;
  for (let row = 0; row < rows; row++) {
    for (const column of columns) {
      const at = 2 * (row * width + column);
      const json = JSON.stringify(text.toString("utf8", bounds[at], bounds[at + 1]));
      quoted.push(json);
      bounds[at] = size;
      size += Buffer.byteLength(json);
      bounds[at + 1] = size;
    }
  }
  return { ...batch, bytes: joinBytes([bytes, Buffer.from(quoted.join(""))]) };
}
