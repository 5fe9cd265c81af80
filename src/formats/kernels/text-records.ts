// Writes work records whose features are one text each, in AssemblyScript. ../work-records.ts has their layout.
import { Column, Growing } from "../../../encoders/kernels/memory";

/** Each feature is its cell's place in the row, the count of its head's words, and those words. */
let features = Column.absent<i32>();
let featureWords = 0;
let opening = Column.absent<i32>();
let openingLength = 0;
let closing = Column.absent<i32>();
let closingLength = 0;
let idBytes = 4;
/** The most ids that a text may have, apart from the opening and the closing. */
let room = 0;

const VECTOR_BYTES = 16;

const out = Growing.empty<u8>();

export function setFeatures(words: Column<i32>, count: i32, bytesOfAnId: i32, mostIds: i32): void {
  features = words;
  featureWords = count;
  idBytes = bytesOfAnId;
  room = mostIds;
}

export function setFraming(start: Column<i32>, startLength: i32, end: Column<i32>, endLength: i32): void {
  opening = start;
  openingLength = startLength;
  closing = end;
  closingLength = endLength;
}

/** It reads and writes whole vectors, and so goes past both ends. */
function putIds(at: usize, ids: Column<i32>, count: i32): usize {
  const from = changetype<usize>(ids);
  const end = at + idBytes * count;
  if (idBytes == 4) {
    for (let done: usize = 0; at + done < end; done += VECTOR_BYTES) v128.store(at + done, v128.load(from + done));
    return end;
  }
  for (let done: usize = 0; at + done < end; done += VECTOR_BYTES)
    v128.store(at + done, i16x8.narrow_i32x4_u(v128.load(from + 2 * done), v128.load(from + 2 * done, VECTOR_BYTES)));
  return end;
}

/** `starts` begins with the row's first cell. Returns the record's size, or 0 if a text is too long. */
function putRecord(record: usize, ids: Column<i32>, starts: Column<i32>, firstId: i32): i32 {
  let at = record + 4;
  for (let word = 0; word < featureWords; word += 2 + features[word + 1]) {
    const cell = features[word];
    const count = starts[cell + 1] - starts[cell];
    if (count > room) return 0;
    const headWords = features[word + 1];
    for (let i = 0; i < headWords; i++) store<i32>(at + 4 + 4 * i, features[word + 2 + i]);
    const values = at + 4 + 4 * headWords;
    let end = inline.always(putIds(values, opening, openingLength));
    end = putIds(end, ids.from(starts[cell] - firstId), count);
    end = inline.always(putIds(end, closing, closingLength));
    store<i32>(at, <i32>(end - values));
    // The padding must not depend on what was written past the end.
    store<u16>(end, 0);
    at = (end + 3) & ~3;
  }
  store<i32>(record, <i32>(at - record));
  return <i32>(at - record);
}

/**
 * The arrays are stretches of longer ones, so each kind of start counts from its own first. `sizes` comes with 1 for
 * each row that is dropped, and gets each record's size, and after those their sum. Returns the records' address.
 */
export function writeTextRecords(
  ids: Column<i32>,
  starts: Column<i32>,
  rowStarts: Column<i32>,
  rows: i32,
  sizes: Column<i32>,
): usize {
  let length = 0;
  for (let row = 0; row < rows; row++) {
    if (sizes[row] == 1) {
      sizes[row] = 0;
      continue;
    }
    const cells = rowStarts[row + 1] - rowStarts[row];
    const startsOfRow = starts.from(rowStarts[row] - rowStarts[0]);
    const mostIds = startsOfRow[cells] - startsOfRow[0] + cells * (openingLength + closingLength + 1);
    const record = out.reserve(length + 4 + 4 * featureWords + idBytes * mostIds + VECTOR_BYTES).from(length);
    sizes[row] = putRecord(changetype<usize>(record), ids, startsOfRow, starts[0]);
    length += sizes[row];
  }
  sizes[rows] = length;
  return changetype<usize>(out.items);
}
