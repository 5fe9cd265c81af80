// What the makers of a file add to a book: their credits, and notes on how they transcribed it.
import { type Span, findLine, isBlank, paragraphAfter, unwrap } from "./paragraphs.js";

const THE_FILE = String.raw`(?:th(?:is|e) )?(?:Project Gutenberg )?(?:e-?text|e-?book|file) (?:was )?`;

/** How the credit that follows a header opens. */
export const CREDIT = new RegExp(
  String.raw`^(?:(?:${THE_FILE})?produced (?:by|from)|${THE_FILE}(?:prepared|created) by|credits?(?: for [\w -]+)?:)`,
  "i",
);

const OTHER_CREDITS = [
  new RegExp(String.raw`^(?:${THE_FILE})?(?:transcribed|scanned|digiti[sz]ed|typed|proofread)\b.{0,80}\bby `, "i"),
  new RegExp(String.raw`^${THE_FILE}\w+ by `, "i"),
  /Distributed Proofread|^Proofread(?:ing Team|ers)\b|pgdp\.net|Gutenberg[ -]Projekt|Projekt[ -]Gutenberg/,
  /^(?:HTML )?version by /,
  /^This (?:work|file|text) (?:contains|uses) .*\b(?:ASCII|UTF-8|Latin-1)\b/,
];

// The apostrophe comes in many shapes, some of them mangled by a wrong encoding.
const NOTE_HEADING = new RegExp(
  String.raw`^[\s|[(*_=#]*(?:(?:original )?transcriber\S{0,12} (?:notes?|comments?|changes|amendments)` +
    String.raw`|anmerkungen? zur transkription|notes? (?:du transcripteur|(?:sur la|de) transcription))\b_?(?<rest>.*)`,
  "i",
);
const ABOUT_THE_TEXT = /^\s*\[This (?:e-?text|e-?book|electronic edition|text (?:uses|is intended for))\b/i;
const BOX_EDGE = /^\s*[+|]?[-=_*]{10,}[+|]?\s*$/;

/** In lines. A note with no visible end runs to the end of the book only if it starts within this many lines of it. */
const LONGEST_NOTE = 400;

/** The lines of a book without the credits that open it, and without transcribers' notes. */
export function removeNotes(lines: string[]): string[] {
  const kept: string[] = [];
  let inOpening = true;
  for (let at = 0; at < lines.length;) {
    const note: Span | undefined = noteAt(lines, at) ?? (inOpening ? creditAt(lines, at) : undefined);
    if (note && note.end > at) {
      at = note.end;
    } else {
      inOpening &&= isBlank(lines[at]);
      kept.push(lines[at++]);
    }
  }
  return kept;
}

function creditAt(lines: string[], start: number): Span | undefined {
  if (isBlank(lines[start])) return undefined;
  const paragraph = paragraphAfter(lines, start)!;
  const text = unwrap(lines, paragraph);
  return [CREDIT, ...OTHER_CREDITS].some((pattern) => pattern.test(text)) ? paragraph : undefined;
}

function noteAt(lines: string[], start: number): Span | undefined {
  const line = lines[start];
  if (BOX_EDGE.test(line)) return boxAt(lines, start);
  if (ABOUT_THE_TEXT.test(line)) return bracketsAt(lines, start);
  const rest = NOTE_HEADING.exec(line)?.groups?.rest;
  if (rest === undefined) return undefined;
  const isHeading = !/[\p{L}\p{N}]/u.test(rest);
  if (/^\s*\[/.test(line) && !(isHeading && rest.includes("]"))) {
    return bracketsAt(lines, start) ?? paragraphAfter(lines, start);
  }
  // A sentence of the book may wrap so that a line begins with these words.
  if (start > 0 && !isBlank(lines[start - 1])) return undefined;
  if (isHeading) return sectionAt(lines, start);
  return /^\s*[:.\u2014-]/.test(rest) ? paragraphAfter(lines, start) : undefined;
}

function boxAt(lines: string[], start: number): Span | undefined {
  let end = start + 1;
  while (end < lines.length && /^\s*[|*]/.test(lines[end]) && !BOX_EDGE.test(lines[end])) end++;
  const isNote = findLine(lines, NOTE_HEADING, start + 1, Math.min(end, start + 4)) !== undefined;
  return isNote ? { start, end: BOX_EDGE.test(lines[end] ?? "") ? end + 1 : end } : undefined;
}

function bracketsAt(lines: string[], start: number): Span | undefined {
  let depth = 0;
  for (let at = start; at < Math.min(lines.length, start + LONGEST_NOTE); at++) {
    depth += lines[at].split("[").length - lines[at].split("]").length;
    // Text after the closing bracket is the book's.
    if (depth <= 0) return /\][\s._*]*$/.test(lines[at]) ? { start, end: at + 1 } : { start, end: start };
  }
  return undefined;
}

/** A heading and its text. The text runs up to a gap of several blank lines if one is near, and else is one paragraph. */
function sectionAt(lines: string[], start: number): Span {
  const heading = paragraphAfter(lines, start)!;
  const first = heading.end > start + 1 ? heading : (paragraphAfter(lines, heading.end) ?? heading);
  const closesTheBook = start > lines.length / 2 && lines.length - start < LONGEST_NOTE;
  const limit = closesTheBook ? lines.length : first.end + 30;
  const leastGap = closesTheBook ? 4 : 2;
  let last = first;
  while (last.end <= limit) {
    const next = paragraphAfter(lines, last.end);
    const endsHere = next ? next.start - last.end >= leastGap : closesTheBook;
    if (endsHere) return { start, end: last.end };
    if (!next) break;
    last = next;
  }
  return { start, end: first.end };
}
