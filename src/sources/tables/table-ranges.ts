// How tables are read in ranges. See ../ranges/range-format.ts.
import { isLocal } from "../../storage/storages.js";
import { BLOCK_BYTES } from "../files/block-stream.js";
import { compressionOf } from "../files/compression.js";
import { binaryFormatOf, formatByExtension } from "../files/formats.js";
import { readStoredInto } from "../files/inputs.js";
import { openStored } from "../files/seekable.js";
import {
  addWholeFiles,
  isEvenEnough,
  isPlainText,
  sizedFiles,
  SMALL_FILE_BYTES,
  startReadingRange,
} from "../ranges/cutting.js";
import { lineStartFrom } from "../ranges/line-starts.js";
import { planWholeFiles, type Cut, type FileBlock, type RangeFormat } from "../ranges/range-format.js";
import { type Reading, type ReadOptions } from "../read-options.js";
import { HEAD_BYTES } from "../text/detect-encoding.js";
import { TextRange } from "../text/text-range.js";
import { LF } from "../text/utf8.js";
import { finishedBatches, type CellRules } from "./cells.js";
import { csvBatches, type CsvSelection } from "./csv/csv.js";
import { joinCsvBlocks, scanCsvBlock, type CsvBlock } from "./csv/row-starts.js";
import { jsonLineBatches } from "./json/json-lines.js";
import { tableBatches, TableFile, type TableRequest } from "./open-table.js";
import { parquetBatches, planParquetRanges, type ParquetLayout, type RowRange } from "./parquet/parquet.js";
import type { Field } from "./records.js";

/** What it takes to read a range of one file. */
interface TableSettings<Layout> {
  options: ReadOptions;
  rules: CellRules;
  layout: Layout;
}

export async function cutTables(
  paths: readonly string[],
  request: TableRequest,
  reading: Reading,
): Promise<Cut[] | undefined> {
  const files = sizedFiles(paths, reading);
  if (!files) return undefined;
  const cuts: Cut[] = [];
  for (const file of files) {
    const cut = file.bytes < SMALL_FILE_BYTES ? undefined : await cutTable(file, request, reading);
    if (cut) cuts.push(cut);
    else addWholeFiles(cuts, { format: "whole tables", files: [file], settings: request });
  }
  return isEvenEnough(cuts) ? cuts : undefined;
}

async function cutTable(file: Cut["files"][number], request: TableRequest, reading: Reading): Promise<Cut | undefined> {
  const head = readStoredInto(file.path, Buffer.alloc(HEAD_BYTES));
  const format = binaryFormatOf(head) ?? formatByExtension(file.path);
  // Opening these is much of the work of reading them, and they have no ranges.
  if (compressionOf(head) || format === "xlsx" || format === "arrow" || request.options.records) return undefined;
  const table = new TableFile(file.path, { ...reading, dropped() {} });
  try {
    const { layout, rules } = (await table.select(request)) ?? {};
    if (!layout || (layout.format !== "parquet" && !hasPlainLines(file, reading))) return undefined;
    return { format: layout.format, files: [file], settings: { options: request.options, rules, layout } };
  } finally {
    await table.close();
  }
}

function hasPlainLines(file: Cut["files"][number], reading: Reading): boolean {
  return isPlainText(file, reading) && readStoredInto(file.path, Buffer.allocUnsafe(BLOCK_BYTES)).includes(LF);
}

export const WHOLE_TABLES: RangeFormat<TableRequest, null> = {
  plan: ({ files }, _, { weight }) => planWholeFiles(files, 1, weight),
  read: (request, { paths }) => tableBatches(paths, request, startReadingRange(request.options)),
};

/** A range has the lines that start in it. It finds them itself, so the file needs no scan. */
export const JSON_LINE_RANGES: RangeFormat<TableSettings<{ fields: Field[] }>, FileBlock & { fileBytes: number }> = {
  plan({ files: [{ path, bytes }] }, _, { weight }) {
    const count = Math.max(1, Math.round(bytes / weight));
    const edge = (index: number): number => Math.floor((bytes * index) / count);
    return Array.from({ length: count }, (_, index) => {
      const span = { path, start: edge(index), end: edge(index + 1), fileBytes: bytes };
      return { paths: [path], span };
    });
  },

  /** It counts all of the range's lines. Looking for their end in a remote file would cost too many requests. */
  held(_, { span: { path, start, end, fileBytes } }) {
    if (!isLocal(path) || lineStartFrom(path, start, end) === end) return 0;
    return lineStartFrom(path, end, fileBytes) - start;
  },

  async *read({ options, rules, layout }, { span }) {
    const { path } = span;
    const start = lineStartFrom(path, span.start, span.end);
    if (start === span.end) return;
    const reading = startReadingRange(options);
    const range = new TextRange({ path, start, end: lineStartFrom(path, span.end, span.fileBytes) }, reading);
    yield* finishedBatches(jsonLineBatches(range, layout.fields), rules, reading);
  },
};

/** A line break may be inside a quoted cell, so a scan has to find where rows start. */
export const CSV_RANGES: RangeFormat<TableSettings<CsvSelection>, FileBlock, CsvBlock> = {
  scan: ({ layout }, block) => scanCsvBlock(layout.csv, block),

  plan({ files: [{ path }], settings: { layout } }, [blocks], { weight, maxSampleBytes }) {
    const spans = joinCsvBlocks(path, layout.csv, blocks, weight, maxSampleBytes);
    return spans?.map((span) => ({ paths: [path], span }));
  },

  held: (_, { span }) => span.end - span.start,

  read({ options, rules, layout }, { span }) {
    // The scan has found all rows to be valid UTF-8.
    const reading = startReadingRange({ ...options, encoding: "utf-8" });
    return finishedBatches(csvBatches(new TextRange(span, reading), layout, 1), rules, reading);
  },
};

export const PARQUET_RANGES: RangeFormat<TableSettings<ParquetLayout>, RowRange> = {
  weigh: ({ settings }) => settings.layout.groups.reduce((sum, { weight }) => sum + weight, 0),

  plan: ({ files: [{ path }], settings }, _, { weight }) =>
    planParquetRanges(settings.layout, weight).map(({ start, end }) => ({ paths: [path], span: { start, end } })),

  async *read({ options, rules, layout }, { paths: [path], span }) {
    const reading = startReadingRange(options);
    const file = openStored(path);
    try {
      yield* finishedBatches(parquetBatches(path, file, layout.fields, reading, span), rules, reading);
    } finally {
      file.close();
    }
  },
};
