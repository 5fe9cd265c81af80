// Text as the subword encoder sees it, in UTF-8: "a snake_case, too" is `a_`, `snake\&undsccase`, `, `, `too`.
// A `_` stands for the single space after a token, so the text's own underscores are escaped.
import { IntList, withRoom } from "../core/growing.js";
import { codePointAt, sequenceLength } from "../core/utf8.js";
import { bytesOf, concatBytes, decodeUtf8, encodeUtf8, indexOfBytes, writeUtf8 } from "../platform/index.js";
import { UNDERSCORE, isWordCharacter } from "./characters.js";
import { reservedSplitter, type ReservedSplitter } from "./reserved-tokens.js";

export const ESCAPED_UNDERSCORE = "\\&undsc";
export const SPACE = 0x20;

const ESCAPE_BYTES = encodeUtf8(ESCAPED_UNDERSCORE);
const OTHER = 0;
const WORD = 1;
/** A byte that cannot just be copied: an underscore, or part of a longer character. */
const SPECIAL = 2;
const BYTE_KIND = Uint8Array.from({ length: 256 }, (_, byte) =>
  byte >= 0x80 || byte === UNDERSCORE ? SPECIAL : isWordCharacter(byte) ? WORD : OTHER,
);

/** Holds the tokens of one text at a time. */
export class EscapedTokens {
  /** The tokens end to end. */
  bytes = new Uint8Array(1024);
  /** Where each token ends in `bytes`. */
  readonly ends = new IntList();
  private length = 0;
  private source = bytesOf(new ArrayBuffer(1024));
  private readonly split: ReservedSplitter;

  /** `reservedTokens` must include the escape itself. */
  constructor(reservedTokens: readonly string[]) {
    this.split = reservedSplitter(reservedTokens);
  }

  read(text: string): void {
    this.length = 0;
    this.ends.length = 0;
    const pieces = this.split(text);
    for (let index = 0; index < pieces.length; index++) {
      if (index % 2 === 0) {
        this.addPlain(pieces[index], index > 0 && pieces[index - 1] === ESCAPED_UNDERSCORE);
      } else if (pieces[index] === ESCAPED_UNDERSCORE) {
        // Cut in two, the text's own `\&undsc` is not taken for an underscore.
        this.addWhole(ESCAPED_UNDERSCORE.slice(0, 2));
        this.addWhole(ESCAPED_UNDERSCORE.slice(2));
      } else {
        this.addWhole(pieces[index].replaceAll("_", ESCAPED_UNDERSCORE));
      }
    }
  }

  private addWhole(token: string): void {
    const size = this.stage(token);
    this.reserve(this.length + size).set(this.source.subarray(0, size), this.length);
    this.length += size;
    this.ends.push(this.length);
  }

  /** With `repeatSpace`, a single space at the start is written twice, as TFDS does after a literal escape. */
  private addPlain(text: string, repeatSpace: boolean): void {
    const size = this.stage(text);
    const { source } = this;
    const ends = this.ends.reserve(size);
    let count = this.ends.length;
    let length = this.length;
    let bytes = this.reserve(length + size + 1);
    let kind = size > 0 && isWordCharacter(codePointAt(source, 0)) ? WORD : OTHER;
    for (let at = 0; at < size; kind ^= 1) {
      const start = at;
      for (;;) {
        while (at < size && BYTE_KIND[source[at]] === kind) bytes[length++] = source[at++];
        if (at === size || BYTE_KIND[source[at]] !== SPECIAL) break;
        if (isWordCharacter(codePointAt(source, at)) !== (kind === WORD)) break;
        if (source[at] === UNDERSCORE) {
          bytes = this.reserve(length + ESCAPE_BYTES.length + size - at);
          bytes.set(ESCAPE_BYTES, length);
          length += ESCAPE_BYTES.length;
          at++;
        } else {
          for (const end = at + sequenceLength(source[at]); at < end;) bytes[length++] = source[at++];
        }
      }
      if (at === start + 1 && source[start] === SPACE && count > 0) {
        bytes[length - 1] = UNDERSCORE;
        ends[count - 1] = length;
        if (start > 0 || !repeatSpace) continue;
        bytes[length++] = SPACE;
      }
      ends[count++] = length;
    }
    this.ends.length = count;
    this.length = length;
  }

  private reserve(length: number): Uint8Array {
    this.bytes = withRoom(this.bytes, length);
    return this.bytes;
  }

  private stage(text: string): number {
    if (text.length * 3 > this.source.length) this.source = bytesOf(new ArrayBuffer(text.length * 4));
    return writeUtf8(text, this.source, 0);
  }
}

/**
 * Joins the spellings of ids, and turns escapes back into underscores. Where a subword starts at an escape, it takes
 * all of it; so an escape that starts with a spelling and runs past its end was in the text itself, and stays.
 */
export function joinUnescaped(spellings: readonly Uint8Array[]): string {
  const joined = concatBytes(spellings);
  let text = "";
  let done = 0;
  let index = 0;
  let start = 0;
  for (let at = indexOfBytes(joined, ESCAPE_BYTES, 0); at >= 0; at = indexOfBytes(joined, ESCAPE_BYTES, at + 1)) {
    while (start + spellings[index].length <= at) start += spellings[index++].length;
    if (start === at && spellings[index].length < ESCAPE_BYTES.length) continue;
    text += `${decodeUtf8(joined, done, at)}_`;
    done = at + ESCAPE_BYTES.length;
  }
  return text + decodeUtf8(joined, done);
}
