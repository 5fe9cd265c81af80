// CSV and TSV. A batch is a stretch of the file itself, with bounds that point at the wanted cells.
import { basename } from "node:path";
import { InputError } from "../../../support/errors.js";
import { BLOCK_BYTES } from "../../files/block-stream.js";
import { tooLong } from "../../read-options.js";
import type { TextFile } from "../../text/text-file.js";
import { CR, joinBytes, LF } from "../../text/utf8.js";
import { findColumn, isPosition, type Column, type Table, type TableOptions } from "../columns.js";
import type { TableBatch } from "../table-batch.js";
import { findCsvLayout, type CsvLayout, type CsvStart } from "./layout.js";
import { RowCutter } from "./row-cutter.js";
import { TAB } from "./scanner.js";

/** A file's layout, and the positions of the wanted columns. */
export interface CsvSelection {
  csv: CsvLayout;
  positions: number[];
}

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
    const start = findCsvLayout({ bytes: bytes.subarray(0, size), isWholeFile }, names, options);
    if (start) return tableOf(file, start);
    if (isWholeFile) return undefined;
    if (size > file.reading.maxSampleBytes) {
      throw new InputError({ file: file.path }, tooLong("first row", file.reading).problem);
    }
  }
}

function tableOf(file: TextFile, { layout, bodyLine, firstRows, notices }: CsvStart): Table {
  return {
    format: layout.dialect.delimiter === TAB ? "tsv" : "csv",
    columns: layout.columns,
    hasHeader: layout.hasHeader,
    firstRows: () => firstRows,
    select(wanted) {
      const positions = wanted.map((column) => findColumn(file.path, layout, column));
      for (const notice of notices) file.reading.notice(`${basename(file.path)} ${notice}`);
      // The text has lost the byte-order mark that the stored file has.
      const stored = { ...layout, bodyStart: layout.bodyStart + file.markBytes };
      const isCuttable = file.encoding === "UTF-8" && !layout.dialect.endsAtReturn;
      return {
        names: positions.map((position) => layout.columns[position]),
        roles: [],
        batches() {
          file.blocks.skip(layout.bodyStart);
          return csvBatches(file, { csv: layout, positions }, bodyLine);
        },
        layout: isCuttable ? { format: "csv", csv: stored, positions } : undefined,
      };
    },
  };
}

/** The rows from where `file` stands, which is the line `line`. It closes the file. */
export async function* csvBatches(
  file: TextFile,
  { csv, positions }: CsvSelection,
  line: number,
): AsyncGenerator<TableBatch, void> {
  const { blocks, reading } = file;
  const cutter = new RowCutter(file, csv, positions, line);
  try {
    let size = BLOCK_BYTES;
    for (;;) {
      const ahead = await blocks.peek(size);
      if (ahead.length === 0) return;
      const { batch, end } = cutter.cut(joinBytes([ahead.subarray(0, size)]), ahead.length < size);
      blocks.skip(end);
      if (batch.rows > 0) yield batch;
      if (end === 0 && size <= reading.maxSampleBytes) {
        // A row that does not fit is tried again with twice the bytes, which keeps the time linear.
        size = Math.min(2 * size, reading.maxSampleBytes + 2);
        continue;
      }
      if (end === 0) {
        cutter.rejectLine();
        await skipLine(file, csv);
      }
      size = BLOCK_BYTES;
    }
  } finally {
    await blocks.close();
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
