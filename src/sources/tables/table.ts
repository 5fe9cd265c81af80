// Tables: CSV, TSV, JSON Lines, JSON arrays and Parquet.
//
//   return readTable("pairs.csv", { columns: { inputs: "english", targets: "german" } });
import { InputError, UsageError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";
import { BatchSource } from "../batch-source.js";
import { openBytes } from "../files/block-stream.js";
import type { Column, Table, TableDescription, TableOptions } from "./columns.js";
import { openCsv } from "./csv.js";
import { HEAD_BYTES } from "../text/detect-encoding.js";
import { formatByExtension, isParquet, jsonFormatByContent, TABLE_FORMATS } from "../files/formats.js";
import { openJson } from "./json.js";
import { openParquet } from "./parquet.js";
import { pathList, startReading, type Reading } from "../read-options.js";
import { openSeekable } from "../files/seekable.js";
import { TextFile } from "../text/text-file.js";
import type { TextSource } from "../text-source.js";

export type { Column, TableDescription, TableOptions } from "./columns.js";
export type { TableFormat } from "../files/formats.js";

/** The options of `readTable`. */
export interface ReadTableOptions<Key extends string> extends TableOptions {
  /** The column for each key of a sample. Names match whatever their case and stray spaces. */
  columns: Record<Key, Column>;
  /**
   * @internal The key of the class's name, which must not be empty. `1.0` is read as `1`. If the file has `classNames`
   * for the column, each id is read as its name, and a row with the id -1 is left out and counted.
   */
  label?: Key;
}

/**
 * The rows of a table, or of several in turn, gzipped or not, as samples of trimmed strings. Nothing is opened until
 * the result is iterated, and it can be iterated again.
 */
export function readTable<Key extends string>(
  path: string | readonly string[],
  options: ReadTableOptions<Key>,
): TextSource<Record<Key, string>> {
  const paths = pathList(path);
  const columns: unknown = options?.columns;
  const wanted: unknown[] =
    typeof columns === "object" && columns && !Array.isArray(columns) ? Object.values(columns) : [];
  if (wanted.length === 0 || !wanted.every(isColumn)) {
    throw new UsageError(
      "readTable needs `columns`, with a name or a position from 0 for each key, such as " +
        `{ inputs: "english", targets: 1 }, but got ${showValue(columns)}.`,
    );
  }
  checkFormat(options);
  const keys = Object.keys(options.columns);
  const label = options.label === undefined ? undefined : keys.indexOf(options.label);
  return new BatchSource(keys, async function* () {
    const reading = startReading(options);
    for (const path of paths) {
      const file = new TableFile(path, reading);
      try {
        const table = await file.open(wanted, options);
        if (table) yield* table.batches(wanted, label);
      } finally {
        await file.close();
      }
    }
  });
}

/**
 * The format and the columns of a table, from its start alone. Pass `columns` if some are known, as their names help
 * to find a header below a title. It gives no notices and counts nothing: reading the table does.
 */
export async function describeTable(
  path: string,
  options: TableOptions & { columns?: Record<string, Column | undefined> } = {},
): Promise<TableDescription> {
  checkFormat(options);
  const file = new TableFile(path, { ...startReading(options), notice() {}, dropped() {} });
  try {
    const table = await file.open(Object.values(options.columns ?? {}).filter(isColumn), options);
    if (!table) throw new InputError({ file: path }, "it has no rows, so there are no examples. Check the export.");
    const { format, columns, hasHeader, classNames } = table;
    const description = { format, columns, hasHeader, ...(classNames && { classNames }) };
    return Object.defineProperty(description, "firstRows", { value: await table.firstRows() });
  } finally {
    await file.close();
  }
}

function isColumn(value: unknown): value is Column {
  return typeof value === "string" || (Number.isInteger(value) && (value as number) >= 0);
}

function checkFormat({ format }: TableOptions): void {
  if (format === undefined || TABLE_FORMATS.includes(format)) return;
  throw new UsageError(`The format of a table is one of ${TABLE_FORMATS.join(", ")}, not ${showValue(format)}.`);
}

/** Picks the reader for a file, and closes whatever that took. */
class TableFile {
  private readonly opened: { close(): unknown }[] = [];

  constructor(
    private readonly path: string,
    private readonly reading: Reading,
  ) {}

  /** Returns undefined for a file with no rows. */
  async open(expected: readonly Column[], options: TableOptions): Promise<Table | undefined> {
    const { path, reading } = this;
    const bytes = this.keep(openBytes(path, reading));
    const named = options.format ?? formatByExtension(path);
    if (isParquet(await bytes.peek(HEAD_BYTES)) || named === "parquet") {
      return openParquet(path, this.keep(await openSeekable(path, bytes)), reading);
    }
    const file = new TextFile(path, reading, bytes);
    const start = (await this.keep(file.blocks).peek(HEAD_BYTES)).toString("latin1", 0, HEAD_BYTES);
    const format = named === undefined || named === "text" ? jsonFormatByContent(start) : named;
    return format === "json" || format === "jsonl" ? openJson(file) : openCsv(file, expected, { ...options, format });
  }

  async close(): Promise<void> {
    for (const resource of this.opened) await resource.close();
  }

  private keep<Resource extends { close(): unknown }>(resource: Resource): Resource {
    this.opened.unshift(resource);
    return resource;
  }
}
