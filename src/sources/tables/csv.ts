// CSV and TSV. A batch is a stretch of the file itself, with bounds that point at the wanted cells.
import { isUtf8 } from "node:buffer";
import { basename } from "node:path";
import { InputError } from "../../support/errors.js";
import { plural } from "../../support/format.js";
import { BLOCK_BYTES } from "../files/block-stream.js";
import { findColumn, isPosition, type Column, type Table, type TableOptions } from "./columns.js";
import { findCsvLayout, type CsvLayout } from "./csv-dialect.js";
import { INCOMPLETE, RowScanner, TAB } from "./csv-scanner.js";
import { EMPTY_LABEL, reject, tooLong, type Fault } from "../read-options.js";
import type { TextFile } from "../text/text-file.js";
import type { TextBatch } from "../text-source.js";
import { CR, encodingFault, joinBytes, LF } from "../text/utf8.js";

const BAD_QUOTE: Fault = {
  reason: "unmatched quote",
  problem:
    'a cell starts with a quote (") that is not closed where the cell ends. Inside a quoted cell, write a quote twice; ' +
    "if quotes are just text in this file, pass --no-quoting.",
};

/** Returns undefined for a file with no rows. `expected` helps to find the header. */
export async function openCsv(
  file: TextFile,
  expected: readonly Column[],
  options: TableOptions,
): Promise<Table | undefined> {
  const names = expected.filter((column) => !isPosition(column)).map(String);
  for (let size = BLOCK_BYTES; ; size *= 2) {
    const bytes = await file.blocks.peek(size);
    const isWholeFile = bytes.length < size;
    const layout = findCsvLayout({ bytes: bytes.subarray(0, size), isWholeFile }, names, options);
    if (layout) {
      return {
        format: layout.dialect.delimiter === TAB ? "tsv" : "csv",
        columns: layout.columns,
        hasHeader: layout.hasHeader,
        firstRows: () => layout.firstRows,
        batches: (wanted, label) => csvBatches(file, layout, wanted, label),
      };
    }
    if (isWholeFile) return undefined;
    if (size > file.reading.maxSampleBytes)
      throw new InputError({ file: file.path }, tooLong("first row", file.reading).problem);
  }
}

async function* csvBatches(
  file: TextFile,
  layout: CsvLayout,
  wanted: readonly Column[],
  label?: number,
): AsyncGenerator<TextBatch, void> {
  const { blocks, reading } = file;
  const cutter = new RowCutter(
    file,
    layout,
    wanted.map((column) => findColumn(file.path, layout, column)),
    label,
  );
  for (const notice of layout.notices) reading.notice(`${basename(file.path)} ${notice}`);
  blocks.skip(layout.start);

  for (let size = BLOCK_BYTES; ;) {
    const ahead = await blocks.peek(size);
    if (ahead.length === 0) return;
    const bytes = joinBytes([ahead.subarray(0, size)]);
    const { batch, end } = cutter.cut(bytes, ahead.length < size);
    blocks.skip(end);
    if (batch.rows > 0) yield batch;
    // A row that does not fit is tried again with twice the bytes, which keeps the time linear.
    if (end > 0 || size <= reading.maxSampleBytes)
      size = end > 0 ? BLOCK_BYTES : Math.min(2 * size, reading.maxSampleBytes + 2);
    else {
      cutter.rejectLine();
      await skipLine(file, layout);
      size = BLOCK_BYTES;
    }
  }
}

async function skipLine({ blocks }: TextFile, { dialect }: CsvLayout): Promise<void> {
  for (;;) {
    const ahead = await blocks.peek(1);
    if (ahead.length === 0) return;
    const end = ahead.indexOf(dialect.endsAtReturn ? CR : LF);
    blocks.skip(end < 0 ? ahead.length : end + 1);
    if (end >= 0) return;
  }
}

/** Turns stretches of a file into batches, and keeps count of the lines. */
class RowCutter {
  private readonly scanner: RowScanner;
  private line: number;
  private bounds = new Int32Array(2 ** 12);

  constructor(
    private readonly file: TextFile,
    private readonly layout: CsvLayout,
    private readonly positions: readonly number[],
    private readonly label: number | undefined,
  ) {
    this.scanner = new RowScanner(layout.dialect, layout.columns.length);
    this.line = layout.line;
  }

  /** The whole rows at the start of `bytes`, and where they end. */
  cut(bytes: Buffer, isLast: boolean): { batch: TextBatch; end: number } {
    const { scanner, positions, label } = this;
    const { reading } = this.file;
    const width = this.layout.columns.length;
    const isValid = isUtf8(
      isLast ? bytes : bytes.subarray(0, Math.max(bytes.lastIndexOf(LF), bytes.lastIndexOf(CR), 0)),
    );
    let used = 0;
    let at = 0;
    while (at < bytes.length) {
      let end = scanner.scan(bytes, at, isLast);
      if (end === INCOMPLETE) {
        if (bytes.length - at <= reading.maxSampleBytes + 1) break;
        // No quote may stay open for longer than the limit. What is still too long after that is a single line.
        end = scanner.scan(bytes, at, true);
        if (end === bytes.length) break;
      }
      const isUsual = isValid && scanner.count === width && !scanner.hasBadQuote && end - at <= reading.maxSampleBytes;
      if (scanner.isEmpty(bytes)) {
        if (scanner.count > 1) reading.dropped("empty row");
      } else if (isUsual || this.accepts(bytes, at, end)) {
        if (used + 2 * positions.length > this.bounds.length) this.grow();
        for (const cell of positions) {
          scanner.settle(bytes, cell);
          this.bounds[used++] = scanner.starts[cell];
          this.bounds[used++] = scanner.ends[cell];
        }
        if (label !== undefined && scanner.starts[positions[label]] === scanner.ends[positions[label]]) {
          reject(reading, { file: this.file.path, line: this.line }, EMPTY_LABEL);
          used -= 2 * positions.length;
        }
      }
      this.line += scanner.lines;
      at = end;
    }
    return { batch: { rows: used / (2 * positions.length), bytes, bounds: this.bounds.slice(0, used) }, end: at };
  }

  /** Rejects a line that is too long to be held. */
  rejectLine(): void {
    reject(this.file.reading, { file: this.file.path, line: this.line++ }, tooLong("row", this.file.reading));
  }

  private accepts(bytes: Buffer, start: number, end: number): boolean {
    const { reading, path, encoding } = this.file;
    const row = bytes.subarray(start, end);
    const fault =
      row.length > reading.maxSampleBytes
        ? tooLong("row", reading)
        : (encodingFault(row, encoding) ?? this.shapeFault(bytes));
    if (fault)
      reject(reading, { file: path, line: this.line + (fault === BAD_QUOTE ? this.scanner.lines - 1 : 0) }, fault);
    return !fault;
  }

  private shapeFault(bytes: Buffer): Fault | undefined {
    const { count, hasBadQuote } = this.scanner;
    const { columns, maxCells, hasHeader, dialect } = this.layout;
    if (hasBadQuote) return BAD_QUOTE;
    if (count >= columns.length && count <= maxCells && this.scanner.isEmpty(bytes, columns.length)) return undefined;
    const delimiter = dialect.delimiter === TAB ? "a tab" : `"${String.fromCharCode(dialect.delimiter)}"`;
    return {
      reason: "ragged row",
      problem:
        `the row has ${plural(count, "cell")}, but ${hasHeader ? "the header has" : "the others have"} ` +
        `${columns.length}. A cell with ${delimiter} or a line break in it must be in double quotes.`,
    };
  }

  private grow(): void {
    const larger = new Int32Array(2 * (this.bounds.length + this.positions.length));
    larger.set(this.bounds);
    this.bounds = larger;
  }
}
