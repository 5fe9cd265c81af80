// Excel's .xlsx. A sheet is written out as CSV in memory, so that titles, headers and empty rows are found as they are there.
import { basename } from "node:path";
import type { OpenFile } from "../../storage/storage.js";
import { InputError } from "../../support/errors.js";
import { formatBytes, formatCount, plural, showValue } from "../../support/format.js";
import type { Member } from "../archives/archive.js";
import { openZip } from "../archives/zip.js";
import { BlockStream } from "../files/block-stream.js";
import { shortCause } from "../files/input-errors.js";
import type { Reading } from "../read-options.js";
import { TextFile } from "../text/text-file.js";
import { foldName, isPosition, shortList, type Column, type Table, type TableOptions } from "./columns.js";
import { openCsv } from "./csv/csv.js";
import { MAX_TITLE_ROWS } from "./csv/header.js";

type Row = readonly unknown[];

interface Sheet {
  sheet: string;
  data: Row[];
}

/** The library holds all sheets in memory, at several times the size of their XML. */
const MAX_FILE_BYTES = 100e6;
const MAX_XML_BYTES = 400e6;
const MAX_CELLS = 50e6;
const MAX_TAG_LENGTH = 1000;
const ROWS_IN_A_BLOCK = 1000;

/** Returns undefined for a workbook with no cells. */
export async function openSpreadsheet(
  path: string,
  content: BlockStream,
  reading: Reading,
  expected: readonly Column[],
  options: TableOptions,
): Promise<Table | undefined> {
  const sheets = await readSheets(path, await content.peek(MAX_FILE_BYTES + 1), reading);
  const filled = sheets.filter(({ data }) => data.some((row) => row.some((cell) => cellText(cell) !== "")));
  const chosen =
    options.sheet === undefined ? likeliestSheet(filled, expected) : findSheet(path, sheets, options.sheet);
  if (!chosen) return undefined;
  if (options.sheet === undefined && filled.length > 1) {
    const others = shortList(filled.filter((other) => other !== chosen).map(({ sheet }) => sheet));
    reading.notice(
      `${basename(path)} has ${plural(filled.length, "sheet")}, and ${showValue(chosen.sheet)} was read. ` +
        `For another, pass --sheet: ${others}.`,
    );
  }
  const text = new SheetText(path, chosen.data, { ...reading, encoding: "utf-8" });
  const table = await openCsv(text, expected, { header: options.header, delimiter: ",", quoting: true });
  if (!table) return undefined;
  return {
    ...table,
    format: "xlsx",
    select: async (wanted) => ({ ...(await table.select(wanted)), layout: undefined }),
  };
}

async function readSheets(path: string, bytes: Buffer, reading: Reading): Promise<Sheet[]> {
  const tooLarge = (what: string, limit: number): InputError =>
    new InputError(
      { file: path },
      `${what} over the limit of ${formatBytes(limit)} for a spreadsheet. Save the sheet as CSV.`,
    );
  if (bytes.length > MAX_FILE_BYTES) throw tooLarge("it is", MAX_FILE_BYTES);
  if (bytes.toString("latin1", 0, 2) !== "PK") {
    const problem = "this is no .xlsx file, or it has a password. Save it as .xlsx without one, or as CSV.";
    throw new InputError({ file: path }, problem);
  }
  const file: OpenFile = { bytes: bytes.length, read: (target, at) => bytes.subarray(at).copy(target), close() {} };
  const parts = [...openZip(path, () => file).members].filter(([name]) => /\.(xml|rels)$/.test(name));
  const xmlBytes = parts.reduce((sum, [, member]) => sum + member.bytes, 0);
  if (xmlBytes > MAX_XML_BYTES) throw tooLarge("it unpacks to a size", MAX_XML_BYTES);
  let cells = 0;
  for (const [, member] of parts) {
    const { rows, columns, hasErrors } = await survey(member);
    cells += rows * Math.max(1, columns);
    if (hasErrors)
      reading.notice(`${basename(path)} has cells that show an error, such as #NAME?. They are read as empty.`);
  }
  if (cells > MAX_CELLS) {
    const problem = `its sheets span over the limit of ${formatCount(MAX_CELLS)} cells. Delete stray cells, or save the sheet as CSV.`;
    throw new InputError({ file: path }, problem);
  }

  const { default: readWorkbook } = await import("read-excel-file/universal");
  try {
    return await readWorkbook(new Uint8Array(bytes).buffer, { trim: false, parseNumber: numberText });
  } catch (error) {
    const problem = `it cannot be read as a spreadsheet (${shortCause(error)}). Save it again, as .xlsx or as CSV.`;
    throw new InputError({ file: path }, problem, { cause: error });
  }
}

/**
 * Does for one part of the file what the library does not: it checks the part's checksum, by reading it, and finds how
 * far a sheet reaches, since the library fills every gap between its cells.
 */
async function survey(member: Member): Promise<{ rows: number; columns: number; hasErrors: boolean }> {
  const found = { rows: 0, columns: 0, hasErrors: false };
  let openTag = "";
  for await (const block of member.blocks()) {
    const xml = openTag + block.toString("latin1");
    for (const [, attributes] of xml.matchAll(/<(?:\w+:)?(?:c|row)(\s[^<>]*)>/g)) {
      const [, letters = "", row = "0"] = /\sr\s*=\s*["']([A-Za-z]*)(\d+)/.exec(attributes) ?? [];
      found.rows = Math.max(found.rows, Number(row));
      if (attributes.endsWith("/")) continue;
      let column = 0;
      for (const letter of letters) column = 26 * column + letter.charCodeAt(0) - "A".charCodeAt(0) + 1;
      found.columns = Math.max(found.columns, column);
      found.hasErrors ||= attributes.includes(' t="e"');
    }
    openTag = xml.slice(Math.max(xml.lastIndexOf("<"), xml.length - MAX_TAG_LENGTH));
  }
  return found;
}

/** The first that can be the table. A cover sheet or a note often comes before it. */
function likeliestSheet(sheets: readonly Sheet[], expected: readonly Column[]): Sheet | undefined {
  const names = expected.filter((column) => !isPosition(column)).map((name) => foldName(String(name)));
  const hasNames = (row: Row): boolean => names.every((name) => row.some((cell) => foldName(cellText(cell)) === name));
  const tables = sheets.filter(({ data }) => data.length > 1);
  return tables.find(({ data }) => data.slice(0, MAX_TITLE_ROWS + 1).some(hasNames)) ?? tables[0] ?? sheets[0];
}

function findSheet(path: string, sheets: readonly Sheet[], name: string): Sheet {
  const found =
    sheets.find(({ sheet }) => sheet === name) ??
    sheets.find(({ sheet }) => foldName(sheet) === foldName(String(name)));
  if (found) return found;
  const names = shortList(sheets.map(({ sheet }) => sheet));
  throw new InputError({ file: path }, `there is no sheet ${showValue(name)}. Its sheets are ${names}.`);
}

/** Excel stores 0.1 as 0.10000000000000001. A whole number keeps every digit. */
function numberText(stored: string): string {
  return /^-?\d+$/.test(stored) || Number.isNaN(Number(stored)) ? stored : String(Number(stored));
}

function cellText(cell: unknown): string {
  if (!(cell instanceof Date)) return String(cell ?? "");
  return Number.isNaN(cell.getTime()) ? "" : cell.toISOString().replace(/(T00:00:00)?\.000Z$|Z$/, "");
}

function csvLine(row: Row): string {
  const cells = row.map(cellText);
  return cells.some(Boolean) ? `${cells.map((cell) => `"${cell.replaceAll('"', '""')}"`).join(",")}\n` : "\n";
}

async function* csvBlocks(rows: readonly Row[]): AsyncGenerator<Buffer, void> {
  for (let start = 0; start < rows.length; start += ROWS_IN_A_BLOCK) {
    yield Buffer.from(
      rows
        .slice(start, start + ROWS_IN_A_BLOCK)
        .map(csvLine)
        .join(""),
    );
  }
}

/** A sheet as CSV. The line of an error is the sheet's row. */
class SheetText extends TextFile {
  private rowOfLine: number[] | undefined;

  constructor(
    path: string,
    private readonly rows: readonly Row[],
    reading: Reading,
  ) {
    super(path, reading, new BlockStream(csvBlocks(rows)));
  }

  protected override lineInFile(line: number): number {
    this.rowOfLine ??= this.rows.flatMap((row, index) =>
      new Array<number>(csvLine(row).split("\n").length - 1).fill(index + 1),
    );
    return this.rowOfLine[line - 1] ?? this.rows.length;
  }
}
