// Tables of any format, with the columns of Hive's folders as if they were in the files.
import { formatOf } from "../../sources/files/formats.js";
import { foldName, hasOnlyTexts, type Column } from "../../sources/tables/columns.js";
import { describeTable, readTable } from "../../sources/tables/table.js";
import { isJsonKey, type TextSource } from "../../sources/text-source.js";
import { InputError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";
import { concatenate, rearrange, type CellRecipe } from "../../sources/rearrange.js";
import type { SampleReading } from "../description.js";
import { partitionColumnsOf, partitionsOf } from "../files/hive.js";
import type { TableFlags } from "../flags.js";
import type { TableFiles } from "./file-set.js";
import type { Columns, ReadingFlag, Shape } from "./shape.js";

const DELIMITED: readonly ReadingFlag[] = ["delimiter", "header", "quoting"];

/** The flags that only some formats can obey. */
const FLAGS_BY_FORMAT: Record<string, readonly ReadingFlag[]> = {
  csv: DELIMITED,
  tsv: DELIMITED,
  json: ["records"],
  jsonl: ["records"],
  xlsx: ["sheet", "header"],
};

export const TABLE: Shape<TableFiles> = {
  name: "a table",
  flags: ["trim"],
  describe,
  read(files, columns, reading) {
    if (reading.partitionColumns.length === 0) return readColumns(files, columns, reading);
    const sources = files.paths.map((path) => readPartition({ ...files, paths: [path] }, columns, reading));
    return concatenate(sources);
  },
};

/** The formats of the files, and the flags that at least one of them can obey. */
export async function tableFormatsOf({ paths }: TableFiles): Promise<{ formats: string[]; flags: ReadingFlag[] }> {
  const formats = new Set<string>();
  let textFormat: string | undefined;
  for (const path of paths) {
    const format = formatOf(path);
    if (format === "text") textFormat ??= await formatOfText(path);
    formats.add(format === "text" ? textFormat! : format);
  }
  return { formats: [...formats], flags: [...formats].flatMap((format) => FLAGS_BY_FORMAT[format] ?? []) };
}

async function formatOfText(path: string): Promise<string> {
  return (await describeTable(path)).format;
}

async function describe(files: TableFiles, table: TableFlags, expected: readonly string[]): Promise<Columns> {
  const inFolders = partitionColumnsOf(files.paths);
  const inFile = expected.filter((name) => !inFolders.includes(name));
  const options = { ...table, delimiter: table.delimiter ?? files.delimiter };
  const found = await describeTable(files.paths[0], { ...options, columns: Object.fromEntries(inFile.entries()) });
  const { columns: names, hasHeader, classNames, format, firstRows = [] } = found;
  const canGuessHeader = FLAGS_BY_FORMAT[format]?.includes("header") && table.header === undefined;
  return {
    names,
    hasHeader,
    firstRows,
    classNames,
    hasOnlyTexts: hasOnlyTexts(format),
    partitions: inFolders.filter((column) => !names.map(foldName).includes(foldName(column))),
    isHeaderGuessed: hasHeader && canGuessHeader && inFile.length === 0,
    mayHaveNestedRecords: format === "json" || format === "jsonl",
  };
}

function readColumns(files: TableFiles, columns: Record<string, Column>, reading: SampleReading): TextSource<object> {
  const { table, text, classIdColumn } = reading;
  return readTable<string>(files.paths, {
    ...table,
    delimiter: table.delimiter ?? files.delimiter,
    trim: text.trim,
    columns,
    label:
      "label" in columns
        ? "label"
        : Object.keys(columns).find((key) => !isJsonKey(key) && columns[key] === classIdColumn),
  });
}

function readPartition(file: TableFiles, columns: Record<string, Column>, reading: SampleReading): TextSource<object> {
  const [path] = file.paths;
  const inFile: Record<string, Column> = {};
  const cells: Record<string, CellRecipe> = {};
  for (const [key, column] of Object.entries(columns)) {
    if (typeof column === "string" && reading.partitionColumns.includes(column)) {
      const value = partitionValue(path, column, key === "label");
      cells[key] = [isJsonKey(key) ? JSON.stringify(value) : value];
    } else {
      cells[key] = [Object.keys(inFile).length];
      inFile[key] = column;
    }
  }
  // Some column has to be read, to count the rows.
  return rearrange(readColumns(file, Object.keys(inFile).length > 0 ? inFile : { first: 0 }, reading), cells);
}

function partitionValue(path: string, column: string, isLabel: boolean): string {
  const value = partitionsOf(path).get(column);
  if (value !== undefined && !(isLabel && value === "")) return value;
  const problem = `no folder above it gives a value for ${showValue(column)}. Move it to one, or leave it out with a glob.`;
  throw new InputError({ file: path }, problem);
}
