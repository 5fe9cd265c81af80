// Picks the reader for a table's file.
import { UsageError } from "../../support/errors.js";
import { openBytes } from "../files/block-stream.js";
import { binaryFormatOf, formatByExtension, jsonFormatByContent, type TableFormat } from "../files/formats.js";
import { openSeekable } from "../files/seekable.js";
import type { Reading } from "../read-options.js";
import type { TextBatch } from "../text-source.js";
import { HEAD_BYTES } from "../text/detect-encoding.js";
import { TextFile } from "../text/text-file.js";
import { finishedBatches, type CellRules } from "./cells.js";
import { hasOnlyTexts, type Column, type Selection, type Table, type TableOptions } from "./columns.js";
import { openCsv } from "./csv/csv.js";
import { openJson } from "./json/json.js";
import { openParquet } from "./parquet/parquet.js";

/** What is read from a list of tables, as JSON. */
export interface TableRequest {
  options: TableOptions;
  columns: Column[];
  /** The place in `columns` of the one with the class. */
  label?: number;
  /** For each of `columns`, whether its cells are the JSON of its values. */
  asJson?: boolean[];
}

/** A table's file, and whatever else it took to open it. */
export class TableFile {
  private readonly opened: { close(): unknown }[] = [];

  constructor(
    private readonly path: string,
    private readonly reading: Reading,
  ) {}

  /** Returns undefined for a file with no rows. `expected` helps to find the header. */
  async open(expected: readonly Column[], options: TableOptions): Promise<Table | undefined> {
    const { path, reading } = this;
    const bytes = this.keep(openBytes(path, reading));
    const byName = options.format ?? formatByExtension(path);
    const named = byName === "text" ? undefined : byName;
    const head = (await bytes.peek(HEAD_BYTES)).subarray(0, HEAD_BYTES);
    const binary = binaryFormatOf(head) ?? named;
    if (binary === "parquet" || binary === "arrow" || binary === "xlsx") {
      this.refuseUnusable(options, binary);
      if (binary === "parquet") return openParquet(path, this.keep(await openSeekable(path, bytes)), reading);
      if (binary === "arrow") return (await import("./arrow/arrow.js")).openArrow(path, bytes, reading);
      return (await import("./spreadsheet.js")).openSpreadsheet(path, bytes, reading, expected, options);
    }
    const file = new TextFile(path, reading, bytes);
    const start = (await this.keep(file.blocks).peek(HEAD_BYTES)).toString("latin1", 0, HEAD_BYTES);
    const format = named ?? jsonFormatByContent(start);
    this.refuseUnusable(options, format);
    const open = format === "json" || format === "jsonl" ? openJson : openCsv;
    return open(file, expected, { ...options, format: named });
  }

  /** The wanted columns, and how their cells are treated. Undefined for a file with no rows. */
  async select({
    options,
    columns,
    label,
    asJson,
  }: TableRequest): Promise<(Selection & { rules: CellRules }) | undefined> {
    const table = await this.open(columns, options);
    if (!table) return undefined;
    const selection = await table.select(columns, asJson);
    const labelled = Object.entries(table.classNames ?? {}).find(([name]) => name === selection.names[label ?? -1]);
    const toQuote = hasOnlyTexts(table.format)
      ? asJson?.flatMap((isJson, column) => (isJson ? [column] : []))
      : undefined;
    const rules = { width: columns.length, roles: selection.roles, label, classNames: labelled?.[1], toQuote };
    return { ...selection, rules };
  }

  async close(): Promise<void> {
    for (const resource of this.opened) await resource.close();
  }

  private refuseUnusable({ sheet, records }: TableOptions, format: TableFormat | undefined): void {
    if (sheet !== undefined && format !== "xlsx") {
      throw new UsageError(`--sheet is for .xlsx files, and ${this.path} is not one. Leave it out.`);
    }
    if (records !== undefined && format !== "json" && format !== "jsonl") {
      throw new UsageError(`--records is for JSON, and ${this.path} is not JSON. Leave it out.`);
    }
  }

  private keep<Resource extends { close(): unknown }>(resource: Resource): Resource {
    this.opened.unshift(resource);
    return resource;
  }
}

/** The rows of tables, one file after another. */
export async function* tableBatches(
  paths: readonly string[],
  request: TableRequest,
  reading: Reading,
): AsyncGenerator<TextBatch, void> {
  for (const path of paths) {
    const file = new TableFile(path, reading);
    try {
      const selection = await file.select(request);
      if (selection) yield* finishedBatches(selection.batches(), selection.rules, reading);
    } finally {
      await file.close();
    }
  }
}
