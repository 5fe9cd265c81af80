// Finds the header among the first rows of CSV or TSV, below any title, or finds that there is none.
import { foldName } from "../columns.js";

/** One of the first rows that are not empty. */
export interface SampleRow {
  cells: string[];
  /** What the scanner knows about each cell. */
  flags: number[];
  hasBadQuote: boolean;
  /** Whether it is a proper row only if `\"` is a quote. */
  needsBackslashes: boolean;
  /** The row's first byte and the next row's. */
  start: number;
  end: number;
  /** The row's first line and the next row's. */
  line: number;
  nextLine: number;
}

export const MAX_TITLE_ROWS = 20;
const SENTENCE_END = /[.!?。！？]$/;

/** The most common count of cells; on a tie, the one that comes first, except that 1 comes last. */
export function usualCount(rows: readonly SampleRow[]): number {
  const tally = new Map<number, number>();
  for (const { cells } of rows) tally.set(cells.length, (tally.get(cells.length) ?? 0) + 1);
  return [...tally].sort((a, b) => b[1] - a[1] || Number(a[0] === 1) - Number(b[0] === 1))[0]?.[0] ?? 0;
}

/** The index of the row that has all of `names`, or -1. */
export function rowWithNames(rows: readonly SampleRow[], names: readonly string[]): number {
  if (names.length === 0) return -1;
  const matches = rows.slice(0, MAX_TITLE_ROWS + 1).flatMap(({ cells }, index) => {
    const folded = cells.map(foldName);
    return names.every((name) => folded.includes(foldName(name))) ? [index] : [];
  });
  // A title may be just the name of a column.
  const count = usualCount(rows);
  return matches.find((index) => rows[index].cells.length === count) ?? matches[0] ?? -1;
}

/** The count of rows at the top that could be a title or notes, in a table of `count` cells a row. */
export function titleRows(rows: readonly SampleRow[], count: number): number {
  const lastGap = rows
    .slice(0, MAX_TITLE_ROWS + 1)
    .findLastIndex((row, index) => index > 0 && row.line > rows[index - 1].nextLine);
  const first = rows.findIndex(({ cells }, index) => {
    const isNote = /^#.|:$/.test(cells[0]) || (index < lastGap && cells.length !== count);
    return count === 1 || (!isNote && cells.filter(Boolean).length > 1);
  });
  return first < 0 || first > MAX_TITLE_ROWS ? 0 : first;
}

/** The index of the header, or -1. With `isCertain`, there is one, however it looks. */
export function guessHeader(rows: readonly SampleRow[], isCertain: boolean): number {
  const first = titleRows(rows, usualCount(rows.slice(-Math.ceil(rows.length / 2))));
  if (isCertain || looksLikeHeader(rows[first].cells, rows.slice(first + 1))) return first;
  // Below a title that cannot be a row, short cells are enough.
  const isShort = (cell: string): boolean => wordCount(cell) <= 3 && !isNumber(cell) && !SENTENCE_END.test(cell);
  const isTitled = first > 0 && rows[0].cells.length < rows[first].cells.length && !isUsualName(rows[0].cells[0]);
  if (isTitled && rows[first].cells.every(isShort)) return first;
  // pandas leaves its index column unnamed, so the header of a single column looks like a title.
  return first > 0 && rows[0].cells[0] === "" && looksLikeHeader(rows[0].cells, rows.slice(1)) ? 0 : -1;
}

const COLUMN_WORDS = new Set(
  `input output source target src tgt trg text sentence sent label class category id idx index question answer prompt
  completion response reply query context title body content summary article document review sentiment score rating
  translation original reference hypothesis premise word term definition description name comment message tweet tag
  topic intent language lang column col field key value left right from to before after front back
  instruction phrase english german french spanish italian portuguese dutch russian polish czech swedish danish finnish
  turkish greek arabic hebrew hindi chinese japanese korean vietnamese romanian ukrainian deutsch englisch français
  anglais español inglés quelle ziel frage antwort`.split(/\s+/),
);

function isNumber(cell: string): boolean {
  return /^[-+]?[\d.,]*\d(e[-+]?\d+)?$/i.test(cell.slice(0, 40));
}

function wordCount(cell: string): number {
  return cell.split(/\s+/, 100).length;
}

export function isUsualName(cell: string): boolean {
  const words =
    cell
      .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
      .toLowerCase()
      .match(/\p{L}+/gu) ?? [];
  const isUsual = (word: string): boolean => COLUMN_WORDS.has(word) || COLUMN_WORDS.has(word.replace(/s$/, ""));
  return /^\w+_\w+$/.test(cell) || (words.length > 0 && words.every(isUsual));
}

/** In doubt this says no: a header taken for an example loses nothing. */
function looksLikeHeader(cells: readonly string[], body: readonly SampleRow[]): boolean {
  if (cells.length > 1 && cells.every((cell, index) => cell === String(index))) return true;
  const columns = cells
    .map((name, index) => ({ name, values: body.map((row) => row.cells[index]).filter(Boolean) }))
    .filter(({ name }) => name !== "");
  const share = (values: string[], test: (value: string) => boolean): number =>
    values.filter(test).length / (values.length || 1);
  const shape = (cell: string): string => cell.replace(/\d+/g, "0");

  if (columns.some(({ name }) => name.length > 60 || wordCount(name) > 5 || isNumber(name))) return false;
  // A class comes again further down, and so does the pattern of "item 1", "item 2".
  if (columns.some(({ name, values }) => share(values, (value) => shape(value) === shape(name)) > 0.2)) return false;
  if (columns.some(({ values }) => share(values, isNumber) > 0.9)) return true;
  if (columns.some(({ name }) => SENTENCE_END.test(name))) return false;
  if (2 * columns.filter(({ name }) => isUsualName(name)).length >= columns.length) return true;
  // Language codes, or "a" and "b".
  if (columns.every(({ name }) => /^([a-z]{1,2}|[A-Z]{1,2})(-[A-Za-z]{2,4})?$/.test(name))) {
    return !columns.every(({ values }) => share(values, (value) => value.length <= 2) > 0.5);
  }
  const standsOut = ({ name, values }: (typeof columns)[number]): boolean =>
    share(values, (value) => wordCount(value) > wordCount(name)) > 0.7;
  if (columns.length > 2) return columns.some(standsOut) && columns.every(({ name }) => wordCount(name) <= 3);
  // Pairs often begin with a greeting such as "Hello" and "Hallo", which is capitalised.
  return columns.some(standsOut) && columns.every(({ name }) => /^\p{Ll}[\p{L}\d.-]*$/u.test(name));
}
