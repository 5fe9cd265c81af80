// Reading characters, and escaping them as ../t2t/subword/escaping.ts says.
import { Column } from "./memory";

export const CODE_POINTS = 0x110000;
export const BACKSLASH = 0x5c;
export const UNDERSCORE = 0x5f;
export const NEWLINE = 0x0a;
/** The length of `\1114111;`, the escape of the last code point. */
export const LONGEST_ESCAPE = 9;

/** The length of the UTF-8 character that starts with `lead`. */
export function sequenceLength(lead: i32): i32 {
  return lead < 0x80 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
}

/** A character of `length` bytes, two or more. */
export function decodeSequence(bytes: Column<u8>, at: i32, length: i32): i32 {
  let code = (<i32>bytes[at]) & (0x7f >> length);
  for (let i = 1; i < length; i++) code = (code << 6) | ((<i32>bytes[at + i]) & 0x3f);
  return code;
}

/** As JavaScript's `codePointAt`. It may read one unit past the text, which must not be a low surrogate. */
export function codePointAt(units: Column<u16>, at: i32): i32 {
  const high = <i32>units[at];
  if ((high & 0xfc00) != 0xd800) return high;
  const low = <i32>units[at + 1];
  return (low & 0xfc00) == 0xdc00 ? 0x10000 + ((high & 0x3ff) << 10) + (low & 0x3ff) : high;
}

export function isAlwaysEscaped(code: i32): bool {
  return code == BACKSLASH || code == UNDERSCORE || code == NEWLINE;
}

/** How many of 16 bytes are always escaped. */
export function alwaysEscapedIn(block: Column<u8>): i32 {
  const bytes = v128.load(changetype<usize>(block));
  const marks = v128.or(i8x16.eq(bytes, i8x16.splat(<i8>BACKSLASH)), i8x16.eq(bytes, i8x16.splat(<i8>UNDERSCORE)));
  return popcnt(i8x16.bitmask(v128.or(marks, i8x16.eq(bytes, i8x16.splat(<i8>NEWLINE)))));
}

/** The characters of the last escape sequence. */
export const sequence = Column.ofLength<i32>(LONGEST_ESCAPE);

/** Spells the escape of `code` in `sequence`, and returns its length. */
export function spellEscape(code: i32): i32 {
  sequence[0] = BACKSLASH;
  if (code == BACKSLASH || code == UNDERSCORE) {
    sequence[1] = code == BACKSLASH ? BACKSLASH : 0x75;
    return 2;
  }
  let digits = 1;
  for (let rest = code; rest >= 10; rest /= 10) digits++;
  let rest = code;
  for (let digit = digits; digit > 0; digit--) {
    sequence[digit] = 0x30 + (rest % 10);
    rest /= 10;
  }
  sequence[digits + 1] = 0x3b;
  return digits + 2;
}
