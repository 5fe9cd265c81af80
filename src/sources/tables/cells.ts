// What is done with the cells of every table, whatever its format: trimming, the names of classes, and chat roles.
import { showValue } from "../../support/format.js";
import { moveOrigin, withOrigins } from "../origins.js";
import type { Fault, Reading } from "../read-options.js";
import type { TextBatch } from "../text-source.js";
import { joinBytes, trimmedEnd, trimmedStart } from "../text/utf8.js";
import { trimCells } from "../trimming.js";
import type { Role } from "./columns.js";
import { withQuotedCells } from "./json-cells.js";
import type { TableBatch } from "./table-batch.js";

/** How the cells of one file are treated, as JSON. */
export interface CellRules {
  /** The count of wanted columns. In a `TableBatch`, a cell for each of `roles` follows theirs. */
  width: number;
  roles: Role[];
  /** The column with the class, and the classes' names if the file has ids in it. */
  label?: number;
  classNames?: string[];
  /** The columns whose texts become JSON strings. */
  toQuote?: number[];
}

/** It would make a class with no name. */
const EMPTY_LABEL: Fault = { reason: "empty label", problem: "the label is empty. Fill it in." };
/** The id that Hugging Face's datasets give to an example with no class. */
const NO_CLASS = "-1";
const DIGIT_ZERO = 0x30;

export async function* finishedBatches(
  batches: AsyncIterable<TableBatch>,
  rules: CellRules,
  reading: Reading,
): AsyncGenerator<TextBatch, void> {
  for await (const raw of batches) {
    let batch: TextBatch = { rows: raw.rows, bytes: raw.bytes, bounds: raw.bounds };
    if (rules.toQuote) batch = withQuotedCells(batch, rules.width, rules.toQuote);
    if (rules.roles.length > 0) batch = withoutRoles(batch, rules, reading);
    trimCells(batch, reading);
    const origins = reading.tracksOrigins ? raw.findOrigins() : undefined;
    if (rules.label !== undefined) batch = withClassNames({ ...raw, ...batch, origins }, rules, reading);
    if (batch.rows > 0) yield withOrigins(batch, origins);
  }
}

function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
}

/** Warns of roles that differ from the first row's, and takes their cells out. */
function withoutRoles({ rows, bytes, bounds }: TextBatch, { width, roles }: CellRules, reading: Reading): TextBatch {
  const text = asBuffer(bytes);
  const stride = 2 * (width + roles.length);
  for (const [index, { column, first }] of roles.entries()) {
    for (let at = 2 * (width + index); at < rows * stride; at += stride) {
      if (text.toString("utf8", bounds[at], bounds[at + 1]) === first) continue;
      reading.notice(
        `The message ${showValue(column)} has the role ${showValue(first)} in some rows and another role in others, so ` +
          "the column mixes speakers. Give every conversation the same order, such as by removing system messages.",
      );
      break;
    }
  }
  for (let row = 0; row < rows; row++) bounds.copyWithin(2 * width * row, stride * row, stride * row + 2 * width);
  return { rows, bytes, bounds: bounds.subarray(0, 2 * width * rows) };
}

/** Makes each label the name of its class, and takes out the rows that have none. */
function withClassNames(batch: TableBatch, { width, label, classNames }: CellRules, reading: Reading): TextBatch {
  const { rows, bounds } = batch;
  const names = (classNames ?? []).map((name) => Buffer.from(name));
  const bytes = classNames ? joinBytes([batch.bytes, ...names]) : asBuffer(batch.bytes);
  const nameStarts = [batch.bytes.length];
  for (const name of names) nameStarts.push(nameStarts.at(-1)! + name.length);

  const stride = 2 * width;
  let kept = 0;
  for (let row = 0; row < rows; row++) {
    const cell = row * stride + 2 * label!;
    let start = trimmedStart(bytes, bounds[cell], bounds[cell + 1]);
    let end = withoutPointZero(bytes, start, trimmedEnd(bytes, start, bounds[cell + 1]));
    if (start === end) {
      batch.reject(row, EMPTY_LABEL);
      continue;
    }
    const id = classNames && bytes.toString("utf8", start, end);
    if (id === NO_CLASS) {
      reading.dropped("no label (-1)");
      continue;
    }
    if (id !== undefined && /^-?\d+$/.test(id)) {
      if (names[Number(id)] === undefined) {
        const problem = `the label is ${showValue(id)}, but the file names only ${names.length} classes. Correct it.`;
        batch.reject(row, { reason: "unknown label", problem });
        continue;
      }
      start = nameStarts[Number(id)];
      end = nameStarts[Number(id) + 1];
    }
    bounds[cell] = start;
    bounds[cell + 1] = end;
    if (kept < row) bounds.copyWithin(kept * stride, row * stride, (row + 1) * stride);
    moveOrigin(batch.origins, row, kept);
    kept++;
  }
  return { rows: kept, bytes, bounds: bounds.subarray(0, kept * stride) };
}

/** pandas writes the class 1 as "1.0" once its column has had a gap. Returns where the label ends without that. */
function withoutPointZero(bytes: Buffer, start: number, end: number): number {
  if (end - start < 3 || bytes[end - 1] !== DIGIT_ZERO) return end;
  const whole = /^(-?\d+)\.0+$/.exec(bytes.toString("latin1", start, end))?.[1];
  return whole === undefined ? end : start + whole.length;
}
