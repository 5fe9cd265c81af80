// Writes patterns for Oniguruma, the regular expression engine of the tokenizers library.
import { ALPHANUMERIC } from "../core/word-edges.js";

const CODE_POINTS = 0x110000;
/** Oniguruma refuses a class of more than 10,000 ranges. */
const RANGES_IN_A_CLASS = 5000;

function escapeCode(code: number): string {
  return `\\x{${code.toString(16)}}`;
}

/** A pattern that matches exactly this text. */
export function literal(text: string): string {
  return text.replace(/[^A-Za-z0-9]/gu, (character) => escapeCode(character.codePointAt(0)!));
}

/** A pattern for any one character that passes the test. */
export function anyCharacter(passes: (code: number) => boolean): string {
  const has = (code: number): boolean => code < CODE_POINTS && (code < 0xd800 || code > 0xdfff) && passes(code);
  const ranges: string[] = [];
  for (let code = 0; code < CODE_POINTS; code++) {
    if (!has(code)) continue;
    const first = code;
    while (has(code + 1)) code++;
    ranges.push(first === code ? escapeCode(code) : `${escapeCode(first)}-${escapeCode(code)}`);
  }
  const classes: string[] = [];
  for (let at = 0; at < ranges.length; at += RANGES_IN_A_CLASS) {
    classes.push(`[${ranges.slice(at, at + RANGES_IN_A_CLASS).join("")}]`);
  }
  return classes.length === 1 ? classes[0] : `(?:${classes.join("|")})`;
}

/** Our letters and digits are spelled out, because `\p{L}` changes with the library's version of Unicode. */
export function alphanumericOr(others: string): string {
  const codes = Array.from(others, (character) => character.codePointAt(0));
  return anyCharacter((code) => ALPHANUMERIC[code] === 1 || codes.includes(code));
}
