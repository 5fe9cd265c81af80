// Cuts English into tokens as the quality filters' thresholds expect: words, and punctuation marks apart from them.
//
//   "Mr. Lee didn't (well-nigh) faint..."   Mr.  Lee  did  n't  (  well  -  nigh  )  faint  ...
import { IntList } from "../../../encoders/core/growing.js";
import { DIGIT, LETTER, PICTURE, PUNCTUATION, SPACE, UPPER_CASE } from "./characters.js";
import { isLowSurrogate, kindAt } from "./characters.js";

/** At the start or the end of a word, these stay part of it. */
const CLINGS_TO_START = "-/.@\\^~|+";
const CLINGS_TO_END = "-/@\\^~|+=%$`";
const DASHES = "-–—~";
const OPERATORS = ":<>=/";
const ABBREVIATIONS = new Set(
  "Mr Mrs Ms Dr Prof Gen Gov Rev Sen St Mt Jr Bros Co Inc Ltd vs e.g i.e a.m p.m Jan Feb Aug Sept Oct Nov Dec".split(
    " ",
  ),
);
const CONTRACTION = /(?:n['’]t|['’](?:s|S|m|d|re|ve|ll))$/;

/** One text's tokens. Token `i` is the text from `starts.values[i]` up to `ends.values[i]`. */
class Tokens {
  readonly starts = new IntList();
  readonly ends = new IntList();
  private text = "";

  get count(): number {
    return this.starts.length;
  }

  /** Takes this text in place of the last one. */
  read(text: string): this {
    if (text === this.text) return this;
    this.text = text;
    this.starts.length = 0;
    this.ends.length = 0;
    for (let at = 0; at < text.length; at++) {
      const start = at;
      let kinds = 0;
      for (; at < text.length; at++) {
        const kind = kindAt(text, at);
        if (kind & SPACE) break;
        kinds |= kind;
      }
      if (kinds & (PUNCTUATION | PICTURE)) this.cut(start, at);
      else this.add(start, at);
    }
    return this;
  }

  /** The kinds of all the characters in a token, as bits. */
  kindsIn(token: number): number {
    let kinds = 0;
    for (let at = this.starts.values[token]; at < this.ends.values[token]; at++) kinds |= kindAt(this.text, at);
    return kinds;
  }

  isPunctuation(token: number): boolean {
    for (let at = this.starts.values[token]; at < this.ends.values[token]; at++)
      if (!(kindAt(this.text, at) & PUNCTUATION)) return false;
    return true;
  }

  lengthOf(token: number): number {
    return this.ends.values[token] - this.starts.values[token];
  }

  private add(start: number, end: number): void {
    if (start === end) return;
    this.starts.push(start);
    this.ends.push(end);
  }

  /** Cuts a stretch with no white space in it: first marks off its start, then off its end, then within. */
  private cut(first: number, last: number): void {
    let start = first;
    for (let size = this.leading(start, last); size > 0; size = this.leading(start, last)) {
      this.add(start, start + size);
      start += size;
    }
    const trailingEnds: number[] = [];
    let end = last;
    for (let size = this.trailing(start, end); size > 0; size = this.trailing(start, end)) {
      trailingEnds.push(end);
      end -= size;
    }
    for (let at = start + 1; at < end - 1; at++) {
      const size = this.inner(at, end);
      if (size === 0) continue;
      this.add(start, at);
      this.add(at, at + size);
      start = at + size;
      at = start - 1;
    }
    this.add(start, end);
    for (const next of trailingEnds.reverse()) {
      this.add(end, next);
      end = next;
    }
  }

  /** How often the character at `start` comes in a row. */
  private runFrom(start: number, end: number): number {
    let at = start;
    while (at < end && this.text[at] === this.text[start]) at++;
    return at - start;
  }

  /** The length of the token that comes off the start of a stretch, or 0. */
  private leading(start: number, end: number): number {
    const { text } = this;
    if (start === end || !(kindAt(text, start) & (PUNCTUATION | PICTURE))) return 0;
    if (text.startsWith("..", start)) return this.runFrom(start, end);
    if (CLINGS_TO_START.includes(text[start])) return 0;
    return isLowSurrogate(text.charCodeAt(start + 1)) ? 2 : 1;
  }

  private trailing(start: number, end: number): number {
    const { text } = this;
    if (end - start < 2) return 0;
    const last = text[end - 1];
    const kind = kindAt(text, end - 1);
    if (kind & LETTER) return CONTRACTION.exec(text.slice(Math.max(start + 1, end - 3), end))?.[0].length ?? 0;
    if (!(kind & (PUNCTUATION | PICTURE))) return 0;
    if (last === ".") return this.trailingDots(start, end);
    if (CLINGS_TO_END.includes(last)) return "%$+".includes(last) && kindAt(text, end - 2) & DIGIT ? 1 : 0;
    return isLowSurrogate(text.charCodeAt(end - 1)) ? 2 : 1;
  }

  /** The dot of an initial or an abbreviation stays with it. */
  private trailingDots(start: number, end: number): number {
    const { text } = this;
    let dots = 1;
    while (end - dots > start && text[end - dots - 1] === ".") dots++;
    if (dots > 1) return dots;
    if (end - start === 2) return kindAt(text, start) & LETTER ? 0 : 1;
    if (kindAt(text, end - 2) & UPPER_CASE) return kindAt(text, end - 3) & UPPER_CASE ? 1 : 0;
    return end - start <= 5 && ABBREVIATIONS.has(text.slice(start, end - 1)) ? 0 : 1;
  }

  /** The length of the token that parts a stretch at this place, or 0. */
  private inner(at: number, end: number): number {
    const { text } = this;
    const kind = kindAt(text, at);
    if (!(kind & (PUNCTUATION | PICTURE))) return 0;
    const mark = text[at];
    if (mark === "…") return 1;
    if (text.startsWith("..", at)) return this.runFrom(at, end);
    const before = kindAt(text, at - 1);
    const after = kindAt(text, at + 1);
    if (!(before & (LETTER | DIGIT))) return 0;
    if (mark === ".") return before & LETTER && !(before & UPPER_CASE) && after & UPPER_CASE ? 1 : 0;
    if (mark === ",") return before & after & LETTER ? 1 : 0;
    if (OPERATORS.includes(mark)) return after & LETTER ? 1 : 0;
    if (!DASHES.includes(mark)) return 0;
    if (before & after & DIGIT) return 1;
    const dashes = this.runFrom(at, end);
    return dashes <= 3 && at + dashes < end && kindAt(text, at + dashes) & LETTER ? dashes : 0;
  }
}

const shared = new Tokens();

/** The result is good until the next call. Filters that follow one another thus cut a text only once. */
export const tokensOf = (text: string): Tokens => shared.read(text);
