// Finding the columns that a reading uses among those that the files have.
import { foldName, isPosition, type Column } from "../../sources/tables/columns.js";
import type { ColumnChoice } from "../description.js";
import type { Columns } from "../shapes/shape.js";
import { columnsOfTemplate } from "./template.js";

export function columnsInUse(choice: ColumnChoice & { extraColumns?: Record<string, Column> }): Column[] {
  const { columns, templates, extraColumns = {} } = choice;
  const inTemplates = Object.values(templates).flatMap((template) => columnsOfTemplate(template));
  return [...new Set([...Object.values(columns), ...inTemplates, ...Object.values(extraColumns)])];
}

/** The position of a column, or -1. As in the readers, an exact name comes first, and a position in digits last. */
export function positionOf({ names }: Pick<Columns, "names">, column: Column): number {
  if (typeof column === "string") {
    if (names.includes(column)) return names.indexOf(column);
    const similar = names.map(foldName).indexOf(foldName(column));
    if (similar >= 0) return similar;
  }
  return isPosition(column) && Number(column) < names.length ? Number(column) : -1;
}

export function hasColumn(columns: Columns, column: Column): boolean {
  if (positionOf(columns, column) >= 0 || columns.partitions?.includes(String(column))) return true;
  // A dotted name may lead on into a list, as "messages.0.content" does.
  if (columns.names.some((name) => String(column).startsWith(`${name}.`))) return true;
  // An object is listed only by its parts.
  return columns.names.some((name) => name.startsWith(`${column}.`));
}

/** The names that a table's own metadata gives to the ids in a column. */
export function classNamesOfColumn(table: Columns, column: Column): string[] | undefined {
  const { classNames = {} } = table;
  const name = table.names[positionOf(table, column)];
  return name !== undefined && Object.hasOwn(classNames, name) ? classNames[name] : undefined;
}
