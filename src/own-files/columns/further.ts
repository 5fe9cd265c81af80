// The columns that are no part of an example's text: those that are kept, and the one that decides the split.
import type { ColumnType } from "../../manifest/manifest.js";
import { parseKeptColumn } from "../../problem/stored-features.js";
import { decodeBatch } from "../../sources/batch-source.js";
import { isPosition, type Column } from "../../sources/tables/columns.js";
import { jsonKey } from "../../sources/text-source.js";
import { UsageError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";
import { fitsFloat64, fitsInt64 } from "../../support/number-texts.js";
import type { ColumnRoles, SampleReading } from "../description.js";
import type { OwnFilesFlags } from "../flags.js";
import type { FileSet } from "../shapes/file-set.js";
import type { Columns } from "../shapes/shape.js";
import { shapeOf } from "../shapes/shapes.js";
import { positionOf } from "./in-use.js";

/** A column that is null so far is followed through this many batches, of a megabyte or so each. */
const MOST_BATCHES = 16;

/** The key of a column that only decides the split. No sample has it otherwise. */
const GROUP_KEY = "--split_by";

export interface KeptColumn {
  name: string;
  column: Column;
  /** As the user gave it. */
  dtype: ColumnType | undefined;
}

export interface FurtherColumns extends Pick<SampleReading, "extraColumns" | "groupColumn"> {
  kept: KeptColumn[];
  splitBy?: string;
}

/** The names and positions, as they were typed. */
export function furtherColumnsAskedFor({ keepColumns = [], splitBy }: OwnFilesFlags): string[] {
  const kept = keepColumns.map((entry) => parseKeptColumn(entry).name);
  if (kept.includes("")) throw new UsageError("--keep_columns takes names with commas between, such as id,url.");
  if (splitBy === "") throw new UsageError("--split_by takes the name of a column.");
  return splitBy === undefined ? kept : [...kept, splitBy];
}

/** Only tables have values with types. The other shapes' columns are texts. */
function keyOf(files: FileSet, name: string): string {
  return files.shape === "table" ? jsonKey(name) : name;
}

function isSameColumn(table: Columns, one: Column, other: Column): boolean {
  const position = positionOf(table, one);
  return one === other || (position >= 0 && position === positionOf(table, other));
}

/** `roles` are the columns of the example's own parts, and `resolve` finds a column by what the user typed. */
export function chooseFurtherColumns(
  files: FileSet,
  table: Columns,
  roles: ColumnRoles,
  flags: OwnFilesFlags,
  resolve: (name: string) => Column,
): FurtherColumns {
  const kept = [...new Set(flags.keepColumns)].map(parseKeptColumn).map(({ name, dtype }): KeptColumn => {
    const column = resolve(name);
    const nameInHeader = table.hasHeader && isPosition(name) ? table.names[positionOf(table, column)] : undefined;
    return { name: nameInHeader || name, column, dtype };
  });
  const twice = kept.find(({ name }, index) => kept.findIndex((other) => other.name === name) < index);
  if (twice) throw new UsageError(`--keep_columns has ${showValue(twice.name)} twice. Name it once.`);
  const namesake = kept.find(({ name }) => name === "messages");
  if (namesake && roles.messages !== undefined && !isSameColumn(table, namesake.column, roles.messages)) {
    throw new UsageError('--keep_columns cannot keep "messages", as the conversations go by that name. Rename it.');
  }
  const extraColumns = Object.fromEntries(kept.map(({ name, column }) => [keyOf(files, name), column]));
  if (flags.splitBy === undefined) return { kept, extraColumns };

  const group = resolve(flags.splitBy);
  const isGroup = (column: Column): boolean => isSameColumn(table, column, group);
  // A part of the example comes first: texts that differ only in what is trimmed are one text.
  const role = Object.entries(roles).find(([, column]) => isGroup(column))?.[0];
  const splitBy = role ?? kept.find(({ column }) => isGroup(column))?.name;
  if (splitBy !== undefined) return { kept, extraColumns, splitBy };
  return { kept, extraColumns, splitBy: GROUP_KEY, groupColumn: { key: keyOf(files, GROUP_KEY), column: group } };
}

/**
 * The setting `keepColumns`, with a type for each column. It looks at the start of each split, the first of which is
 * for training, and so also refuses a column that one of them lacks.
 */
export async function typedKeptColumns(
  kept: readonly KeptColumn[],
  fileSets: readonly FileSet[],
  reading: SampleReading,
): Promise<string[] | undefined> {
  if (kept.length === 0) return undefined;
  const types = kept.map(() => new Set<ValueType>());
  for (const files of fileSets) {
    const columns = Object.fromEntries(kept.map(({ column }, index) => [keyOf(files, `kept ${index}`), column]));
    const source = shapeOf(files).read(files, columns, reading);
    let batches = 0;
    for await (const batch of source.batches()) {
      for (const row of decodeBatch(batch, source.columns) as Record<string, string>[]) {
        for (const [index, cell] of Object.values(row).entries()) {
          if (files.shape !== "table") types[index].add("string");
          else if (cell !== "null") types[index].add(typeOfJson(cell));
        }
      }
      batches++;
      if (batches === MOST_BATCHES || kept.every(({ dtype }, index) => dtype ?? types[index].size > 0)) break;
    }
  }
  return kept.map(({ name, dtype }, index) => `${name}:${dtype ?? commonType(types[index])}`);
}

/** Throws the reader's error if the training files lack the column that decides the split. */
export async function refuseMissingGroup(train: FileSet, reading: SampleReading): Promise<void> {
  if (!reading.groupColumn) return;
  const { key, column } = reading.groupColumn;
  const source = shapeOf(train).read(train, { [key]: column }, reading);
  const batches = source.batches()[Symbol.asyncIterator]();
  await batches.next();
  await batches.return?.();
}

/** A long integer is one that fits int64, and not float64. */
type ValueType = ColumnType | "long integer";

function typeOfJson(json: string): ValueType {
  if (json.startsWith('"')) return "string";
  if (json === "true" || json === "false") return "bool";
  if (fitsInt64(json)) return fitsFloat64(json) ? "int64" : "long integer";
  return /[.e]/i.test(json) && fitsFloat64(json) ? "float64" : "json";
}

/** The narrowest type that holds them all. JSON holds anything, so it is also for a column that has shown no value. */
function commonType(types: ReadonlySet<ValueType>): ColumnType {
  const areAll = (...allowed: ValueType[]): boolean =>
    types.size > 0 && [...types].every((type) => allowed.includes(type));
  if (areAll("string")) return "string";
  if (areAll("bool")) return "bool";
  if (areAll("int64", "long integer")) return "int64";
  return areAll("int64", "float64") ? "float64" : "json";
}
