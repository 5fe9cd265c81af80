// The eval and test files have to give the same kind of example as the training files.
import { formatOf } from "../../sources/files/formats.js";
import { InputError, UsageError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";
import { columnsInUse, hasColumn } from "../columns/in-use.js";
import type { ColumnChoice } from "../description.js";
import type { FoundFiles } from "../files/find-splits.js";
import type { TableFlags } from "../flags.js";
import { showName, showNames } from "../wording.js";
import { classFoldersIn } from "./class-folders.js";
import type { FileSet, TableFiles } from "./file-set.js";
import { pairByNames } from "./language-pairs.js";
import { shapeOf } from "./shapes.js";

/** Shapes that are known by their lines, of which a small file may have too few to go by. */
const KNOWN_BY_LINES: readonly FileSet["shape"][] = ["lines", "table", "fasttext", "triple bars", "conll"];

export interface HeldOutFiles {
  split: "eval" | "test";
  found: FoundFiles;
  /** The shape that the files have when they are looked at alone. */
  alone: FileSet;
}

/** The files in a shape that has the chosen columns. Undefined if they have none, and only their names put them here. */
export function shapeLikeTrain(
  held: HeldOutFiles,
  train: FileSet,
  choice: ColumnChoice,
  notes: string[],
): FileSet | undefined {
  const { split, found, alone } = held;
  const files = isInterchangeable(alone, train, choice) ? alone : inShapeOf(train, held);
  if (files) return files;
  const trainShape = shapeOf(train).name;
  const heldShape = shapeOf(alone).name;
  if (!found.isGuessed) {
    throw new UsageError(
      `--from is read as ${trainShape} and --${split}_from as ${heldShape}. Give files of one kind.`,
    );
  }
  const names = showNames(found.folder ? [found.folder] : found.paths);
  notes.push(`Leaving out ${names} after all, as it is ${heldShape} and the training data is ${trainShape}.`);
  return undefined;
}

/** Parallel SGML can be the test set of parallel lines, for one. */
function isInterchangeable(files: FileSet, train: FileSet, choice: ColumnChoice): boolean {
  if (files.shape === train.shape) return true;
  const { fixedColumns } = shapeOf(files);
  if (!fixedColumns || !shapeOf(train).fixedColumns || files.shape === "classes") return false;
  return columnsInUse(choice).every((column) => fixedColumns.includes(String(column)));
}

function inShapeOf(train: FileSet, { found, alone }: HeldOutFiles): FileSet | undefined {
  const { paths, folder } = found;
  const isText = (path: string): boolean => formatOf(path) === "text";
  if (found.targets || !paths.every(isText)) return undefined;
  if (train.shape === "classes") return folder === undefined ? undefined : classFoldersIn(folder, paths, 1);
  if ("targets" in train) {
    const pairs = pairByNames(paths);
    return pairs && { shape: train.shape, ...pairs };
  }
  const isMarkup = ["tmx", "sgml", "wiki documents"].includes(alone.shape);
  return KNOWN_BY_LINES.includes(train.shape) && isText(train.paths[0]) && !isMarkup ? { ...train, paths } : undefined;
}

/** A competition's test table has no column of answers. It is left out, unless a flag has asked for it. */
export async function tablesWithColumns(
  files: TableFiles,
  reading: ColumnChoice & { table: TableFlags },
  notes: string[],
): Promise<TableFiles | undefined> {
  const paths: string[] = [];
  const lacking: string[] = [];
  let missing: unknown;
  for (const path of files.paths) {
    const column = await missingColumn({ ...files, paths: [path] }, reading);
    (column === undefined ? paths : lacking).push(path);
    missing ??= column;
  }
  if (lacking.length > 0) {
    notes.push(
      `Leaving out ${showNames(lacking)} after all, as ${showName(lacking[0])} has no column ${showValue(missing)}.`,
    );
  }
  return paths.length > 0 ? { ...files, paths } : undefined;
}

async function missingColumn(file: TableFiles, reading: ColumnChoice & { table: TableFlags }): Promise<unknown> {
  const wanted = columnsInUse(reading);
  const names = wanted.filter((column) => typeof column === "string");
  try {
    const columns = await shapeOf(file).describe(file, reading.table, names);
    return wanted.find((column) => !hasColumn(columns, column));
  } catch (error) {
    // The reader will report a broken file, and pass over an empty one.
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
