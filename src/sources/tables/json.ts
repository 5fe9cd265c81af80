// JSON Lines and JSON arrays. A record is an object, an array of cells, or a bare text.
import { errorMessage } from "../../support/errors.js";
import { BatchBuilder } from "../batch-builder.js";
import { BLOCK_BYTES } from "../files/block-stream.js";
import { findColumn, type Column, type Table } from "./columns.js";
import { jsonItems, jsonLines, quoteNumbers, type JsonText } from "./json-values.js";
import { reject, type Fault } from "../read-options.js";
import { labelFault, previewRows, textOf, valueAt, type Field } from "./records.js";
import type { TextFile } from "../text/text-file.js";
import type { TextBatch } from "../text-source.js";

/** The columns are those of this many records, or of those in the first few megabytes. */
const SAMPLE_RECORDS = 1000;
const MAX_DEPTH = 8;

/** Returns undefined for a file with no records. */
export async function openJson(file: TextFile): Promise<Table | undefined> {
  const { blocks, reading } = file;
  // People save both forms under both extensions.
  const format = hasRecordPerLine((await blocks.peek(BLOCK_BYTES)).toString("latin1", 0, BLOCK_BYTES))
    ? "jsonl"
    : "json";
  const rest = format === "jsonl" ? jsonLines(file) : jsonItems(file);
  const first: JsonText[] = [];
  const sample: object[] = [];
  for (let reads = 0; sample.length === 0 || (sample.length < SAMPLE_RECORDS && reads < 4); reads++) {
    const { done, value: texts } = await rest.next();
    if (done) break;
    for (const record of texts) {
      const parsed = sample.length < SAMPLE_RECORDS ? parse(record.text) : undefined;
      if (parsed?.value) sample.push(parsed.value);
      if (parsed?.fault) reject(reading, { file: file.path, line: record.line }, parsed.fault);
      else first.push(record);
    }
  }
  if (sample.length === 0) return undefined;

  const fields = listFields(sample);
  const description = { columns: fields.map(({ name }) => name), hasHeader: !sample.every(Array.isArray) };
  const findField = (column: Column): Field => {
    // The items of lists are not among the columns, but a path may lead into one.
    const path = { name: String(column), keys: String(column).split(".") };
    const isReachable =
      typeof column === "string" &&
      !description.columns.includes(column) &&
      sample.some((record) => valueAt(record, path.keys) !== undefined);
    return isReachable ? path : fields[findColumn(file.path, description, column)];
  };
  async function* all(): AsyncGenerator<JsonText[], void> {
    yield first.splice(0);
    yield* rest;
  }
  const firstRows = (): string[][] => previewRows(sample, fields);
  return {
    format,
    ...description,
    firstRows,
    batches: (wanted, label) => jsonBatches(file, all(), wanted.map(findField), label),
  };
}

function hasRecordPerLine(start: string): boolean {
  const [first, second] = start
    .trimStart()
    .split(/[\r\n]\s*/, 2)
    .map((line) => line.trimEnd());
  if (first.startsWith("[")) return first.endsWith("]") && Boolean(second) && !/^\[\s*[[{]/.test(first);
  // An object that goes on in the next line is printed for people to read.
  return !(first.startsWith("{") && !first.endsWith("}") && /^["}]/.test(second ?? ""));
}

function parse(text: string | Fault): { value?: object; fault?: Fault } {
  if (typeof text !== "string") return { fault: text };
  try {
    const value: unknown = JSON.parse(text);
    return { value: typeof value === "object" && value !== null ? value : [value] };
  } catch (error) {
    // The message may quote the user's text.
    const cause = errorMessage(error).replace(/\p{Cc}/gu, " ");
    return { fault: { reason: "broken JSON", problem: `this is not valid JSON (${cause}). Correct it.` } };
  }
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

async function* jsonBatches(
  { path, reading }: TextFile,
  records: AsyncIterable<JsonText[]>,
  fields: readonly Field[],
  label: number | undefined,
): AsyncGenerator<TextBatch, void> {
  const builder = new BatchBuilder();
  for await (const texts of records) {
    for (const { line, text } of texts) {
      const cells = cellsOf(text, fields);
      const fault = Array.isArray(cells) ? labelFault(cells, label) : cells;
      if (fault) reject(reading, { file: path, line }, fault);
      else builder.add(cells as string[]);
      if (builder.isFull) yield* builder.take();
    }
  }
  yield* builder.take();
}

function cellsOf(text: string | Fault, fields: readonly Field[]): string[] | Fault {
  const { value: record, fault } = parse(text);
  if (fault) return fault;
  const cells: string[] = [];
  let asWritten: object | undefined;
  for (const field of fields) {
    let value = valueAt(record, field.keys);
    if (typeof value === "number") {
      asWritten ??= parse(quoteNumbers(text as string)).value;
      value = valueAt(asWritten, field.keys);
    }
    const cell = textOf(value, field);
    if (typeof cell !== "string") return cell;
    cells.push(cell);
  }
  return cells;
}
