// Which columns play which part: what the flags say, and a guess for what they leave open.
import { findColumn, isPosition, type Column } from "../../sources/tables/columns.js";
import { InputError } from "../../support/errors.js";
import type { ColumnChoice, ColumnRoles, SampleReading } from "../description.js";
import { givenIn, type OwnFilesFlags } from "../flags.js";
import type { FileSet } from "../shapes/file-set.js";
import type { Columns } from "../shapes/shape.js";
import { shapeOf } from "../shapes/shapes.js";
import { guessChat, refuseChatOutsideTables, refuseConversationsAsText } from "./chat.js";
import { completeColumns, isComplete } from "./complete.js";
import { chooseFurtherColumns, furtherColumnsAskedFor, type FurtherColumns } from "./further.js";
import { classNamesOfColumn, columnsInUse } from "./in-use.js";
import { assumptionAbout, unclearColumns } from "./messages.js";
import { columnsOfTemplate, parseTemplate, type Template } from "./template.js";

/** The names and positions of the columns that the flags make an example from, as they were typed. */
export function columnsAskedFor(flags: OwnFilesFlags): string[] {
  const inTemplates = Object.values(templatesOf(flags)).flatMap((template) => columnsOfTemplate(template));
  const inFlags = givenIn(flags.columns).map((key) => flags.columns[key]!);
  return [...inFlags, ...inTemplates];
}

function templatesOf({ templates }: OwnFilesFlags): Record<string, Template<string>> {
  return Object.fromEntries(givenIn(templates).map((key) => [key, parseTemplate(templates[key]!, `${key}_template`)]));
}

function mapValues<From, To>(record: Record<string, From>, change: (value: From) => To): Record<string, To> {
  const entries = Object.entries(record).filter(([, value]) => value !== undefined);
  return Object.fromEntries(entries.map(([key, value]) => [key, change(value)]));
}

export function chooseColumns(
  files: FileSet,
  table: Columns,
  flags: OwnFilesFlags,
  notes: string[],
): SampleReading & FurtherColumns {
  refuseChatOutsideTables(files, flags);
  const file = files.shape === "classes" ? files.folder : files.paths[0];
  const resolve = (name: string): Column =>
    files.shape === "table" ? inTable(table, name) : exactName(file, table, name);
  const resolvePart = (part: Template<string>[number]): Template[number] =>
    typeof part === "string" ? part : { column: resolve(part.column) };
  const templates = mapValues(templatesOf(flags), (template) => template.map(resolvePart));
  const given: ColumnChoice = { columns: mapValues({ ...flags.columns }, resolve), templates };

  let { columns } = given;
  const chat = guessChat(files, table, flags);
  if (chat?.column !== undefined) columns = { messages: chat.column };
  else if (!isComplete(given)) {
    const completed = completeColumns(table, given);
    if (!completed)
      throw new InputError({ file }, [unclearColumns(table, given), chat?.note].filter(Boolean).join(" "));
    const isClassUnwanted = flags.hasObjective && completed.label !== undefined && columnsInUse(given).length === 0;
    const { inputs, targets, label }: ColumnRoles = isClassUnwanted ? { targets: completed.inputs } : completed;
    columns = mapValues({ inputs, targets, label } as Record<string, Column>, (column) => byName(table, column));
    if (chat) refuseConversationsAsText(file, table, Object.values(columns), chat);
    const isAssumed = givenIn(columns).some((key) => given.columns[key] === undefined);
    // The note on a shape whose columns are always the same has said it all.
    const isObvious = shapeOf(files).fixedColumns !== undefined;
    const others = furtherColumnsAskedFor(flags);
    if (isAssumed && !isObvious) notes.push(assumptionAbout(file, table, { columns, templates }, others));
  }
  if (chat) notes.push(chat.note);

  const choice = { columns, templates, ...chooseFurtherColumns(files, table, columns, flags, resolve) };
  const inUse = [...columnsInUse(choice), choice.groupColumn?.column];
  const hasClassNames = (column: Column): boolean => classNamesOfColumn(table, column) !== undefined;
  return {
    ...choice,
    partitionColumns: table.partitions?.filter((column) => inUse.includes(column)) ?? [],
    classIdColumn: columns.label === undefined ? columnsInUse({ columns, templates }).find(hasClassNames) : undefined,
    table: flags.table,
    text: flags.text,
  };
}

/** Digits are a position from 0, unless the header has them as a name. The reader looks the names up, file by file. */
function inTable(table: Columns, name: string): Column {
  const isInHeader = table.hasHeader && table.names.some((other) => other.trim() === name);
  return isPosition(name) && !isInHeader ? Number(name) : name;
}

/** Outside tables, a column goes by its exact name. A language also stands for its one variety, as "en" for "en-us". */
function exactName(file: string, { names, hasHeader }: Columns, name: string): string {
  const varieties = names.filter((other) => `${other}-`.startsWith(`${name.toLowerCase()}-`));
  return varieties.length === 1 ? varieties[0] : names[findColumn(file, { columns: names, hasHeader }, name)];
}

/** By name where that is clear, as another file may have the columns in another order. */
function byName({ names, hasHeader }: Columns, column: Column): Column {
  const name = typeof column === "number" && hasHeader ? names[column] : undefined;
  return name && names.indexOf(name) === names.lastIndexOf(name) ? name : column;
}
