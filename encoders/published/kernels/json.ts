// Reads JSON a value at a time. The text must be followed by a zero byte. After a fault, every call does nothing.
import { Column } from "../../kernels/memory";
import { Text } from "./lists";
import { byteAt } from "./text/characters";

export const OPEN_OBJECT = 0x7b;
export const OPEN_LIST = 0x5b;
export const QUOTE = 0x22;
export const COMMA = 0x2c;
export const COLON = 0x3a;
const BACKSLASH = 0x5c;
/** In ASCII, each closing bracket comes two after its opening one. */
const TO_CLOSING = 2;

export let position: usize = 0;
export let isFaulty = false;
const ZERO = memory.data(32);

export function startReading(at: usize): void {
  position = at;
  isFaulty = false;
}

export function fail(): void {
  isFaulty = true;
  position = ZERO;
}

/** The next byte that is not white space. */
export function peek(): i32 {
  let at = position;
  while (byteAt(at) == 0x20 || byteAt(at) == 0x0a || byteAt(at) == 0x0d || byteAt(at) == 0x09) at++;
  position = at;
  return byteAt(at);
}

function accept(byte: i32): bool {
  if (peek() != byte) return false;
  position++;
  return true;
}

export function expect(byte: i32): void {
  if (!accept(byte)) fail();
}

/** Enters an object or a list, and returns whether it has an item. */
export function enter(bracket: i32): bool {
  expect(bracket);
  return !isFaulty && !accept(bracket + TO_CLOSING);
}

/** Goes on to the next item, or leaves the object or list and returns false. */
export function hasMore(bracket: i32): bool {
  if (accept(COMMA)) return true;
  expect(bracket + TO_CLOSING);
  return false;
}

/** The first quote, backslash or control character from `start` on. */
function endOfPlainText(start: usize): usize {
  let at = start;
  let stops = 0;
  for (; stops == 0; at += 16) {
    const bytes = v128.load(at);
    const marks = v128.or(i8x16.eq(bytes, i8x16.splat(<i8>QUOTE)), i8x16.eq(bytes, i8x16.splat(<i8>BACKSLASH)));
    stops = i8x16.bitmask(v128.or(marks, i8x16.lt_u(bytes, i8x16.splat(0x20))));
  }
  return at - 16 + ctz(stops);
}

/** Appends a string's UTF-8 to `out`. */
export function readString(out: Text): void {
  expect(QUOTE);
  while (!isFaulty) {
    const stop = endOfPlainText(position);
    out.append(position, stop);
    position = stop + 1;
    if (byteAt(stop) == QUOTE) return;
    if (byteAt(stop) == BACKSLASH) out.pushCode(readEscape());
    else fail();
  }
}

/** Pairs of a letter after a backslash and what it stands for. */
const ESCAPES = memory.data<u8>([0x22, 0x22, 0x5c, 0x5c, 0x2f, 0x2f, 0x62, 8, 0x66, 12, 0x6e, 10, 0x72, 13, 0x74, 9]);

function readEscape(): i32 {
  const letter = byteAt(position);
  position++;
  for (let pair = ESCAPES; pair < ESCAPES + 16; pair += 2) {
    if (byteAt(pair) == letter) return byteAt(pair + 1);
  }
  if (letter != 0x75) fail();
  const unit = readHexUnit();
  if ((unit & 0xf800) != 0xd800) return unit;
  // A surrogate must be a high one, followed by "\u" and a low one.
  if (unit >= 0xdc00 || load<u16>(position) != 0x755c) fail();
  else position += 2;
  const low = readHexUnit();
  if ((low & 0xfc00) != 0xdc00) fail();
  return 0x10000 + ((unit & 0x3ff) << 10) + (low & 0x3ff);
}

function readHexUnit(): i32 {
  let unit = 0;
  for (let digit = 0; digit < 4 && !isFaulty; digit++) {
    const byte = byteAt(position);
    position++;
    if (isDigit(byte)) unit = 16 * unit + byte - 0x30;
    else if (<u32>((byte | 0x20) - 0x61) < 6) unit = 16 * unit + (byte | 0x20) - 0x61 + 10;
    else fail();
  }
  return unit;
}

function isDigit(byte: i32): bool {
  return <u32>(byte - 0x30) < 10;
}

/** A whole number with no sign. One above 2^30 comes out as 2^30. */
export function readCount(): i32 {
  if (!isDigit(peek())) fail();
  let count: i64 = 0;
  for (; isDigit(byteAt(position)); position++) count = min(10 * count + byteAt(position) - 0x30, 1 << 30);
  return <i32>count;
}

const LARGEST_POWER = 308;
/** JavaScript fills this in, each correctly rounded. */
const powersOfTen = Column.ofLength<f64>(LARGEST_POWER + 1);

export function setPowerOfTen(exponent: i32, power: f64): void {
  powersOfTen[exponent] = power;
}

/**
 * A number as the oracle reads it: its digits as an integer, rounded to a float, and then scaled by a power of ten.
 * That rounds twice, so the last bit can differ from what `JSON.parse` gives, and the last bit decides ties.
 */
export function readNumber(): f64 {
  const isNegative = accept(0x2d);
  if (!isDigit(byteAt(position))) fail();
  let digits: u64 = 0;
  let exponent = 0;
  let isFraction = false;
  let isFull = false;
  for (; isDigit(byteAt(position)) || (!isFraction && byteAt(position) == 0x2e); position++) {
    if (byteAt(position) == 0x2e) {
      isFraction = true;
      continue;
    }
    const digit = <u64>(byteAt(position) - 0x30);
    if (digits >= u64.MAX_VALUE / 10 && digits > (u64.MAX_VALUE - digit) / 10) isFull = true;
    if (!isFull) digits = 10 * digits + digit;
    exponent += <i32>isFull - <i32>isFraction;
  }
  if ((byteAt(position) | 0x20) == 0x65) {
    position++;
    const sign = accept(0x2d) ? -1 : 1;
    accept(0x2b);
    exponent += sign * readCount();
  }
  let value = <f64>digits;
  for (; exponent < -LARGEST_POWER && value != 0; exponent += LARGEST_POWER) value /= powersOfTen[LARGEST_POWER];
  const power = powersOfTen[min(abs(exponent), LARGEST_POWER)];
  value = exponent < 0 ? value / power : value * power;
  return isNegative ? -value : value;
}

const skipped = Text.empty();

/** Passes over a value, checking only its strings and that its brackets add up. */
export function skipValue(): void {
  let depth = 0;
  while (!isFaulty) {
    const byte = peek();
    const isClosing = byte == OPEN_OBJECT + TO_CLOSING || byte == OPEN_LIST + TO_CLOSING;
    if (depth == 0 && (isClosing || byte == COMMA)) return;
    if (byte == QUOTE) {
      skipped.clear();
      readString(skipped);
    } else if (byte == 0) {
      fail();
    } else {
      depth += <i32>(byte == OPEN_OBJECT || byte == OPEN_LIST) - <i32>isClosing;
      position++;
    }
  }
}
