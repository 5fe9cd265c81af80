// Turns stretches of a CSV file into batches, and judges each row that is not as the layout says.
import { isUtf8 } from "node:buffer";
import { basename } from "node:path";
import { IntList } from "../../../../encoders/core/growing.js";
import { plural } from "../../../support/format.js";
import { tooLong, type Fault } from "../../read-options.js";
import { byteOrderMark } from "../../text/detect-encoding.js";
import type { TextFile } from "../../text/text-file.js";
import { CR, encodingFault, LF, trimmedEnd, trimmedStart } from "../../text/utf8.js";
import type { TableBatch } from "../table-batch.js";
import type { CsvLayout } from "./layout.js";
import { BACKSLASH_NOTICE, INCOMPLETE, RowScanner, TAB } from "./scanner.js";

const BAD_QUOTE: Fault = {
  reason: "unmatched quote",
  problem:
    'a cell starts with a quote (") that is not closed where the cell ends. Inside a quoted cell, write a quote twice; ' +
    "if quotes are just text in this file, pass --no-quoting.",
};

const STRAY_QUOTE: Fault = {
  reason: "unmatched quote",
  problem:
    'a cell starts with a quote (") that is closed only some lines later, and those lines look like rows of their own. ' +
    "If quotes are just text in this file, pass --no-quoting; if the lines are one cell, pass --quoting.",
};

export class RowCutter {
  private readonly scanner: RowScanner;
  /** The lengths in bytes of the header's names, to rule most rows out without making strings. */
  private readonly nameLengths: Set<number>;
  private readonly noticed = new Set<string>();

  constructor(
    private readonly file: TextFile,
    private readonly layout: CsvLayout,
    private readonly positions: readonly number[],
    private line: number,
  ) {
    this.scanner = new RowScanner(layout.dialect, layout.columns.length);
    this.nameLengths = new Set(layout.header?.cells.map((name) => Buffer.byteLength(name)));
  }

  /** The whole rows at the start of `bytes`, and where they end. */
  cut(bytes: Buffer, isLast: boolean): { batch: TableBatch; end: number } {
    const { scanner, positions, file } = this;
    const { maxSampleBytes, keepCarriageReturns } = file.reading;
    const width = this.layout.columns.length;
    const headerBytes = this.layout.header?.bytes ?? -Infinity;
    // A repeated header may differ from the first by a byte-order mark, a `\r`, and quotes around each name.
    const headerSlack = 4 + 2 * width;
    const wholeLines = isLast ? bytes.length : Math.max(bytes.lastIndexOf(LF), bytes.lastIndexOf(CR), 0);
    const isValid = isUtf8(bytes.subarray(0, wholeLines));
    const bounds = new IntList();
    const lines: number[] = [];
    let at = 0;
    while (at < bytes.length) {
      let end = scanner.scan(bytes, at, isLast);
      if (end === INCOMPLETE) {
        if (bytes.length - at <= maxSampleBytes + 1) break;
        // No quote may stay open for longer than the limit. What is still too long after that is a single line.
        end = scanner.scan(bytes, at, true);
        if (end === bytes.length) break;
      }
      const isUsual = isValid && scanner.count === width && !scanner.hasBadQuote && end - at <= maxSampleBytes;
      if (scanner.isEmpty(bytes)) {
        if (scanner.count > 1) file.reading.dropped("empty row");
      } else if (Math.abs(end - at - headerBytes) <= headerSlack && this.leavesOutHeader(bytes, at, end)) {
        // It was counted, or rejected.
      } else if (isUsual || this.accepts(bytes, at, end)) {
        if (scanner.oddity) this.noticeOddity();
        for (const cell of positions) {
          scanner.unescapeCell(bytes, cell, keepCarriageReturns);
          bounds.push(scanner.starts[cell]);
          bounds.push(scanner.ends[cell]);
        }
        lines.push(this.line);
      }
      this.line += scanner.lines;
      at = end;
    }
    const reject = (row: number, fault: Fault): void => file.reject(lines[row], fault);
    return {
      batch: { rows: lines.length, bytes, bounds: bounds.view(), reject, findOrigins: () => file.originsOf(lines) },
      end: at,
    };
  }

  /** Rejects a line that is too long to be held. */
  rejectLine(): void {
    this.file.reject(this.line, tooLong("row", this.file.reading));
    this.line++;
  }

  /** Files that were joined, as by `cat *.csv`, have their header again at each joint. */
  private leavesOutHeader(bytes: Buffer, start: number, end: number): boolean {
    const { scanner, file } = this;
    const names = this.layout.header!.cells;
    if (scanner.count !== names.length) return false;
    for (let cell = 1; cell < scanner.count; cell++) {
      const first = trimmedStart(bytes, scanner.starts[cell], scanner.ends[cell]);
      if (!this.nameLengths.has(trimmedEnd(bytes, first, scanner.ends[cell]) - first)) return false;
    }
    const row = bytes.subarray(start, end);
    const again = new RowScanner(this.layout.dialect);
    again.scan(row, byteOrderMark(row)?.length ?? 0, true);
    const cells = again.texts(row);
    if (String(cells.toSorted()) !== String(names.toSorted())) return false;
    if (cells.every((cell, index) => cell === names[index])) {
      file.reading.dropped("repeated header");
      return true;
    }
    // Short names may just as well be cells, as in a table of words.
    if (names.some((name) => name.length === 1)) return false;
    throw file.error(
      this.line,
      "the header comes again with its columns in another order, as if files were joined. Name the files one by one.",
    );
  }

  private accepts(bytes: Buffer, start: number, end: number): boolean {
    const { reading, encoding } = this.file;
    const row = bytes.subarray(start, end);
    const fault =
      row.length > reading.maxSampleBytes
        ? tooLong("row", reading)
        : (encodingFault(row, encoding) ?? this.shapeFault(bytes));
    if (fault) this.file.reject(this.line + (fault === BAD_QUOTE ? this.scanner.lines - 1 : 0), fault);
    return !fault;
  }

  private shapeFault(bytes: Buffer): Fault | undefined {
    const { count, hasBadQuote, oddity } = this.scanner;
    const { columns, maxCells, header, dialect } = this.layout;
    if (hasBadQuote) return oddity === "joined rows" ? STRAY_QUOTE : BAD_QUOTE;
    if (count >= columns.length && count <= maxCells && this.scanner.isEmpty(bytes, columns.length)) return undefined;
    if (header && count > columns.length && count === header.cells.length) {
      this.notice(
        "has text in columns with no name, on the right, which was left out. A delimiter in a cell may have pushed it there.",
      );
      return undefined;
    }
    const delimiter = dialect.delimiter === TAB ? "a tab" : `"${String.fromCharCode(dialect.delimiter)}"`;
    return {
      reason: "ragged row",
      problem:
        `the row has ${plural(count, "cell")}, but ${header ? "the header has" : "the others have"} ` +
        `${columns.length}. A cell with ${delimiter} or a line break in it must be in double quotes.`,
    };
  }

  private noticeOddity(): void {
    this.notice(
      this.scanner.oddity === "backslashes"
        ? BACKSLASH_NOTICE
        : "has a quoted cell of two or three lines that each look like a row. If they are rows, pass --no-quoting.",
    );
  }

  /** It names no line, so that every range of the file gives the same notice. */
  private notice(rest: string): void {
    if (!this.noticed.has(rest)) this.file.reading.notice(`${basename(this.file.path)} ${rest}`);
    this.noticed.add(rest);
  }
}
