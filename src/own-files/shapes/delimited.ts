// Whether a file that passes for plain text is a table. Prose has commas, semicolons and even tabs, so this asks for
// what prose does not have: the same count of them on every line, with no space after them.
import { isUsualName } from "../../sources/tables/csv/header.js";
import { profileColumn } from "../columns/profile.js";
import { shareOf, type TextSample } from "./text-sample.js";

/** Real tables have a few broken rows, which their reader will name. */
const BROKEN_SHARE = 0.02;
const TITLE_LINES = 2;
/** Fewer lines than this could be alike by chance. */
const FEWEST_ROWS = { "\t": 2, "|": 4, ";": 4, ",": 6 };

type Delimiter = keyof typeof FEWEST_ROWS;

/** What stands between the cells, or undefined if the text is no table. */
export function delimiterOf(sample: TextSample): Delimiter | undefined {
  // Verse and drama have empty lines between their stanzas and speeches.
  const inner = sample.lines.slice(0, sample.lines.findLastIndex((line) => line.trim() !== "") + 1);
  const emptyLines = inner.length - sample.filled.length;
  if (emptyLines > Math.max(1, 0.1 * inner.length)) return undefined;
  const delimiters = Object.keys(FEWEST_ROWS) as Delimiter[];
  return delimiters.find((delimiter) => isTable(sample.filled, delimiter));
}

function isTable(lines: readonly string[], delimiter: Delimiter): boolean {
  if (lines.length < 2 || shareOf(lines, (line) => line.includes(delimiter)) < 0.5) return false;
  const rows = lines.map((line) => cellsOf(line, delimiter));
  const widths = rows.map((cells) => cells.length).sort((a, b) => a - b);
  const width = widths[Math.floor(widths.length / 2)];
  const alike = rows.filter((cells) => cells.length === width);
  if (width < 2) return false;
  if (isHeader(alike[0]) && alike.length >= Math.max(2, 0.7 * rows.length)) return true;
  // Even a short table may have a title, but only tabs are rare enough in prose to allow for one.
  const allowed = delimiter === "\t" && alike.length >= 6 ? TITLE_LINES : 0;
  const unlike = rows.length - alike.length;
  if (alike.length < FEWEST_ROWS[delimiter] || unlike > Math.max(allowed, BROKEN_SHARE * rows.length)) return false;

  const columns = alike[0].map((_, index) => alike.map((cells) => cells[index]));
  const isFilled = (cells: string[]): boolean => shareOf(cells, (cell) => cell.trim() !== "") >= 0.9;
  // A tab at the start of every line is indentation, and a semicolon at the end of every line is code.
  if (!isFilled(columns[0]) || !columns.slice(1).some(isFilled)) return false;
  if (delimiter === "\t") return true;
  if (columns.slice(1).some((cells) => shareOf(cells, (cell) => cell.startsWith(" ")) > 0.1)) return false;
  if (delimiter !== ",") return true;
  // Chinese verse has a comma in the middle of each line and no spaces, so a comma needs a column that is no text.
  const roles = columns.map((cells) => profileColumn(undefined, cells).role);
  return roles.includes("text") && roles.some((role) => role === "class" || role === "metadata");
}

function isHeader(cells: readonly string[]): boolean {
  return cells.every((cell) => cell.length < 40 && /^\S+$/.test(cell) && /\w$/.test(cell) && isUsualName(cell));
}

/** Quotes around a cell may hold the delimiter, except between tabs, where they are usually text. */
function cellsOf(line: string, delimiter: Delimiter): string[] {
  if (delimiter === "\t" || !line.includes('"')) return line.split(delimiter);
  const cells: string[] = [];
  let isInQuotes = false;
  for (const piece of line.split(delimiter)) {
    const isQuoted: boolean = isInQuotes || piece.startsWith('"');
    const text: string = isQuoted ? piece.replaceAll('"', "") : piece;
    if (isInQuotes) cells[cells.length - 1] += delimiter + text;
    else cells.push(text);
    const hasOddQuotes = (piece.length - text.length) % 2 === 1;
    isInQuotes = isInQuotes !== hasOddQuotes;
  }
  return cells;
}
