// Questions about 16 bytes at once. Each answer has all bits set in the bytes for which it is yes.

/** V8 builds a constant vector anew at each use, in three steps. Reading it from this table takes one. */
const FILLED = memory.data(256 * 16, 16);
for (let byte = 0; byte < 256; byte++) v128.store(FILLED + 16 * byte, i8x16.splat(<i8>byte));

export function filledWith(byte: i32): v128 {
  return v128.load(FILLED + 16 * (byte & 0xff));
}

export function equals(bytes: v128, value: i32): v128 {
  return i8x16.eq(bytes, inline.always(filledWith(value)));
}

/** Which bytes are among the `count` values from `first` on. Processors compare signed bytes, so the range is moved to -128. */
export function isBetween(bytes: v128, first: i32, count: i32): v128 {
  const moved = i8x16.add(bytes, inline.always(filledWith(0x80 - first)));
  return i8x16.gt_s(inline.always(filledWith(0x80 + count)), moved);
}

export function isAsciiLetter(bytes: v128): v128 {
  return inline.always(isBetween(v128.or(bytes, filledWith(0x20)), 0x61, 26));
}

export function isDigit(bytes: v128): v128 {
  return inline.always(isBetween(bytes, 0x30, 10));
}
