// What the user is told about the columns: the reading that was taken, and the flags for the next most likely one.
import type { Column } from "../../sources/tables/columns.js";
import { showValue } from "../../support/format.js";
import type { ColumnChoice } from "../description.js";
import type { Columns } from "../shapes/shape.js";
import { shortList, showFlag, showName } from "../wording.js";
import { candidatesOf, usable } from "./guess.js";
import { columnsInUse, positionOf } from "./in-use.js";

const MOST_LISTED_COLUMNS = 10;
const LONGEST_NAME_IN_A_FLAG = 40;

export function assumptionAbout(
  file: string,
  table: Columns,
  choice: ColumnChoice,
  further: readonly Column[],
): string {
  const { inputs, targets, label } = choice.columns;
  const show = (column: Column): string => `column ${showColumn(table, column)}`;
  const isLanguageModel = inputs === undefined && !choice.templates.inputs;
  const uses: string[] = [];
  if (inputs !== undefined) uses.push(`${show(inputs)} is the inputs`);
  const verb = uses.length > 0 ? "" : " is";
  if (label !== undefined) uses.push(`${show(label)}${verb} the class`);
  if (targets !== undefined)
    uses.push(`${show(targets)}${verb} ${isLanguageModel ? "text for a language model" : "the targets"}`);

  const sentences = [`${showName(file)}: assuming ${uses.join(" and ")}.`];
  const used = [...columnsInUse(choice), ...further].map((column) => positionOf(table, column));
  const unused = [...table.names.keys()].filter((position) => !used.includes(position));
  if (unused.length > 0)
    sentences.push(`Not used: ${shortList(unused.map((position) => showColumn(table, position)))}.`);
  sentences.push(...otherReading(table, choice, unused));
  sentences.push(...nestedRecords(table));
  if (table.isHeaderGuessed) sentences.push("If the first row is no header, pass --no-header.");
  return sentences.join(" ");
}

function otherReading(table: Columns, { columns, templates }: ColumnChoice, unused: readonly number[]): string[] {
  const { inputs, targets, label } = columns;
  const pass = (purpose: string, roles: Record<string, Column | undefined>): string[] => {
    const flags = Object.entries(roles)
      .filter((entry): entry is [string, Column] => entry[1] !== undefined)
      .map(([role, column]) => showFlag(`${role}_column`, nameInFlag(table, column)));
    return [`${purpose}, pass ${flags.join(" ")}.`];
  };
  const candidates = candidatesOf(table);
  if (label !== undefined) return pass("For the class as a text to write", { inputs, targets: label });
  if (targets === undefined || templates.inputs) return [];
  if (inputs !== undefined) {
    const couldBeClass = candidates[positionOf(table, targets)]?.role === "class";
    if (couldBeClass) return pass("For classes", { inputs, label: targets });
    return pass("For the other way round", { inputs: targets, targets: inputs });
  }
  const others = unused.map((position) => candidates[position]);
  const couldBeClass = others.find(({ role }) => role === "class");
  if (couldBeClass) return pass("For classes", { inputs: targets, label: couldBeClass.position });
  const other = usable(others).find(({ role }) => role === "text") ?? (others.length === 1 ? others[0] : undefined);
  return other ? pass("For text to text", { inputs: other.position, targets }) : [];
}

/** The rest of an error's sentence, after the file's name. */
export function unclearColumns(table: Columns, given: ColumnChoice): string {
  const names = [...table.names, ...(table.partitions ?? [])].map(showValue);
  const listed = names.length > MOST_LISTED_COLUMNS ? shortList(names, MOST_LISTED_COLUMNS) : names.join(", ");
  const sentences = [
    `it is not clear which columns to use. There are: ${listed}.`,
    given.templates.inputs
      ? "With --inputs_template, pass --targets_column, --targets_template or --label_column; or --targets_template alone for a language model."
      : "Pass --inputs_column with --targets_column or --label_column, or --targets_column alone for a language model.",
  ];
  const texts = usable(candidatesOf(table)).filter(({ role }) => role === "text");
  if (texts.length > 1 && !given.templates.inputs) {
    const fields = texts.slice(0, 2).map(({ position }) => `{${nameInFlag(table, position)}}`);
    sentences.push(`To join columns, pass a template such as ${showFlag("inputs_template", fields.join(" "))}.`);
  }
  return [...sentences, ...nestedRecords(table)].join(" ");
}

/** In JSON such as SQuAD's, the records lie in a list inside those that were found. */
function nestedRecords({ names, firstRows, mayHaveNestedRecords }: Columns): string[] {
  const list = names.find((_, position) => /^\[\s*\{/.test(firstRows[0]?.[position] ?? ""));
  if (!mayHaveNestedRecords || list === undefined) return [];
  return [`If the records are inside ${showValue(list)}, give the path to them with --records, as in data.*.items.*.`];
}

function showColumn(table: Columns, column: Column): string {
  const name = table.names[positionOf(table, column)];
  if (name === undefined) return showValue(column);
  return table.hasHeader && name !== "" ? showValue(name) : String(positionOf(table, column));
}

/** A column's position stands in for a name that would be hard to type. */
function nameInFlag(table: Columns, column: Column): Column {
  const position = positionOf(table, column);
  if (position < 0) return column;
  const name = table.names[position];
  const isEasy = name.length <= LONGEST_NAME_IN_A_FLAG && /^[^\p{C}{}]+$/u.test(name);
  return isEasy && positionOf(table, name) === position ? name : position;
}
