// Works out from the start of a CSV or TSV file how it is written, and where its rows begin.
import { UsageError } from "../../../support/errors.js";
import { plural, showValue } from "../../../support/format.js";
import { positionNames, type TableOptions } from "../columns.js";
import { guessHeader, isUsualName, rowWithNames, titleRows, usualCount, type SampleRow } from "./header.js";
import { BACKSLASH_NOTICE, INCOMPLETE, NEEDS_QUOTES, QUOTED, RowScanner, TAB, type Dialect } from "./scanner.js";
import { CR, LF } from "../../text/utf8.js";

const SAMPLE_ROWS = 500;
/** On a tie the earlier wins: text is full of commas, but seldom has a tab in every line by chance. */
const DELIMITERS = [..."\t;,|"].map((delimiter) => delimiter.charCodeAt(0));

/** How a file is written, as JSON. */
export interface CsvLayout {
  dialect: Dialect;
  columns: string[];
  hasHeader: boolean;
  /** The header as the file has it, with any nameless cells, and its length. */
  header?: { cells: string[]; bytes: number };
  /** The most cells in a row. Those past the columns must be empty, or be under a nameless cell of the header. */
  maxCells: number;
  /** The byte at which the examples begin. */
  bodyStart: number;
}

/** What the start of a file shows. */
export interface CsvStart {
  layout: CsvLayout;
  /** The line at which the examples begin. */
  bodyLine: number;
  /** The cells of the first rows below the header. */
  firstRows: string[][];
  /** What was assumed, each the rest of a sentence that starts with the file's name. */
  notices: string[];
}

/** The start of a file. */
export interface Sample {
  bytes: Buffer;
  isWholeFile: boolean;
}

/** `names` are columns that the caller expects. Returns undefined if the sample has no complete row. */
export function findCsvLayout(sample: Sample, names: readonly string[], options: TableOptions): CsvStart | undefined {
  const hint = /^"?sep=([^\r\n"\x80-\xff])"?[,;\t ]*(\r\n|\r|\n)/i.exec(sample.bytes.toString("latin1", 0, 200));
  const endsAtReturn = firstLineEndsAtReturn(sample.bytes);
  const read = (delimiter: number): { dialect: Dialect; rows: SampleRow[] } => {
    const quoting = options.quoting === false ? "none" : "all";
    const dialect: Dialect = { delimiter, endsAtReturn, quoting, trustsQuotes: options.quoting === true };
    const start = hint?.[0].length ?? 0;
    const rows = sampleRows(sample, dialect, start);
    if (!rows.some(({ needsBackslashes }) => needsBackslashes)) return { dialect, rows };
    dialect.escapesWithBackslash = true;
    return { dialect, rows: sampleRows(sample, dialect, start) };
  };
  const given = options.delimiter ?? hint?.[1] ?? (isSpacedHeader(sample.bytes) ? " " : undefined);
  const { dialect, rows } =
    given === undefined ? (likeliest(DELIMITERS.map(read), names, options) ?? read(-1)) : read(delimiterByte(given));
  if (rows.length === 0) return undefined;

  const named = options.header === false ? -1 : rowWithNames(rows, names);
  const isCertain = options.header ?? names.length > 0;
  const header = named >= 0 || options.header === false ? named : guessHeader(rows, isCertain);
  const hasHeader = header >= 0;
  const top = rows[Math.max(header, 0)];
  const body = rows.slice(header + 1);

  const notices = [];
  if (header > 0) notices.push(`has ${plural(header, "row")} above the header on line ${top.line}, taken as a title.`);
  if (options.header === undefined && named < 0 && names.length === 0) {
    const row = `line ${top.line} (${top.cells.slice(0, 4).map(showValue).join(", ")})`;
    notices.push(
      hasHeader
        ? `seems to have a header, so ${row} is not an example. If it is one, pass --no-header.`
        : `seems to have no header, so ${row} is an example. If it names the columns, pass --header.`,
    );
  }
  if (dialect.delimiter === TAB && options.quoting === undefined) {
    dialect.quoting = tabQuoting(rows.slice(Math.max(header, 0)));
    if (body.some(({ flags }) => flags.includes(QUOTED))) {
      notices.push(
        dialect.quoting === "all"
          ? "has quotes around cells, which were removed. If they are text, pass --no-quoting."
          : "has quotes around cells, which were kept as text. To remove them, pass --quoting.",
      );
    }
  }

  if (dialect.escapesWithBackslash) notices.push(BACKSLASH_NOTICE);

  const startsWithRowNames = hasHeader && hasRowNames(top, body, dialect);
  if (startsWithRowNames)
    notices.push("has one more cell in each row than in the header. The first was taken as the row's name.");
  const headerCells = startsWithRowNames ? ["", ...top.cells] : top.cells;
  // Spreadsheets often save empty columns on the right.
  const cells = hasHeader ? headerCells.length : usualCount(rows);
  const isUnused = (column: number): boolean =>
    !headerCells[column] && body.filter((row) => row.cells[column]).length <= (hasHeader ? body.length / 2 : 0);
  let width = cells;
  while (width > 1 && isUnused(width - 1)) width--;
  const layout = {
    dialect,
    columns: hasHeader ? headerCells.slice(0, width) : positionNames(width),
    hasHeader,
    header: hasHeader ? { cells: top.cells, bytes: top.end - top.start } : undefined,
    // In CSV, one more empty cell in a single row suggests that a comma in the text has shifted the others.
    maxCells: dialect.delimiter === TAB ? Number.MAX_SAFE_INTEGER : Math.max(cells, usualCount(body)),
    bodyStart: hasHeader ? top.end : top.start,
  };
  const firstRows = body
    .filter((row) => !hasHeader || String(row.cells) !== String(top.cells))
    .map((row) => Array.from({ length: width }, (_, column) => row.cells[column] ?? ""));
  return { layout, bodyLine: hasHeader ? top.nextLine : top.line, firstRows, notices };
}

/** R's `write.table` puts a space between cells by default, and quotes around every name. */
function isSpacedHeader(bytes: Buffer): boolean {
  return /^"[^"\r\n]+"( "[^"\r\n]+")+\r?\n"/.test(bytes.toString("latin1", 0, 2 ** 12));
}

/** R's `write.table` starts each row with its name or number, and gives that column no cell in the header. */
function hasRowNames(header: SampleRow, body: readonly SampleRow[], { delimiter }: Dialect): boolean {
  if (body.length === 0 || body.some(({ cells }) => cells.length !== header.cells.length + 1)) return false;
  const isQuoted = ({ flags }: SampleRow): boolean => (flags[0] & QUOTED) !== 0;
  // With no quotes and another delimiter, it is more likely that every text has a comma in it.
  const areNumbered = delimiter === TAB && body.every(({ cells }, row) => cells[0] === String(row + 1));
  const areNames = areNumbered || (isQuoted(header) && body.every(isQuoted));
  const areDistinct = new Set(body.map(({ cells }) => cells[0])).size === body.length;
  // A delimiter at the end of each row gives one more cell too, but an empty one.
  return areNames && areDistinct && body.some(({ cells }) => cells.at(-1) !== "");
}

function delimiterByte(delimiter: string): number {
  if (delimiter === "\\t" || delimiter === "tab") return TAB;
  if (/^[^"\r\n\x80-\uffff]$/.test(delimiter)) return delimiter.charCodeAt(0);
  throw new UsageError(`The delimiter must be one ASCII character, such as ";", not ${showValue(delimiter)}.`);
}

function firstLineEndsAtReturn(bytes: Buffer): boolean {
  let at = bytes.findIndex((byte) => byte === CR || byte === LF);
  if (at < 0) return false;
  while (bytes[at] === CR) at++;
  return bytes[at] !== LF;
}

function sampleRows({ bytes, isWholeFile }: Sample, dialect: Dialect, start: number): SampleRow[] {
  const scanner = new RowScanner(dialect);
  const rows: SampleRow[] = [];
  for (let line = start > 0 ? 2 : 1; start < bytes.length && rows.length < SAMPLE_ROWS;) {
    let end = scanner.scan(bytes, start, isWholeFile);
    if (end === INCOMPLETE) {
      // Either the sample ends in this row, or the row has a quote that nothing closes.
      end = scanner.scan(bytes, start, true);
      if (end === bytes.length) break;
    }
    const { hasBadQuote, flags, count, lines } = scanner;
    const needsBackslashes = scanner.oddity === "backslashes";
    if (!scanner.isEmpty(bytes)) {
      const cells = scanner.texts(bytes);
      rows.push({
        cells,
        flags: flags.slice(0, count),
        hasBadQuote,
        needsBackslashes,
        start,
        end,
        line,
        nextLine: line + lines,
      });
    }
    start = end;
    line += lines;
  }
  return rows;
}

/** The reading whose rows are most alike, or undefined if the table has just one column. */
function likeliest<Reading extends { dialect: Dialect; rows: SampleRow[] }>(
  readings: Reading[],
  names: readonly string[],
  { format }: TableOptions,
): Reading | undefined {
  const scores = readings.map(({ dialect: { delimiter }, rows }) => {
    const named = rowWithNames(rows, names);
    const count = named >= 0 ? rows[named].cells.length : usualCount(rows.filter(({ cells }) => cells.length > 1));
    if (count < 2) return 0;
    const first = named >= 0 ? named : titleRows(rows, count);
    const alike = rows.slice(first).filter((row) => row.cells.length === count && !row.hasBadQuote).length;
    const share = alike / (rows.length - 0.75 * first);
    if (named >= 0) return 2 + share;
    // A line such as "text" with no header below it is no title, but heads a single column.
    if (rows[0].cells.length === 1 && isUsualName(rows[0].cells[0]) && guessHeader(rows, false) < 0) return 0;
    const isExpected = delimiter === (format === "tsv" ? TAB : 0x2c);
    if (isExpected && rows[0].cells.length > 1) return Math.max(share, 0.5) + (format === "tsv" ? 0.4 : 0);
    return share > 0.5 && (alike > 1 || first === 0) ? share : 0;
  });
  const best = Math.max(...scores);
  // A first line that is just the wanted name heads a single column, whatever commas the lines below have.
  const isSingle = best < 2 && readings.every(({ rows }) => rowWithNames(rows.slice(0, 1), names) === 0);
  return best > 0 && !isSingle ? readings[scores.indexOf(best)] : undefined;
}

/** Whether a TSV file was written by a program that quotes cells, or by one that takes `"` as text. */
function tabQuoting(rows: readonly SampleRow[]): Dialect["quoting"] {
  const isAlwaysQuoted = rows[0].flags.map((_, column) =>
    rows.slice(rows.length > 2 ? 1 : 0).every(({ flags }) => flags[column] & QUOTED),
  );
  let votes = 0;
  for (const { cells, flags } of rows) {
    for (const [column, cell] of cells.entries()) {
      // A program that quotes would have quoted this one.
      if (!(flags[column] & QUOTED)) votes -= cell.includes('"') ? 1 : 0;
      else if (flags[column] & NEEDS_QUOTES || isAlwaysQuoted[column]) votes++;
      // Excel quotes a cell for its commas too.
      else votes += /[,;]/.test(cell) ? 0.5 : -1;
    }
  }
  return votes > 0 ? "all" : "needed";
}
