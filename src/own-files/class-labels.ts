// The names of the classes, in the order of their ids.
import { isDeepStrictEqual } from "node:util";
import { distinctLabels } from "../sources/tables/labels.js";
import { InputError } from "../support/errors.js";
import { formatCount, showValue } from "../support/format.js";
import { classNamesOfColumn } from "./columns/in-use.js";
import type { SampleReading } from "./description.js";
import { readSamples } from "./read-samples.js";
import { classNamesOf } from "./shapes/class-folders.js";
import type { FileSet } from "./shapes/file-set.js";
import type { Columns } from "./shapes/shape.js";
import { shapeOf } from "./shapes/shapes.js";

const MANY_CLASSES = 1000;

/** The names of the classes in the column whose ids are read as names. */
function storedNames(table: Columns, { columns, classIdColumn }: SampleReading): string[] | undefined {
  const column = columns.label ?? classIdColumn;
  return column === undefined ? undefined : classNamesOfColumn(table, column);
}

/**
 * Whether every row has the label -1, as the test sets of GLUE do. It reads up to the first row that has another.
 * Where the files do not name their classes, -1 may be a class, which `couldBeClass` allows.
 */
export async function isUnlabelled(
  files: FileSet,
  table: Columns,
  reading: SampleReading,
  couldBeClass: boolean,
): Promise<boolean> {
  const label = reading.columns.label ?? reading.classIdColumn;
  const hasNames = storedNames(table, reading) !== undefined;
  if (files.shape !== "table" || label === undefined || (couldBeClass && !hasNames)) return false;
  // With names, the reader leaves such rows out.
  let isAllMinusOne = hasNames;
  for await (const sample of shapeOf(files).read(files, { ...reading.columns, label }, reading)) {
    if (hasNames || (sample as { label: string }).label !== "-1") return false;
    isAllMinusOne = true;
  }
  return isAllMinusOne;
}

/** `table` describes the first of the training files, which come first in `fileSets`. */
export async function findClassLabels(
  fileSets: readonly FileSet[],
  table: Columns,
  reading: SampleReading,
  notes: string[],
): Promise<string[] | undefined> {
  if (reading.columns.label === undefined) return undefined;
  if (fileSets[0].shape === "classes") {
    return [...new Set(fileSets.flatMap((files) => (files.shape === "classes" ? classNamesOf(files) : [])))];
  }
  const stored = storedNames(table, reading);
  if (stored && (await allStore(stored, fileSets, reading))) return stored;

  const found = await distinctLabels(fileSets.map((files) => readSamples(files, reading)));
  if (found.length === 0) throw new InputError({ file: fileSets[0].paths[0] }, "there are no examples at all in it.");
  const strangers = found.filter((label) => stored && !stored.includes(label));
  if (strangers.length > 0) {
    notes.push(
      `The files do not agree on the names of their classes: the first has no ${showValue(strangers[0])}. Each name ` +
        "is taken as a class of its own.",
    );
  }
  const labels = stored ? [...stored, ...strangers] : found;
  notes.push(...doubtsAbout(labels));
  return labels;
}

/** If every file carries the same names, no row needs to be read to find them. */
async function allStore(
  names: readonly string[],
  fileSets: readonly FileSet[],
  reading: SampleReading,
): Promise<boolean> {
  for (const files of fileSets) {
    if (files.shape !== "table") return false;
    for (const path of files.paths) {
      const table = await shapeOf(files).describe({ ...files, paths: [path] }, reading.table, []);
      if (!isDeepStrictEqual(storedNames(table, reading), names)) return false;
    }
  }
  return true;
}

function doubtsAbout(labels: readonly string[]): string[] {
  if (labels.length > MANY_CLASSES) {
    return [`There are ${formatCount(labels.length)} classes. If the labels are text, use --targets_column.`];
  }
  if (labels.length === 1) return [`Every example has the class ${showValue(labels[0])}. Check --label_column.`];
  // -1, 0 and 1 are as likely to be a scale.
  if (labels[0] === "-1" && labels.includes("0")) {
    return [
      "Taking the label -1 as a class like the others. If it means that a row has no label, take those rows out.",
    ];
  }
  return [];
}
