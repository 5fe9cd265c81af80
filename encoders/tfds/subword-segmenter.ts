// Text to subword ids: the longest subword again and again, and a character's bytes where no subword fits.
import { IntList } from "../core/growing.js";
import { LongestMatcher } from "../t2t/subword/longest-match.js";
import { codePointAt, sequenceLength } from "../core/utf8.js";
import { UNDERSCORE, isMixed } from "./characters.js";
import { ESCAPED_UNDERSCORE, EscapedTokens, SPACE } from "./escaped-tokens.js";

export class SubwordSegmenter {
  private readonly tokens: EscapedTokens;
  private readonly matcher: LongestMatcher;
  private readonly firstByteId: number;
  private readonly symbols = new IntList();
  /** For each symbol, where its character is among the tokens' bytes. */
  private readonly places = new IntList();
  private readonly ids = new IntList();

  constructor(subwords: readonly string[]) {
    // Where two of these start at one place, TFDS's choice changes from run to run. Ours is the longer.
    const mixed = subwords.filter(isMixed).sort((a, b) => b.length - a.length);
    this.tokens = new EscapedTokens([...new Set([ESCAPED_UNDERSCORE, ...mixed])]);
    this.firstByteId = 1 + subwords.length;
    // The escape is entered under the id of the byte `_`, which also overrides a subword of the same spelling.
    this.matcher = new LongestMatcher(["", ...subwords, ...new Array<string>(UNDERSCORE).fill(""), ESCAPED_UNDERSCORE]);
  }

  encode(text: string): number[] {
    const { tokens, ids } = this;
    tokens.read(text);
    ids.length = 0;
    for (let token = 0, start = 0; token < tokens.ends.length; token++) {
      const end = tokens.ends.values[token];
      this.encodeToken(tokens.bytes, start, end);
      start = end;
    }
    const list = new Array<number>(ids.length);
    for (let i = 0; i < list.length; i++) list[i] = ids.values[i];
    return list;
  }

  private encodeToken(bytes: Uint8Array, start: number, end: number): void {
    const { matcher, ids } = this;
    const symbols = this.symbols.reserve(end - start + 1);
    const places = this.places.reserve(end - start + 1);
    let length = 0;
    for (let at = start; at < end; at += sequenceLength(bytes[at])) {
      places[length] = at;
      symbols[length++] = matcher.symbolOf(codePointAt(bytes, at));
    }
    places[length] = end;
    const staged = matcher.stage(symbols, length);
    let next = matcher.match(staged, 0, length, ids);
    while (next < length) {
      // No subword starts with this character, so its bytes spell it.
      for (let at = places[next]; at < places[next + 1]; at++) {
        ids.push(this.firstByteId + (bytes[at] === UNDERSCORE ? SPACE : bytes[at]));
      }
      next = matcher.match(staged, next + 1, length, ids);
    }
  }
}
