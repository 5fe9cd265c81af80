// Parquet, a page at a time, and only the wanted columns of it.
import { setImmediate as nextTurn } from "node:timers/promises";
import { InputError, T2TError } from "../../../support/errors.js";
import { shortCause } from "../../files/input-errors.js";
import type { SeekableFile } from "../../files/seekable.js";
import type { Reading } from "../../read-options.js";
import { classNamesIn } from "../class-names.js";
import { FIRST_ROWS, type Column, type Selection, type Table } from "../columns.js";
import { fieldOfSchema, previewOf, withRoles, type Field } from "../records.js";
import { NumberedRows, type TableBatch } from "../table-batch.js";
import type { ParquetFile, RowRange } from "./parquet-file.js";

export type { RowRange };

/** The wanted fields of a file, and what they weigh in each row group. */
export interface ParquetLayout {
  fields: Field[];
  groups: { rows: number; weight: number }[];
  /** Whether a range can start inside a group without decoding the rows before it, which lists do not allow. */
  canSplitGroups: boolean;
}

/** Each range of a group reads the headers of all the pages before it. */
const MAX_RANGES_IN_A_GROUP = 256;

function notParquet(path: string, error: unknown): T2TError {
  if (error instanceof T2TError) return error;
  const problem = `it cannot be read as Parquet (${shortCause(error)}). If it is cut short, copy or download it again.`;
  return new InputError({ file: path }, problem, { cause: error });
}

async function readFooter(path: string, file: SeekableFile): Promise<ParquetFile> {
  const { ParquetFile } = await import("./parquet-file.js");
  return ParquetFile.open(file).catch((error: unknown) => Promise.reject(notParquet(path, error)));
}

export async function openParquet(path: string, file: SeekableFile, reading: Reading): Promise<Table> {
  const parquet = await readFooter(path, file);
  const description = { columns: parquet.fields.map(({ name }) => name), hasHeader: true };

  /** The first values of a column. One that cannot be decoded has none, and fails only if it is wanted. */
  const firstValues = (field: Field, rows: number, convert = (value: unknown): unknown => value): unknown[] => {
    const values: unknown[] = [];
    try {
      for (const [stretch] of parquet.values([field], { start: 0, end: rows })) values.push(...stretch.map(convert));
    } catch {
      return [];
    }
    return values;
  };

  const select = (wanted: readonly Column[], asJson?: readonly boolean[]): Selection => {
    const chosen = wanted.map((column, index) => fieldOfSchema(path, parquet.fields, column, asJson?.[index]));
    const { fields, names, roles } = withRoles(chosen, (role) => firstValues(role, 1)[0]);
    const canSplitGroups = fields.every((field) => !parquet.columnOf(field).isCollection);
    return {
      names,
      roles,
      batches: () => rowBatches(path, parquet, fields, reading, { start: 0, end: Infinity }),
      layout: { format: "parquet", fields, groups: parquet.weighGroups(fields), canSplitGroups },
    };
  };

  const firstRows = (): string[][] => {
    const columns = parquet.fields.map((field) => firstValues(field, FIRST_ROWS, previewOf) as string[]);
    const length = columns.reduce((most, column) => Math.max(most, column.length), 0);
    return Array.from({ length }, (_, row) => columns.map((column) => column[row] ?? ""));
  };

  const metadata = parquet.metadata.key_value_metadata?.find(({ key }) => key === "huggingface")?.value;
  return { format: "parquet", ...description, classNames: classNamesIn(metadata), firstRows, select };
}

export async function* parquetBatches(
  path: string,
  file: SeekableFile,
  fields: readonly Field[],
  reading: Reading,
  range: RowRange,
): AsyncGenerator<TableBatch, void> {
  yield* rowBatches(path, await readFooter(path, file), fields, reading, range);
}

async function* rowBatches(
  path: string,
  parquet: ParquetFile,
  fields: readonly Field[],
  reading: Reading,
  range: RowRange,
): AsyncGenerator<TableBatch, void> {
  const rows = new NumberedRows(path, fields, reading, range.start);
  try {
    for (const columns of parquet.values(fields, range, true)) {
      yield* rows.add(columns);
      await nextTurn();
    }
  } catch (error) {
    throw notParquet(path, error);
  }
  yield* rows.take();
}

/** Joins small row groups, and splits large ones. */
export function planParquetRanges(layout: ParquetLayout, weight: number): (RowRange & { weight: number })[] {
  const ranges: (RowRange & { weight: number })[] = [];
  let groupStart = 0;
  for (const group of layout.groups) {
    const most = layout.canSplitGroups ? MAX_RANGES_IN_A_GROUP : 1;
    const count = Math.max(1, Math.min(most, Math.round(group.weight / weight)));
    const edge = (index: number): number => groupStart + Math.floor((group.rows * index) / count);
    for (let index = 0; index < count; index++) {
      const range = { start: edge(index), end: edge(index + 1), weight: Math.ceil(group.weight / count) };
      const last = ranges.at(-1);
      if (last && last.weight + range.weight / 2 <= weight) {
        last.end = range.end;
        last.weight += range.weight;
      } else ranges.push(range);
    }
    groupStart += group.rows;
  }
  return ranges;
}
