// Which of a table's columns play which part, where the flags leave it open.
import { basename } from "node:path";
import { InputError, describeTable, type ReadTableOptions } from "../api.js";

type Column = string | number;

export type Columns = { inputs: Column; targets: Column } | { inputs: Column; label: Column } | { targets: Column };

export interface ColumnFlags {
  inputs?: string;
  targets?: string;
  label?: string;
}

export type TableFlags = Pick<ReadTableOptions<string>, "header" | "quoting" | "delimiter">;

/** In a table of two columns, these names say which is which. */
const INPUT_NAMES = ["inputs", "input", "source", "src"];
const TARGET_NAMES = ["targets", "target", "tgt", "trg", "outputs", "output"];
const LABEL_NAMES = ["label", "labels", "class", "category", "sentiment"];

export async function chooseColumns(
  path: string,
  flags: ColumnFlags,
  table: TableFlags,
): Promise<{ columns: Columns; assumption?: string }> {
  const named = Object.fromEntries(
    Object.entries(flags).filter(([, name]) => name !== undefined && !/^\d+$/.test(name)),
  );
  const { columns: names, hasHeader } = await describeTable(path, { ...table, columns: named });
  const indexOf = (name: string): number =>
    names.findIndex((other) => other.trim().toLowerCase() === name.trim().toLowerCase());
  /** Digits are a position from 0, unless the header has them as a name. */
  const given = (name: string | undefined): Column | undefined =>
    name !== undefined && /^\d+$/.test(name) && !(hasHeader && indexOf(name) >= 0) ? Number(name) : name;
  const present = (...wanted: string[]): string | undefined =>
    names[wanted.map(indexOf).find((index) => index >= 0) ?? -1];
  const position = (column: Column): number => (typeof column === "number" ? column : indexOf(column));
  /** In a table of two columns, the one that is left. */
  const besides = (column: Column): Column | undefined =>
    names.length === 2 ? (position(column) === 0 ? 1 : 0) : undefined;

  let inputs = given(flags.inputs);
  let targets = given(flags.targets);
  let label = given(flags.label);
  if (inputs !== undefined && (targets ?? label) !== undefined) {
    return { columns: targets === undefined ? { inputs, label: label! } : { inputs, targets } };
  }

  if (label !== undefined) {
    inputs = present("inputs") ?? besides(label);
  } else if (targets !== undefined) {
    inputs = position(targets) === indexOf("inputs") ? undefined : present("inputs");
  } else if (names.length === 1) {
    targets = inputs ?? 0;
    inputs = undefined;
  } else {
    const known = (all: string[]): string[] => (names.length === 2 ? all : all.slice(0, 1));
    inputs ??= present(...known(INPUT_NAMES));
    targets = present(...known(TARGET_NAMES));
    if (inputs !== undefined && targets !== undefined && position(inputs) === position(targets)) targets = undefined;
    label = targets === undefined && (inputs !== undefined || names.length === 2) ? present(...LABEL_NAMES) : undefined;
    inputs ??= besides(targets ?? label ?? 1);
    if (inputs !== undefined && label === undefined) targets ??= besides(inputs);
    if (inputs === undefined) targets = undefined;
  }

  /** By name where that is clear, as another file may have the columns in another order. */
  const byName = (column: Column): Column =>
    typeof column === "number" && hasHeader && names[column] && indexOf(names[column]) === column
      ? names[column]
      : column;
  const show = (column: Column): string =>
    hasHeader ? JSON.stringify(names[position(column)] ?? column) : String(column);
  const assumed = (columns: Columns, what: string): { columns: Columns; assumption: string } => ({
    columns: Object.fromEntries(Object.entries(columns).map(([key, column]) => [key, byName(column)])) as Columns,
    assumption:
      `${basename(path)}: assuming ${what}. To choose, pass --inputs_column with --targets_column or --label_column` +
      `${hasHeader && table.header === undefined ? "; if the first row is no header, --no-header" : ""}.`,
  });
  if (inputs !== undefined && label !== undefined) {
    return assumed({ inputs, label }, `column ${show(inputs)} is the inputs and column ${show(label)} the class`);
  }
  if (inputs !== undefined && targets !== undefined) {
    return assumed({ inputs, targets }, `column ${show(inputs)} is the inputs and column ${show(targets)} the targets`);
  }
  if (targets !== undefined) return assumed({ targets }, `column ${show(targets)} is text for a language model`);
  throw new InputError(
    { file: path },
    `it is not clear which columns to use. There are: ${names.map((name) => JSON.stringify(name)).join(", ")}. Pass ` +
      "--inputs_column with --targets_column or --label_column, or --targets_column alone for a language model.",
  );
}
