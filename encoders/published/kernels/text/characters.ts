// Reading characters from valid UTF-8, and their classes.
import { Column } from "../../../kernels/memory";

export const SPACE = 0x20;
/** "▁", which stands for a space in a SentencePiece vocabulary. */
export const MARKER = 0x2581;
export const MARKER_BYTES = 3;

/** The `CharacterClass` bits of each code point. Only the classes that the tokenizer uses are filled in. */
export const classes = Column.ofLength<i32>(0x110000);

export function markClass(characterClass: i32, first: i32, end: i32): void {
  for (let code = first; code < end; code++) classes[code] |= characterClass;
}

export function byteAt(at: usize): i32 {
  return <i32>load<u8>(at);
}

/** Where the character after the one at `at` starts. */
export function after(at: usize): usize {
  // Two bits for each value of the lead byte's high half give the number of further bytes.
  return at + 1 + <usize>(((<u32>0xe5000000) >> ((byteAt(at) >> 3) & 0x1e)) & 3);
}

/** Where the character that ends at `end` starts. */
export function before(end: usize): usize {
  let at = end - 1;
  while ((byteAt(at) & 0xc0) == 0x80) at--;
  return at;
}

export function codeAt(at: usize): i32 {
  const lead = byteAt(at);
  return lead < 0x80 ? lead : longCodeAt(at, lead);
}

function longCodeAt(at: usize, lead: i32): i32 {
  const second = byteAt(at + 1) & 0x3f;
  if (lead < 0xe0) return ((lead & 0x1f) << 6) | second;
  const third = byteAt(at + 2) & 0x3f;
  if (lead < 0xf0) return ((lead & 0x0f) << 12) | (second << 6) | third;
  return ((lead & 0x07) << 18) | (second << 12) | (third << 6) | (byteAt(at + 3) & 0x3f);
}

export function isOf(at: usize, characterClass: i32): bool {
  return (classes[codeAt(at)] & characterClass) != 0;
}

/** The end of the run of characters that are of the class. */
export function skipClass(start: usize, end: usize, characterClass: i32): usize {
  let at = start;
  while (at < end && isOf(at, characterClass)) at = after(at);
  return at;
}

/** The end of the run of characters that are not of the class. */
export function skipToClass(start: usize, end: usize, characterClass: i32): usize {
  let at = start;
  while (at < end && !isOf(at, characterClass)) at = after(at);
  return at;
}

/** The start of the run of characters of the class that ends at `end`. */
export function skipClassBackwards(start: usize, end: usize, characterClass: i32): usize {
  let at = end;
  while (at > start && isOf(before(at), characterClass)) at = before(at);
  return at;
}

export function isMarkerAt(at: usize): bool {
  return (load<u32>(at) & 0xffffff) == 0x8196e2;
}
