// The strings of JSON, 16 bytes at a time, in AssemblyScript. A position is an address in the memory. Every function
// returns FAILED for text that `JSON.parse` refuses. The input ends with a line feed, which no string may hold, and 16
// more bytes may be read past it.
import { equals, isBetween } from "../../../encoders/kernels/vectors";

export const FAILED: usize = 0;
export const QUOTE: u8 = 0x22;
export const BACKSLASH: u8 = 0x5c;
const LETTER_U: u8 = 0x75;

/** Where the text that `copyString` last wrote ends. */
export let copyEnd: usize = 0;

/** A bit for each byte that ends a run of plain text: a quote, a backslash or a control character. */
function specialBytes(sixteen: v128): i32 {
  const isSpecial = v128.or(equals(sixteen, QUOTE), equals(sixteen, BACKSLASH));
  return i8x16.bitmask(v128.or(isSpecial, isBetween(sixteen, 0, 0x20)));
}

/** The byte that a backslash and this letter stand for, or 0. */
function escapedByte(letter: u8): u8 {
  if (letter == 0x6e) return 0x0a; // n
  if (letter == QUOTE || letter == BACKSLASH || letter == 0x2f) return letter;
  if (letter == 0x74) return 0x09; // t
  if (letter == 0x72) return 0x0d; // r
  if (letter == 0x62) return 0x08; // b
  return letter == 0x66 ? 0x0c : 0; // f
}

/** The value of the four hexadecimal digits at `at`, or -1. */
function codeUnitAt(at: usize): i32 {
  let unit = 0;
  for (let index: usize = 0; index < 4; index++) {
    const byte = <u32>load<u8>(at + index);
    const letter = (byte | 0x20) - 0x61;
    if (byte - 0x30 < 10) unit = (unit << 4) | (byte - 0x30);
    else if (letter < 6) unit = (unit << 4) | (letter + 10);
    else return -1;
  }
  return unit;
}

/** Writes a character as UTF-8, and returns where it ends. */
function writeCharacter(code: i32, target: usize): usize {
  if (code < 0x80) {
    store<u8>(target, code);
    return target + 1;
  }
  const length = code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
  store<u8>(target, (0xf00 >> length) | (code >> (6 * (length - 1))));
  for (let index = 1; index < length; index++) {
    store<u8>(target + index, 0x80 | ((code >> (6 * (length - 1 - index))) & 0x3f));
  }
  return target + length;
}

/** Passes over a string, from just after its opening quote to just after its closing one. */
export function skipString(at: usize): usize {
  while (true) {
    const special = inline.always(specialBytes(v128.load(at)));
    if (special == 0) {
      at += 16;
      continue;
    }
    at += ctz(special);
    const byte = load<u8>(at);
    if (byte == QUOTE) return at + 1;
    if (byte != BACKSLASH) return FAILED;
    const letter = load<u8>(at + 1);
    if (escapedByte(letter) != 0) at += 2;
    else if (letter == LETTER_U && codeUnitAt(at + 2) >= 0) at += 6;
    else return FAILED;
  }
}

/** As `skipString`, but writes the string's text at `target`. It also fails on half a surrogate pair. */
export function copyString(at: usize, target: usize): usize {
  while (true) {
    const sixteen = v128.load(at);
    v128.store(target, sixteen);
    const special = inline.always(specialBytes(sixteen));
    if (special == 0) {
      at += 16;
      target += 16;
      continue;
    }
    at += ctz(special);
    target += ctz(special);
    const byte = load<u8>(at);
    if (byte == QUOTE) {
      copyEnd = target;
      return at + 1;
    }
    if (byte != BACKSLASH) return FAILED;
    const letter = load<u8>(at + 1);
    const escaped = escapedByte(letter);
    if (escaped != 0) {
      store<u8>(target, escaped);
      target += 1;
      at += 2;
      continue;
    }
    let code = letter == LETTER_U ? codeUnitAt(at + 2) : -1;
    if (code < 0) return FAILED;
    at += 6;
    if ((code & 0xf800) == 0xd800) {
      const low = load<u8>(at) == BACKSLASH && load<u8>(at + 1) == LETTER_U ? codeUnitAt(at + 2) : 0;
      if (code >= 0xdc00 || low < 0xdc00 || low > 0xdfff) return FAILED;
      code = 0x10000 + ((code & 0x3ff) << 10) + (low & 0x3ff);
      at += 6;
    }
    target = writeCharacter(code, target);
  }
}
