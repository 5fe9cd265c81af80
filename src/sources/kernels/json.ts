// Takes the wanted fields out of JSON Lines, in AssemblyScript. ../tables/json/line-kernel.ts is the other side.
//
// It checks the whole grammar of each line, but reports no error. A line that is broken, or in any way unusual, is
// marked as odd, and JavaScript reads it with `JSON.parse`. A property test holds the two ways equal.
import { Column } from "../../../encoders/kernels/memory";
import { BACKSLASH, copyEnd, copyString, FAILED, QUOTE, skipString } from "./json-strings";

export { allocate } from "../../../encoders/kernels/memory";

const LINE_FEED: u8 = 0x0a;
const COMMA: u8 = 0x2c;
const MINUS: u8 = 0x2d;
const COLON: u8 = 0x3a;
const OPEN_ARRAY: u8 = 0x5b;
const CLOSE_ARRAY: u8 = 0x5d;
const OPEN_OBJECT: u8 = 0x7b;
const CLOSE_OBJECT: u8 = 0x7d;
const MAX_DEPTH = 64;

// Words as the little-endian numbers that their bytes make. Python writes the last two for floats.
const TRUE: u32 = 0x65757274;
const ALSE: u32 = 0x65736c61;
const NULL: u32 = 0x6c6c756e;
const NAN: u32 = 0x4e614e;
const INFINITY: u64 = 0x7974696e69666e49;

/** One step of the paths to the wanted fields, which form a tree. A step with no children is a field. */
@unmanaged
class Step {
  key: usize;
  keyLength: usize;
  /** The key as an index in an array, or -1. */
  index: i32;
  firstChild: Step | null;
  nextSibling: Step | null;
  /** Whether the cell is the JSON of the value: 1 or 0. */
  asJson: i32;
  /** The last line that had this key, and where the text of its value was written. */
  line: i32;
  start: usize;
  end: usize;
}

/** The line in hand, from 0, and where its next cell goes. */
let line = 0;
let target: usize = 0;

/** What the last call of `takeFields` got through. */
export let linesTaken = 0;
export let bytesTaken: usize = 0;
export let bytesWritten: usize = 0;
export let oddRows = 0;

function skipSpace(at: usize): usize {
  let byte = load<u8>(at);
  while (byte <= 0x20 && (byte == 0x20 || byte == 0x09 || byte == 0x0d)) {
    at++;
    byte = load<u8>(at);
  }
  return at;
}

/** Passes over one digit or more. */
function skipDigits(start: usize): usize {
  let at = start;
  while (<u32>load<u8>(at) - 0x30 < 10) at++;
  return at > start ? at : FAILED;
}

function skipNumber(at: usize): usize {
  if (load<u8>(at) == MINUS) at++;
  at = load<u8>(at) == 0x30 ? at + 1 : skipDigits(at);
  if (at != FAILED && load<u8>(at) == 0x2e) at = skipDigits(at + 1);
  if (at == FAILED || (load<u8>(at) | 0x20) != 0x65) return at;
  const sign = load<u8>(at + 1);
  return skipDigits(sign == MINUS || sign == 0x2b ? at + 2 : at + 1);
}

/** Passes over a number or a boolean, which are cells as they are written. */
function skipLiteral(at: usize): usize {
  if (load<u32>(at) == TRUE) return at + 4;
  if (load<u8>(at) == 0x66 && load<u32>(at + 1) == ALSE) return at + 5;
  return skipNumber(at);
}

/** Passes over a word that stands for no value, and so can be no cell. */
function skipNothing(at: usize): usize {
  if (load<u32>(at) == NULL) return at + 4;
  if ((load<u32>(at) & 0xffffff) == NAN) return at + 3;
  if (load<u8>(at) == MINUS) at++;
  return load<u64>(at) == INFINITY ? at + 8 : FAILED;
}

function readCell(at: usize, field: Step): usize {
  field.start = target;
  let end: usize;
  if (load<u8>(at) == QUOTE) {
    end = copyString(at + 1, target);
    if (end != FAILED) target = copyEnd;
  } else {
    end = skipLiteral(at);
    for (; at < end; at++) store<u8>(target++, load<u8>(at));
  }
  field.end = target;
  return end;
}

/** Copies a value that has only one spelling in JSON. A list, an object or a string with an escape has several. */
function readJsonCell(at: usize, field: Step): usize {
  let end = load<u8>(at) == QUOTE ? skipString(at + 1) : skipLiteral(at);
  if (load<u32>(at) == NULL) end = at + 4;
  field.start = target;
  for (; at < end; at++) {
    if (load<u8>(at) == BACKSLASH) return FAILED;
    store<u8>(target++, load<u8>(at));
  }
  field.end = target;
  return end;
}

/** The child of `parent` whose key was just copied to `target`. */
function childWithKey(parent: Step): Step | null {
  const length = copyEnd - target;
  let child = parent.firstChild;
  while (child && !(child.keyLength == length && isAtTarget(child.key, length))) child = child.nextSibling;
  return child;
}

function isAtTarget(key: usize, length: usize): bool {
  let same: usize = 0;
  while (same < length && load<u8>(key + same) == load<u8>(target + same)) same++;
  return same == length;
}

function childWithIndex(parent: Step, index: i32): Step | null {
  let child = parent.firstChild;
  while (child && child.index != index) child = child.nextSibling;
  return child;
}

/** Reads an object or an array, from its opening bracket. `step` is null if no wanted field is in it. */
function readContainer(at: usize, step: Step | null, depth: i32): usize {
  if (depth > MAX_DEPTH) return FAILED;
  const isObject = load<u8>(at) == OPEN_OBJECT;
  const closing = isObject ? CLOSE_OBJECT : CLOSE_ARRAY;
  at = skipSpace(at + 1);
  if (load<u8>(at) == closing) return at + 1;
  let index = 0;
  while (true) {
    let child: Step | null = null;
    if (isObject) {
      if (load<u8>(at) != QUOTE) return FAILED;
      at = step ? copyString(at + 1, target) : skipString(at + 1);
      if (at == FAILED) return FAILED;
      if (step) child = childWithKey(step);
      at = skipSpace(at);
      if (load<u8>(at) != COLON) return FAILED;
      at = skipSpace(at + 1);
    } else if (step) child = childWithIndex(step, index);

    at = readValue(at, child, depth);
    if (at == FAILED) return FAILED;
    at = skipSpace(at);
    if (load<u8>(at) != COMMA) return load<u8>(at) == closing ? at + 1 : FAILED;
    at = skipSpace(at + 1);
    index++;
  }
}

function readValue(at: usize, step: Step | null, depth: i32): usize {
  if (step) {
    // The second of two equal keys replaces the first, with everything in it.
    if (step.line == line) return FAILED;
    step.line = line;
    if (!step.firstChild) return step.asJson ? readJsonCell(at, step) : readCell(at, step);
  }
  const byte = load<u8>(at);
  if (byte == QUOTE) return skipString(at + 1);
  if (byte == OPEN_OBJECT || byte == OPEN_ARRAY) return readContainer(at, step, depth + 1);
  const end = skipLiteral(at);
  return end != FAILED ? end : skipNothing(at);
}

/** Returns the position of the line feed after a record, or FAILED. */
function readRecord(at: usize, root: Step): usize {
  if (load<u8>(at) != OPEN_OBJECT && load<u8>(at) != OPEN_ARRAY) return FAILED;
  at = readContainer(at, root, 0);
  if (at == FAILED) return FAILED;
  at = skipSpace(at);
  return load<u8>(at) == LINE_FEED ? at : FAILED;
}

/**
 * Reads the lines from `input` to `inputEnd`, until it has `maxRows` rows, and returns their count. A blank line makes
 * no row. The cells' texts go to `output`, their bounds in it to `bounds`, and each row's line to `lines`. The first two
 * bounds of an odd row are the line's own in the input, the first with its bits flipped so that it is negative.
 */
export function takeFields(
  input: usize,
  inputEnd: usize,
  root: Step,
  fields: Column<Step>,
  fieldCount: i32,
  output: usize,
  bounds: Column<i32>,
  lines: Column<i32>,
  maxRows: i32,
): i32 {
  let at = input;
  let rows = 0;
  target = output;
  oddRows = 0;
  for (line = 0; at < inputEnd && rows < maxRows; line++) {
    const start = skipSpace(at);
    if (load<u8>(start) == LINE_FEED) {
      at = start + 1;
      continue;
    }
    const row = bounds.from(2 * rows * fieldCount);
    let end = readRecord(start, root);
    for (let column = 0; column < fieldCount; column++) {
      const field = fields[column];
      if (field.line != line) end = FAILED;
      row[2 * column] = <i32>(field.start - output);
      row[2 * column + 1] = <i32>(field.end - output);
    }
    if (end == FAILED) {
      end = start;
      while (load<u8>(end) != LINE_FEED) end++;
      row[0] = ~(<i32>(at - input));
      row[1] = <i32>(end - input);
      oddRows++;
    }
    lines[rows] = line;
    rows++;
    at = end + 1;
  }
  linesTaken = line;
  bytesTaken = at - input;
  bytesWritten = target - output;
  return rows;
}
