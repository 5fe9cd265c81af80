// Python 3.11's view of characters, which is Unicode 14's whatever Node's is.
import { ALPHANUMERIC } from "../core/word-edges.js";

export const UNDERSCORE = 0x5f;

/** Python's `\w`. */
export function isWordCharacter(code: number): boolean {
  return ALPHANUMERIC[code] === 1 || code === UNDERSCORE;
}

/** Where the run of word characters, or of other characters, that starts at `start` ends. */
export function endOfRun(text: string, start: number): number {
  const isWord = isWordCharacter(text.codePointAt(start)!);
  let end = start;
  while (end < text.length) {
    const code = text.codePointAt(end)!;
    if (isWordCharacter(code) !== isWord) break;
    end += code > 0xffff ? 2 : 1;
  }
  return end;
}

/** Whether a token has both word characters and others, so that the tokenizer would cut it. */
export function isMixed(token: string): boolean {
  return token !== "" && endOfRun(token, 0) < token.length;
}

/** Python's `str.lower`. Letters that are newer than its Unicode stay as they are. */
export function toLowerCase(text: string): string {
  let lowered = "";
  let done = 0;
  for (const { 0: letter, index } of text.matchAll(/(?=[^\0-\u052f])\p{L}/gu)) {
    if (ALPHANUMERIC[letter.codePointAt(0)!] === 1) continue;
    lowered += text.slice(done, index).toLowerCase() + letter;
    done = index + letter.length;
  }
  return lowered + text.slice(done).toLowerCase();
}
