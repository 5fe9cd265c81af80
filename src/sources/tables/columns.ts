// What the table formats share: their options, and finding a column by its name.
import { InputError } from "../../support/errors.js";
import { formatCount, showValue } from "../../support/format.js";
import { didYouMean } from "../../support/suggest.js";
import type { TableFormat } from "../files/formats.js";
import type { ReadOptions } from "../read-options.js";
import type { TableBatch } from "./table-batch.js";

/** The most rows in `TableDescription.firstRows`. */
export const FIRST_ROWS = 500;
const MAX_LIST_LENGTH = 500;

/** A column's name, or its position from 0. In JSON and Parquet, a dotted name reaches a nested field. */
export type Column = string | number;

/** How a table is laid out. Whatever is left out is detected, file by file. */
export interface TableOptions extends ReadOptions {
  /** Default: from the file's extension and first bytes. */
  format?: TableFormat;
  /** One ASCII character between the cells of CSV or TSV. Default: comma, semicolon, tab or `|`, as detected. */
  delimiter?: string;
  /** Whether CSV or TSV starts with column names. Default: yes if columns are chosen by name, else detected. */
  header?: boolean;
  /** Whether `"` can enclose a cell. If false, it is text like any other. Default: yes in CSV, detected in TSV. */
  quoting?: boolean;
  /** The name of a spreadsheet's sheet. Default: the first that has rows and the wanted columns. */
  sheet?: string;
  /** Where the records are in nested JSON, such as "data.*.paragraphs.*.qas.*". They have their parents' fields too. */
  records?: string;
}

/** What `describeTable` finds. */
export interface TableDescription {
  /** As given, or as detected. */
  format: TableFormat;
  /** The columns' names. Without a header they are "0", "1" and so on, which `readTable` takes as positions. */
  columns: string[];
  /** Whether the file names its columns. */
  hasHeader: boolean;
  /** The names of the classes, by id, for each column that Hugging Face's metadata in Parquet or Arrow gives them for. */
  classNames?: Record<string, string[]>;
  /**
   * @internal The first few hundred rows, each with a text for each of `columns`. A null or missing value is "", and a
   * list is its JSON. The property is not enumerable, so that it stays out of what users print and compare.
   */
  firstRows?: string[][];
}

/** An open file whose start has been read. */
export interface Table extends Omit<TableDescription, "firstRows"> {
  firstRows(): string[][] | Promise<string[][]>;
  /** Finds the wanted columns, and tells the user what was assumed about the file. */
  select(wanted: readonly Column[], asJson?: readonly boolean[]): Selection | Promise<Selection>;
}

/** The role that a chat message has in a table's first row. */
export interface Role {
  column: string;
  first: string;
}

/** Some columns of a table. */
export interface Selection {
  /** The columns as the file names them. */
  names: string[];
  /** The batches have a cell for each of these, after those of the columns. */
  roles: Role[];
  batches(): AsyncIterable<TableBatch>;
  /** What another thread must know to read a range of the file, as JSON. Some formats can be read only in order. */
  layout?: { format: "csv" | "jsonl" | "parquet"; [setting: string]: unknown };
}

/** Whether a format's cells have no types. */
export function hasOnlyTexts(format: TableFormat): boolean {
  return format === "csv" || format === "tsv" || format === "xlsx";
}

export function isPosition(column: Column): boolean {
  return typeof column === "number" || /^\d+$/.test(column);
}

export function positionNames(count: number): string[] {
  return Array.from({ length: count }, (_, index) => String(index));
}

/** A name without what people vary in it: case, white space and the form of its accents. */
export function foldName(name: string): string {
  return name.normalize().replace(/\s+/g, " ").trim().toLowerCase();
}

/** The position of a column. An exact name comes before a similar one, and both before a position in digits. */
export function findColumn(
  file: string,
  { columns, hasHeader }: Omit<TableDescription, "format">,
  wanted: Column,
): number {
  if (typeof wanted === "string") {
    for (const fold of [(name: string): string => name, foldName]) {
      const matches = columns.flatMap((name, index) => (fold(name) === fold(wanted) ? [index] : []));
      if (matches.length === 1) return matches[0];
      if (matches.length === 0) continue;
      throw new InputError(
        { file },
        `the columns at positions ${matches.slice(0, 5).join(" and ")} are all named ${showValue(wanted)}. ` +
          "Rename one, or choose by position.",
      );
    }
  }
  if (isPosition(wanted) && Number(wanted) < columns.length) return Number(wanted);

  const listed = shortList(columns);
  const missing = isPosition(wanted) ? `at position ${wanted}, counting from 0` : showValue(wanted);
  const known = hasHeader ? `Its columns are ${listed}.` : `It has no column names; the positions are ${listed}.`;
  const hint = isPosition(wanted) || !hasHeader ? "" : didYouMean(String(wanted), columns.filter(isPrintable));
  throw new InputError({ file }, `there is no column ${missing}. ${known}${hint}`);
}

/** As many names as fit in a few lines. */
export function shortList(names: readonly string[]): string {
  const shown: string[] = [];
  let length = 0;
  for (const name of names) {
    if (length > MAX_LIST_LENGTH) return `${shown.join(", ")} and ${formatCount(names.length - shown.length)} more`;
    shown.push(showValue(name));
    length += shown.at(-1)!.length + 2;
  }
  return shown.join(", ");
}

function isPrintable(name: string): boolean {
  return /^\P{C}{1,80}$/u.test(name);
}
