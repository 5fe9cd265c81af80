// Fills in the columns that the flags leave open.
import type { ColumnChoice, ColumnRoles } from "../description.js";
import type { Columns } from "../shapes/shape.js";
import { candidatesOf, guessAll, guessAnswer, guessInputs, type Candidate, type Guess } from "./guess.js";
import { columnsInUse, positionOf } from "./in-use.js";
import { isClassName } from "./names.js";

function hasInputs({ columns, templates }: ColumnChoice): boolean {
  return (columns.inputs ?? templates.inputs) !== undefined;
}

function hasTargets({ columns, templates }: ColumnChoice): boolean {
  return (columns.targets ?? templates.targets) !== undefined;
}

export function isComplete(given: ColumnChoice): boolean {
  if (given.columns.messages !== undefined) return true;
  return hasInputs(given) && (hasTargets(given) || given.columns.label !== undefined);
}

/** The given columns and the missing ones, or undefined if those are not clear. */
export function completeColumns(table: Columns, given: ColumnChoice): ColumnRoles | undefined {
  // The one column of a table can only be a language model's text.
  const isOnlyColumn = table.names.length === 1 && !table.partitions?.some(isClassName);
  if (isOnlyColumn && given.columns.inputs !== undefined) return { targets: given.columns.inputs };
  const missing = table.usual ? usualColumns(table.usual, given) : guessedColumns(table, given);
  return missing && { ...missing, ...given.columns };
}

function guessedColumns(table: Columns, given: ColumnChoice): ColumnRoles | undefined {
  const used = columnsInUse(given).map((column) => positionOf(table, column));
  const rest = candidatesOf(table).filter(({ position }) => !used.includes(position));
  if (hasTargets(given)) return positionsOf({ inputs: rest.find(({ name }) => name === "inputs") });
  if (given.columns.label !== undefined) {
    const inputs = guessInputs(rest);
    return inputs && positionsOf({ inputs });
  }

  // A folder such as `label=pos` is the class of texts that have no other answer.
  const label = table.partitions?.find(isClassName);
  if (hasInputs(given)) return positionsOf(guessAnswer(rest)) ?? (label === undefined ? undefined : { label });
  const guess = positionsOf(guessAll(rest));
  const isLanguageModel = guess !== undefined && guess.inputs === undefined;
  return isLanguageModel && label !== undefined ? { inputs: guess.targets, label } : guess;
}

function positionsOf(guess: Guess | undefined): ColumnRoles | undefined {
  if (!guess) return undefined;
  const entries = Object.entries(guess) as [string, Candidate | undefined][];
  return Object.fromEntries(entries.map(([role, candidate]) => [role, candidate?.position]));
}

/** For a shape whose columns have a usual use, such as the two languages of a translation memory. */
function usualColumns(usual: ColumnRoles, given: ColumnChoice): ColumnRoles | undefined {
  const used = columnsInUse(given);
  if (used.length === 0) return usual;
  const { inputs, targets, label } = usual;
  const isFree = (column: ColumnRoles["inputs"]): boolean => column !== undefined && !used.includes(column);
  if (hasInputs(given)) {
    if (isFree(targets ?? label)) return { targets, label };
    // The usual targets are the inputs now, so the two change places.
    return isFree(inputs) && targets !== undefined ? { targets: inputs } : undefined;
  }
  if (!hasTargets(given)) return isFree(inputs) ? { inputs } : undefined;
  // As in a table, targets alone make a language model, unless they are only an answer to the inputs.
  const isAnswer = inputs === "inputs" || used.some((column) => isClassName(String(column)));
  return isFree(inputs) && isAnswer ? { inputs } : {};
}
