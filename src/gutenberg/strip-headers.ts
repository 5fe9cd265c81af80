// A Project Gutenberg file is laid out like this, and any part but the book may be missing:
//
//   header        ends with "*** START OF ...", or until 2003 with the last line of the "small print"
//   preamble      who made the file, and notes on its other formats
//   the book      in some editions with a copyright notice between chapters
//   sign-off      "End of Project Gutenberg's ..."
//   footer        begins with "*** END OF ...", and holds the licence
//
// Blank lines around the book stay, because users skip lines by number.
import { UsageError } from "../support/errors.js";
import { formatCount, showValue } from "../support/format.js";
import { currentSession, isInSession } from "../support/session.js";
import { CREDIT, removeNotes } from "./notes.js";
import { type Span, findLine, isBlank, paragraphAfter, paragraphBefore, unwrap } from "./paragraphs.js";

/** The options of `stripHeaders`. */
export interface StripOptions {
  /** Also removes producers' credits and transcribers' notes. Default: false. */
  removeNotes?: boolean;
  /**
   * Told if so much was removed that a part of the book may have gone. Default: the running job reports it, or else
   * `process.emitWarning`.
   */
  onWarning?: (message: string) => void;
}

const START = /^\s*\*{3}\s*START OF (?:TH(?:E|IS) )?(?:COPYRIGHTED )?PROJECT GUTENBERG/i;
const END = /^\s*\*{3}\s*(?:END OF (?:TH(?:E|IS) )?(?:COPYRIGHTED )?PROJECT GUTENBERG|START: FULL LICENSE)/i;
const CLOSING_STARS = /^(?!\W*END OF).*\*\s*$/i;
const SMALL_PRINT_START = /^[\s*]*START[\s*]+THE SMALL PRINT/;
const SMALL_PRINT_END = /^[\s*]*END[\s*]+THE SMALL PRINT|^\s*\["Small Print" V/;
const SIGN_OFF = new RegExp(
  String.raw`^[\s*]*(?:(?:the )?end|ende|fin)(?: (?:of|the|this|dieses|des|de|du|ce|le))* ` +
    String.raw`(?:(?:copyrighted )?proje[ck]?t gutenberg|e-?text\b)`,
  "i",
);

/** Lines that continue a credit, by naming the team, an address or the source of the scans. */
const MORE_CREDIT = /Project Gutenberg|^\s*Distributed Proofread|https?:|www\.|\w@\w|Internet Archive|\)\.?\s*$/;
const ABOUT_THE_FILE = [
  /^(?:\w+ )?note: .*Project Gutenberg/i,
  /^\W*(?:The )?Project Gutenberg(?:'s)? E-?(?:text|book),? of /i,
  /^(?:We thank|Nous remercions) .*\bimages?\b.*www/,
];

/** The small print takes up to 400 lines. One that ends much later than that is not in a header. */
const LONGEST_HEADER = 600;
const LONGEST_NOTICE = 20;
const LONGEST_TITLE = 4;
/** A header and a licence come to about 20,000 characters. */
const LONGEST_BOILERPLATE = 30_000;
const SHORTEST_BOILERPLATE = 500;

/**
 * The text of a book without Project Gutenberg's header, footer and licence notices. Lines end with `\n`. A text with
 * none of these keeps every line.
 */
export function stripHeaders(text: string, options: StripOptions = {}): string {
  if (typeof text !== "string") {
    throw new UsageError(`stripHeaders takes a book's text, such as await loadEtext(11), not ${showValue(text)}.`);
  }
  let lines = text.replace(/^\ufeff/, "").split(/\r*\n|\r/);
  const ending = lines.at(-1) === "" ? "\n" : "";
  if (ending) lines.pop();
  const lastLine = lines.length;

  const books: string[][] = [];
  let reachesTheEnd: boolean;
  // Several files may have been joined into one.
  for (let more = true; more;) {
    const start = bookStart(lines);
    const footer = footerStart(lines, start);
    const end = Math.max(start, beforeSignOffs(lines, footer));
    const book = withoutNotices(lines.slice(start, end));
    books.push(options.removeNotes ? removeNotes(book) : book);
    reachesTheEnd = end === lastLine;
    const next = findLine(lines, START, footer);
    more = next !== undefined;
    lines = lines.slice(next);
  }
  const kept = books.flat();
  const stripped = kept.length === 0 ? "" : kept.join("\n") + (reachesTheEnd! ? ending : "\n");
  const warning = lossWarning(text, stripped, books.length);
  if (warning) (options.onWarning ?? warn)(warning);
  return stripped;
}

/** A marker in the wrong place takes the book with it. Then almost nothing is left, or more than a licence is gone. */
function lossWarning(text: string, stripped: string, books: number): string | undefined {
  const whole = text.replaceAll("\r\n", "\n").length;
  const removed = whole - stripped.length;
  const isAlmostAll = removed > SHORTEST_BOILERPLATE && removed >= 0.95 * whole;
  // Some long editions repeat a copyright notice hundreds of times.
  const isMoreThanLicence = removed > books * LONGEST_BOILERPLATE && removed > 0.1 * whole;
  if (!isAlmostAll && !isMoreThanLicence) return undefined;
  const name = (/^Title: *(\S.*)/m.exec(text) ?? /(\S.*)/.exec(text))?.[1].slice(0, 80);
  return (
    `Stripping removed ${Math.floor((100 * removed) / whole)}% of the book ${showValue(name)}, and left ` +
    `${formatCount(stripped.length)} characters. Unless the book is that short, a line such as "*** START OF" or ` +
    '"*** END OF" is in the wrong place in its file: correct it, or take another edition.'
  );
}

function warn(message: string): void {
  if (isInSession()) currentSession().notice(message);
  else process.emitWarning(message);
}

function bookStart(lines: string[]): number {
  const footer = findLine(lines, END) ?? lines.length;
  const marker = findLine(lines, START, 0, footer);
  let start = marker === undefined ? 0 : afterMarker(lines, marker);
  const limit = Math.min(footer, start + LONGEST_HEADER);
  const smallPrint = findLine(lines, SMALL_PRINT_END, start, findLine(lines, SIGN_OFF, start, limit) ?? limit);
  if (smallPrint !== undefined) start = smallPrint + 1;
  return start === 0 ? 0 : afterPreamble(lines, start);
}

/** A long title wraps, and the closing stars are then on a later line. */
function afterMarker(lines: string[], marker: number): number {
  const end = Math.min(paragraphAfter(lines, marker)!.end, marker + LONGEST_TITLE);
  return (findLine(lines, CLOSING_STARS, marker, end) ?? marker) + 1;
}

/** Stops at the first paragraph that may be the book's own, so that a later "Produced by" removes none of the book. */
function afterPreamble(lines: string[], headerEnd: number): number {
  let start = headerEnd;
  for (let next = paragraphAfter(lines, start); next; next = paragraphAfter(lines, next.end)) {
    const text = unwrap(lines, next);
    if (CREDIT.test(text)) {
      // A last line such as "Proofreading Team." stays, as it does in Python's `gutenberg`: users' line numbers rely on it.
      start = next.end;
      while (start > next.start + 1 && !MORE_CREDIT.test(lines[start - 1])) start--;
    } else if (ABOUT_THE_FILE.some((pattern) => pattern.test(text)) || noticeAt(lines, next.start)?.end === next.end) {
      start = next.end;
    } else if (!/^[* ]+$/.test(text)) {
      break;
    }
  }
  return start;
}

function footerStart(lines: string[], start: number): number {
  const marker = findLine(lines, END, start);
  if (marker !== undefined) return marker;
  // Around 2002 the small print followed the sign-off, with no marker between them.
  const signOff = lines.findLastIndex((line) => SIGN_OFF.test(line));
  return signOff >= start && findLine(lines, SMALL_PRINT_END, signOff) !== undefined ? signOff : lines.length;
}

function beforeSignOffs(lines: string[], footer: number): number {
  let end = footer;
  for (let last = paragraphBefore(lines, end); last; last = paragraphBefore(lines, end)) {
    const signOff = findLine(lines, SIGN_OFF, Math.max(last.start, last.end - LONGEST_TITLE), last.end);
    if (signOff === undefined) break;
    end = signOff;
  }
  return end;
}

function withoutNotices(lines: string[]): string[] {
  const kept: string[] = [];
  for (let at = 0; at < lines.length;) {
    const notice = noticeAt(lines, at);
    if (notice) at = notice.end;
    else kept.push(lines[at++]);
  }
  return kept;
}

/** A copyright notice in `<<` and `>>`, or the small print or sign-off of one volume in a collection. */
function noticeAt(lines: string[], start: number): Span | undefined {
  const through = (last: number | undefined): Span | undefined =>
    last === undefined ? undefined : { start, end: last + 1 };
  const line = lines[start];
  if (/^\s*<</.test(line)) {
    const span = through(findLine(lines, />>\s*$/, start, start + LONGEST_NOTICE));
    const unbroken = span && !lines.slice(start, span.end).some(isBlank);
    return unbroken && /COPYRIGHT.*PROJECT GUTENBERG/i.test(unwrap(lines, span)) ? span : undefined;
  }
  if (SMALL_PRINT_START.test(line)) return through(findLine(lines, SMALL_PRINT_END, start, start + LONGEST_HEADER));
  return SIGN_OFF.test(line) && /gutenberg/i.test(line) ? through(start) : undefined;
}
