// Opens JSON in any of its forms: lines, an array, objects printed one after another, or one object that holds a table.
// A record is an object, an array of cells, or a bare text.
import { basename } from "node:path";
import { InputError } from "../../../support/errors.js";
import { formatBytes, plural, showValue } from "../../../support/format.js";
import { BLOCK_BYTES } from "../../files/block-stream.js";
import { findFaults } from "../../lines/line-batches.js";
import type { TextFile } from "../../text/text-file.js";
import { CR, LF } from "../../text/utf8.js";
import { isPosition, type Column, type Table, type TableOptions } from "../columns.js";
import { cellsOfRecord, fieldsOfSample, previewRows, type Field } from "../records.js";
import { TableBatchBuilder, type TableBatch } from "../table-batch.js";
import { jsonItems, type JsonText } from "./items.js";
import { jsonLineBatches, recordsInLines } from "./json-lines.js";
import { cellsOfJson, parseRecord, withNumbersAsWritten } from "./parse.js";
import { listPaths, recordsAtPath, recordsOfObject, type Found } from "./shapes.js";

/** The columns are those of this many records, or of those in the first few megabytes. */
const SAMPLE_RECORDS = 1000;
const SAMPLE_BLOCKS = 4;
/** One object is parsed whole, which takes several times its size in memory. */
const MAX_OBJECT_BYTES = 256e6;

/** A record that is still text, or one that was found inside a larger value. */
type JsonRecord = JsonText | ({ line: number; within: string } & Found);

/** Returns undefined for a file with no records. `options.format` is what the file's name or the caller says. */
export async function openJson(
  file: TextFile,
  expected: readonly Column[],
  options: TableOptions,
): Promise<Table | undefined> {
  const start = (await file.blocks.peek(BLOCK_BYTES)).toString("latin1", 0, BLOCK_BYTES).trimStart();
  // People save each form under both extensions.
  const isLines = hasRecordPerLine(start);
  if (options.records !== undefined) {
    const steps = options.records.split(".");
    const texts = jsonItems(file, MAX_OBJECT_BYTES);
    // The items of a top-level array come one by one, which is the step that a first "*" asks for.
    const records = atPath(texts, start.startsWith("[") && steps[0] === "*" ? steps.slice(1) : steps);
    const table = await tableOfRecords(file, records);
    if (table) return table;
    throw new InputError(
      { file: file.path },
      `there are no records at ${showValue(options.records)}. Check --records.`,
    );
  }
  if (start.startsWith("{") && options.format !== "jsonl" && (!isLines || (await isOneLine(file)))) {
    const names = expected.filter((column) => !isPosition(column)).map(String);
    return tableOfRecords(file, objectsOrTheirRecords(file, names), isLines);
  }
  return isLines ? tableOfLines(file) : tableOfRecords(file, jsonItems(file));
}

function hasRecordPerLine(start: string): boolean {
  const [first, second] = start.split(/[\r\n]\s*/, 2).map((line) => line.trimEnd());
  if (first.startsWith("[")) return first.endsWith("]") && Boolean(second) && !/^\[\s*[[{]/.test(first);
  // An object may hold a list that has a record on each line.
  if (/^\{[^{]*:\s*\[(\s*\{.*\},)?$/.test(first)) return false;
  // An object that goes on in the next line is printed for people to read.
  return !(first.startsWith("{") && !first.endsWith("}") && /^["}]/.test(second ?? ""));
}

async function isOneLine({ blocks }: TextFile): Promise<boolean> {
  const hasSecondLine = (bytes: Buffer): boolean => {
    const isText = (byte: number): boolean => byte > 0x20;
    const text = bytes.subarray(bytes.findIndex(isText));
    const end = text.includes(LF) ? text.indexOf(LF) : text.indexOf(CR);
    return end >= 0 && text.subarray(end).some(isText);
  };
  return !hasSecondLine(await blocks.peekUntil(hasSecondLine, MAX_OBJECT_BYTES));
}

async function* atPath(texts: AsyncIterable<JsonText[]>, steps: string[]): AsyncGenerator<JsonRecord[], void> {
  for await (const items of texts) {
    for (const { line, text } of items) {
      const parsed = parseRecord(text);
      if (parsed.fault) yield [{ line, text: parsed.fault }];
      else yield* numbered(line, recordsAtPath(withNumbersAsWritten(parsed), steps));
    }
  }
}

function* numbered(line: number, found: Iterable<Found>): Generator<JsonRecord[], void> {
  let records: JsonRecord[] = [];
  let count = 0;
  for (const record of found) {
    count++;
    records.push({ ...record, line, within: `in record ${count}, ` });
    if (records.length < SAMPLE_RECORDS) continue;
    yield records;
    records = [];
  }
  yield records;
}

/** Objects that follow one another are records. If there is just one, it may be a whole table. */
async function* objectsOrTheirRecords(file: TextFile, names: string[]): AsyncGenerator<JsonRecord[], void> {
  const items = jsonItems(file, MAX_OBJECT_BYTES);
  let first: JsonText[] = [];
  while (first.length < 2) {
    const { done, value } = await items.next();
    if (done) break;
    first = first.concat(value);
  }
  const parsed = first.length === 1 ? parseRecord(first[0].text) : undefined;
  if (parsed?.value) {
    const top = withNumbersAsWritten(parsed) as Record<string, unknown>;
    const records = recordsOfObject(top, names);
    const paths = listPaths(top).slice(0, 3).map(showValue);
    const others = paths.length > (records ? 1 : 0) ? ` For other records, pass --records: ${paths.join(", ")}.` : "";
    if (records || others) {
      const taken = plural(records?.length ?? 1, "record");
      file.reading.notice(`${basename(file.path)} is one JSON object, which was read as ${taken}.${others}`);
    }
    if (records) {
      return yield* numbered(
        first[0].line,
        records.map((value) => ({ value })),
      );
    }
  }
  yield first;
  yield* items;
}

async function tableOfRecords(
  file: TextFile,
  rest: AsyncGenerator<JsonRecord[], void>,
  isOneLine = false,
): Promise<Table | undefined> {
  const first: JsonRecord[] = [];
  const sample: object[] = [];
  for (let reads = 0; sample.length === 0 || (sample.length < SAMPLE_RECORDS && reads < SAMPLE_BLOCKS); reads++) {
    const { done, value: records } = await rest.next();
    if (done) break;
    for (const record of records) {
      if (sample.length < SAMPLE_RECORDS) {
        const { value, fault } = "text" in record ? parseRecord(record.text) : record;
        if (fault) {
          file.reject(record.line, fault);
          continue;
        }
        sample.push(value);
      }
      first.push(record);
    }
  }
  if (sample.length === 0) return undefined;

  async function* batches(fields: readonly Field[]): AsyncGenerator<TableBatch, void> {
    const builder = new TableBatchBuilder<{ line: number; within?: string }>(
      ({ line, within = "" }, fault) => file.reject(line, { ...fault, problem: within + fault.problem }),
      (places) => file.originsOf(places.map(({ line }) => line)),
    );
    function* add(records: JsonRecord[]): Generator<TableBatch, void> {
      for (const record of records) {
        if ("text" in record) builder.add({ line: record.line }, cellsOfJson(record.text, fields));
        else builder.add(record, record.fault ?? cellsOfRecord(record.value, fields));
        if (builder.isFull) yield* builder.take();
      }
    }
    yield* add(first.splice(0));
    for await (const records of rest) yield* add(records);
    yield* builder.take();
  }
  const format = isOneLine && "text" in first[0] ? "jsonl" : "json";
  return tableOfSample(file, format, sample, (fields) => ({ batches: () => batches(fields) }));
}

async function tableOfLines(file: TextFile): Promise<Table | undefined> {
  const sample = await sampleOfLines(file);
  if (sample.length === 0) return undefined;
  return tableOfSample(file, "jsonl", sample, (fields) => ({
    batches: () => jsonLineBatches(file, fields),
    layout: { format: "jsonl", fields },
  }));
}

/** Counting lines is much quicker than parsing them, and finding that they are too few. */
async function likelySampleBytes({ blocks }: TextFile): Promise<number> {
  let size = BLOCK_BYTES;
  for (let lines = 0, at = 0; size < SAMPLE_BLOCKS * BLOCK_BYTES; size *= 2) {
    const start = (await blocks.peek(size)).subarray(0, size);
    for (; lines < SAMPLE_RECORDS && start.includes(LF, at); lines++) at = start.indexOf(LF, at) + 1;
    if (lines === SAMPLE_RECORDS) break;
  }
  return size;
}

/** The first records, which stay unread. With none, the file has been read, and its broken lines are reported. */
async function sampleOfLines(file: TextFile): Promise<object[]> {
  const { blocks, reading } = file;
  for (let size = await likelySampleBytes(file); ; size *= 2) {
    const ahead = await blocks.peek(size);
    const isWholeFile = ahead.length < size;
    const start = ahead.subarray(0, size);
    const text = start.includes(LF) ? start : Buffer.from(start.map((byte) => (byte === CR ? LF : byte)));
    const lines = isWholeFile ? text : text.subarray(0, text.lastIndexOf(LF) + 1);

    const sample: object[] = [];
    for (const { line, text } of recordsInLines(file, lines, 1, findFaults(lines, file))) {
      const { value, fault } = parseRecord(text);
      if (value) sample.push(value);
      else if (reading.onError === "fail") file.reject(line, fault);
      if (sample.length === SAMPLE_RECORDS) return sample;
    }
    if (sample.length > 0 && (isWholeFile || size >= SAMPLE_BLOCKS * BLOCK_BYTES)) return sample;
    if (!isWholeFile && size <= reading.maxSampleBytes + SAMPLE_BLOCKS * BLOCK_BYTES) continue;
    for await (const { rows } of jsonLineBatches(file, [{ name: "0", keys: ["0"], isOptional: true }])) {
      if (rows === 0) continue;
      const problem = `there is no valid record in its first ${formatBytes(size)}. Check that it is JSON Lines.`;
      throw new InputError({ file: file.path }, problem);
    }
    return [];
  }
}

function tableOfSample(
  { path }: TextFile,
  format: "json" | "jsonl",
  sample: readonly object[],
  read: (fields: Field[]) => Pick<Awaited<ReturnType<Table["select"]>>, "batches" | "layout">,
): Table {
  const { all, choose } = fieldsOfSample(path, sample);
  return {
    format,
    columns: all.map(({ name }) => name),
    hasHeader: !sample.every(Array.isArray),
    firstRows: () => previewRows(sample, all),
    select(wanted, asJson) {
      const { fields, ...names } = choose(wanted, asJson);
      return { ...names, ...read(fields) };
    },
  };
}
