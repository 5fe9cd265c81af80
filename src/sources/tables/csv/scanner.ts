// Finds the cells of CSV and TSV in UTF-8 bytes, without making strings. It is written by hand because csv-parse took
// 4.8 times the CPU time on 50 MB of sentence pairs, and its strings would still have to become bytes again. A property
// test holds the two equal.
import { CR, LF, trimmedEnd, trimmedStart } from "../../text/utf8.js";

export const TAB = 0x09;
const SPACE = 0x20;
export const QUOTE = 0x22;
const BACKSLASH = 0x5c;

export const BACKSLASH_NOTICE = 'writes a quote inside a cell as \\", which was read as a quote.';

export interface Dialect {
  /** A byte, or -1 in a table of one column. */
  delimiter: number;
  /**
   * Which cells are taken as quoted. Many TSV files know no quoting, and have texts that start and end with `"`; so
   * "needed" takes only those that could not be written otherwise, with a tab, a line break or a doubled quote.
   */
  quoting: "all" | "needed" | "none";
  /** Whether a lone `\r` ends a row, as `\n` always does. */
  endsAtReturn: boolean;
  /** Whether `\"` in quotes is a quote, and `\\` a backslash, as R and Spark write them. */
  escapesWithBackslash?: boolean;
  /** Whether a quoted cell is taken as one even if its lines look like rows. */
  trustsQuotes?: boolean;
}

// What is known about a cell, as bits.
export const QUOTED = 1;
/** It has a `\r` or a doubled quote, so its text is not just a range of the bytes. */
const ESCAPED = 2;
/** It has what only quoting allows. */
export const NEEDS_QUOTES = 4;
/** A backslash in it escapes a quote or a backslash. */
const BACKSLASHED = 8;

/** A quoted cell of this many lines that all look like rows is taken for the work of a stray quote. */
const JOINED_LINES = 4;

/** What `scan` returns when the row may go on past the bytes at hand. */
export const INCOMPLETE = -1;

/** Holds one row at a time. */
export class RowScanner {
  /** The count of cells. */
  count = 0;
  /** The count of lines that the row takes. */
  lines = 0;
  /** Set if a quote is not closed where a cell ends. The row then ends with the line on which that quote opens. */
  hasBadQuote = false;
  /** Set if the row had to be read with backslashes as escapes, or if its lines look like rows of their own. */
  oddity: "backslashes" | "joined rows" | undefined;
  readonly starts: number[] = [];
  readonly ends: number[] = [];
  readonly flags: number[] = [];

  /** `width` is the count of columns, if known. */
  constructor(
    readonly dialect: Dialect,
    private readonly width?: number,
  ) {}

  /** Reads the row at `start`, and returns where the next one starts. `isLast` says that no bytes follow these. */
  scan(bytes: Buffer, start: number, isLast: boolean): number {
    const { delimiter, quoting, trustsQuotes } = this.dialect;
    this.oddity = undefined;
    if (quoting === "none") return this.scanCells(bytes, start, isLast, "text");
    const end = this.scanWithQuotes(bytes, start, isLast);
    if (end === INCOMPLETE) return end;
    if (delimiter === TAB) {
      // In TSV, quotes that do not make a proper row are text. So are those that would join lines that are rows already.
      if (this.isProper && (this.lines === 1 || !this.areRows(bytes, start, end))) return end;
      this.oddity = undefined;
      return this.scanCells(bytes, start, isLast, "text");
    }
    if (this.lines === 1 || this.hasBadQuote || trustsQuotes || !this.lookLikeRows(bytes, start, end)) return end;
    this.oddity = "joined rows";
    if (this.lines < JOINED_LINES) return end;
    const lineEnd = this.scanCells(bytes, start, isLast, "text");
    this.hasBadQuote = true;
    return lineEnd;
  }

  private get isProper(): boolean {
    return !this.hasBadQuote && this.count >= (this.width ?? 0);
  }

  /** A row that is broken by the usual rules gets a second chance, if its first line has a `\"` in it. */
  private scanWithQuotes(bytes: Buffer, start: number, isLast: boolean): number {
    if (this.dialect.escapesWithBackslash) return this.scanCells(bytes, start, isLast, "backslashed");
    const end = this.scanCells(bytes, start, isLast, "doubled");
    if (end === INCOMPLETE || !this.hasBadQuote || !bytes.subarray(start, end).includes('\\"')) return end;
    const otherEnd = this.scanCells(bytes, start, isLast, "backslashed");
    if (otherEnd === INCOMPLETE) return otherEnd;
    if (!this.isProper) return this.scanCells(bytes, start, isLast, "doubled");
    this.oddity = "backslashes";
    return otherEnd;
  }

  /**
   * Whether the first line from `start` to `end`, and nearly all the others, have a row's count of delimiters. Prose has
   * a space after a comma, so a line with such a space does not count.
   */
  private lookLikeRows(bytes: Buffer, start: number, end: number): boolean {
    const { delimiter, endsAtReturn } = this.dialect;
    if (this.width === undefined || this.width < 2) return false;
    let allowedMisses = Math.floor(this.lines / 5);
    let delimiters = 0;
    let isProse = false;
    let isFirstLine = true;
    for (let at = start; at < end; at++) {
      const byte = bytes[at];
      if (byte === delimiter) {
        delimiters++;
        isProse ||= bytes[at + 1] === SPACE || (this.width === 2 && bytes[at + 1] < SPACE);
      }
      const isLineEnd = byte === LF || (byte === CR && endsAtReturn && bytes[at + 1] !== LF);
      if (!isLineEnd && at < end - 1) continue;
      if (isProse || delimiters !== this.width - 1) allowedMisses -= isFirstLine ? Infinity : 1;
      if (allowedMisses < 0) return false;
      delimiters = 0;
      isProse = false;
      isFirstLine = false;
    }
    return true;
  }

  /** Whether each line from `start` to `end` has as many tabs as a row has. */
  private areRows(bytes: Buffer, start: number, end: number): boolean {
    const plain = new RowScanner({ ...this.dialect, quoting: "none" });
    const lines = bytes.subarray(start, end);
    let width = this.width;
    for (let at = 0; at < lines.length;) {
      at = plain.scan(lines, at, true);
      if (plain.isEmpty(lines)) continue;
      width ??= plain.count;
      if (plain.count < 2 || plain.count < width) return false;
    }
    return true;
  }

  private scanCells(bytes: Buffer, at: number, isLast: boolean, quotes: "text" | "doubled" | "backslashed"): number {
    let hasQuoting = quotes !== "text";
    const { starts, ends, flags } = this;
    const { delimiter, endsAtReturn, quoting } = this.dialect;
    const { length } = bytes;
    this.lines = 1;
    this.hasBadQuote = false;
    for (let cell = 0; ; cell++, at++) {
      const cellStart = at;
      while (at < length && bytes[at] === SPACE && delimiter !== SPACE) at++;
      const start = at;
      let isPlain = true;
      if (hasQuoting && at < length && bytes[at] === QUOTE) {
        const { lines } = this;
        at = this.scanQuoted(bytes, cell, start, isLast, quotes === "backslashed");
        if (at === INCOMPLETE) return INCOMPLETE;
        // Stray quotes could chain any number of lines into one row.
        if (this.lines > lines && cell >= (this.width ?? 1000)) this.hasBadQuote = true;
        if (this.hasBadQuote) this.lines = lines;
        isPlain = this.hasBadQuote || (quoting === "needed" && !(flags[cell] & NEEDS_QUOTES));
        hasQuoting = !this.hasBadQuote;
      }
      if (isPlain) {
        let firstReturn = length;
        for (at = start; at < length; at++) {
          const byte = bytes[at];
          if (byte === delimiter) break;
          if (byte > CR) continue;
          if (byte === LF || (byte === CR && endsAtReturn)) break;
          if (byte === CR && firstReturn === length) firstReturn = at;
        }
        starts[cell] = cellStart;
        // The `\r` of a CRLF is no part of the last cell.
        ends[cell] = firstReturn < at && bytes[at - 1] === CR && bytes[at] !== delimiter ? at - 1 : at;
        flags[cell] = firstReturn < ends[cell] ? ESCAPED : 0;
      }
      if (at < length && bytes[at] === delimiter) continue;

      this.count = cell + 1;
      if (at + (bytes[at] === CR ? 1 : 0) >= length) return isLast ? length : INCOMPLETE;
      return at + (bytes[at] === CR && bytes[at + 1] === LF ? 2 : 1);
    }
  }

  /** Reads the cell whose opening quote is at `start`, and returns where the delimiter or line end after it is. */
  private scanQuoted(bytes: Buffer, cell: number, start: number, isLast: boolean, hasBackslashes: boolean): number {
    const { delimiter, endsAtReturn } = this.dialect;
    const { length } = bytes;
    let flags = QUOTED;
    let at = start + 1;
    for (; at < length; at++) {
      const byte = bytes[at];
      if (byte === QUOTE) {
        if (at + 1 === length || bytes[at + 1] !== QUOTE) break;
        flags |= ESCAPED | NEEDS_QUOTES;
        at++;
      } else if (hasBackslashes && isEscape(bytes, at)) {
        flags |= ESCAPED | NEEDS_QUOTES | BACKSLASHED;
        at++;
      } else if (byte <= CR) {
        if (byte === TAB || byte === LF || byte === CR) flags |= NEEDS_QUOTES;
        if (byte === CR) flags |= ESCAPED;
        if (byte === LF || (byte === CR && endsAtReturn && bytes[at + 1] !== LF)) this.lines++;
      }
    }
    this.starts[cell] = start + 1;
    this.ends[cell] = at;
    this.flags[cell] = flags;
    const isClosed = at < length;
    for (at++; at < length; at++) {
      const byte = bytes[at];
      if (byte === delimiter || byte === LF || (byte === CR && endsAtReturn)) return at;
      if (byte !== SPACE && byte !== TAB && byte !== CR) break;
    }
    if (at >= length && !isLast) return INCOMPLETE;
    this.hasBadQuote = !isClosed || at < length;
    return length;
  }

  /** Whether all cells from `first` on are empty or white space. */
  isEmpty(bytes: Buffer, first = 0): boolean {
    for (let cell = first; cell < this.count; cell++) {
      if (trimmedStart(bytes, this.starts[cell], this.ends[cell]) < this.ends[cell]) return false;
    }
    return true;
  }

  /** Makes the range of a cell its text, by rewriting it in place if need be. */
  unescapeCell(bytes: Buffer, cell: number, keepsReturns: boolean): void {
    const flags = this.flags[cell];
    if (!(flags & ESCAPED) || (keepsReturns && !(flags & QUOTED))) return;
    this.ends[cell] = unescape(bytes, this.starts[cell], this.ends[cell], flags);
    this.flags[cell] &= ~ESCAPED;
  }

  /** The cells' texts, trimmed. The bytes are left as they are. */
  texts(bytes: Buffer): string[] {
    return Array.from({ length: this.count }, (_, cell) => {
      const start = trimmedStart(bytes, this.starts[cell], this.ends[cell]);
      const end = trimmedEnd(bytes, start, this.ends[cell]);
      if (!(this.flags[cell] & ESCAPED)) return bytes.toString("utf8", start, end);
      const copy = Buffer.from(bytes.subarray(start, end));
      return copy.toString("utf8", 0, unescape(copy, 0, copy.length, this.flags[cell]));
    });
  }
}

function isEscape(bytes: Buffer, at: number): boolean {
  return bytes[at] === BACKSLASH && (bytes[at + 1] === QUOTE || bytes[at + 1] === BACKSLASH);
}

/** In quotes, `""` is a quote and every line break is `\n`. Outside them a `\r` is dropped, as it is in a line. */
function unescape(bytes: Buffer, start: number, end: number, flags: number): number {
  const isQuoted = (flags & QUOTED) !== 0;
  let kept = start;
  for (let at = start; at < end; at++) {
    // Of two bytes that stand for one, the second is that one.
    if (isQuoted && (bytes[at] === QUOTE || (flags & BACKSLASHED && isEscape(bytes, at)))) at++;
    if (bytes[at] !== CR) bytes[kept++] = bytes[at];
    else if (isQuoted && bytes[at + 1] !== LF) bytes[kept++] = LF;
  }
  return kept;
}
