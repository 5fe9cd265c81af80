// The column of conversations, for a chat model.
import type { Column } from "../../sources/tables/columns.js";
import { InputError, UsageError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";
import { givenIn, type OwnFilesFlags } from "../flags.js";
import type { FileSet } from "../shapes/file-set.js";
import type { Columns } from "../shapes/shape.js";
import { shapeOf } from "../shapes/shapes.js";
import { shareOf } from "../shapes/text-sample.js";
import { showFlag, showName } from "../wording.js";
import { positionOf } from "./in-use.js";

const CHAT_NAMES = ["messages", "conversations"];

export function refuseChatOutsideTables(files: FileSet, flags: OwnFilesFlags): void {
  if (flags.columns.messages === undefined || files.shape === "table") return;
  throw new UsageError(`--messages_column is for tables, and these files are read as ${shapeOf(files).name}.`);
}

/** What the flags leave open about a table that has conversations in it. */
export interface ChatGuess {
  /** Set if the table is read as chat, which takes a model's tokenizer. */
  column?: Column;
  /** The reading that was taken, or else how to get it. */
  note: string;
}

export function guessChat(files: FileSet, table: Columns, flags: OwnFilesFlags): ChatGuess | undefined {
  if (files.shape !== "table" || givenIn(flags.columns).length + givenIn(flags.templates).length > 0) return undefined;
  const position = CHAT_NAMES.map((name) => positionOf(table, name)).find((each) => holdsConversations(table, each));
  if (position === undefined) return undefined;
  const column = table.names[position];
  if (!flags.hasTokenizer) {
    const flag = showFlag("messages_column", column);
    return { note: `To read the column ${showValue(column)} as chat, pass ${flag} and a chat model's --tokenizer.` };
  }
  const note =
    `${showName(files.paths[0])}: assuming column ${showValue(column)} is conversations for a chat model. For ` +
    "another reading, pass --inputs_column or --targets_column.";
  return { column, note };
}

/** A list is no text, so a reading that takes one as text cannot work. In CSV, a list is text like any other. */
export function refuseConversationsAsText(file: string, table: Columns, used: Column[], { note }: ChatGuess): void {
  const isUsed = used.some((column) => holdsConversations(table, positionOf(table, column)));
  if (isUsed && !table.hasOnlyTexts) throw new InputError({ file }, `it holds conversations. ${note}`);
}

function holdsConversations({ firstRows }: Columns, position: number): boolean {
  const cells = firstRows.map((row) => row[position] ?? "").filter((cell) => cell !== "");
  return shareOf(cells, isConversation) > 0.5;
}

function isConversation(cell: string): boolean {
  try {
    const messages: unknown = JSON.parse(cell);
    return Array.isArray(messages) && typeof (messages[0].role ?? messages[0].from) === "string";
  } catch {
    return false;
  }
}
