// What the table formats share: their options, and finding a column by its name.
import { InputError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";
import { didYouMean } from "../../support/suggest.js";
import type { TableFormat } from "../files/formats.js";
import type { ReadOptions } from "../read-options.js";
import type { TextBatch } from "../text-source.js";

/** The most rows in `TableDescription.firstRows`. */
export const FIRST_ROWS = 500;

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
  /** The name of a spreadsheet's sheet. Default: the first that has any cells. */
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
  /** `label` is the place in `wanted` of a column without whose value a row is broken. */
  batches(wanted: readonly Column[], label?: number): AsyncIterable<TextBatch>;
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
        `the columns at positions ${matches.join(" and ")} are all named ${showValue(wanted)}. ` +
          "Rename one, or choose by position.",
      );
    }
  }
  if (isPosition(wanted) && Number(wanted) < columns.length) return Number(wanted);

  const listed = columns.slice(0, 50).map(showValue).join(", ") + (columns.length > 50 ? ", ..." : "");
  const missing = isPosition(wanted) ? `at position ${wanted}, counting from 0` : showValue(wanted);
  const known = hasHeader ? `Its columns are ${listed}.` : `It has no column names; the positions are ${listed}.`;
  const hint = isPosition(wanted) || !hasHeader ? "" : didYouMean(String(wanted), columns.filter(isPrintable));
  throw new InputError({ file }, `there is no column ${missing}. ${known}${hint}`);
}

function isPrintable(name: string): boolean {
  return /^\P{C}+$/u.test(name);
}
