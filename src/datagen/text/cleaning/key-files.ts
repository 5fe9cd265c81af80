// A corpus step's keys for one chunk. They are sorted into buckets by their first bits, so that a unit of the `dedupe`
// stage reads only its own share. The file has where each bucket starts, and then the entries: a key and its row.
import { viewOf } from "../../../records/byte-buffer.js";
import { KEY_BYTES } from "../../../steps/step.js";
import { readInto, withFile, writeAll } from "../../../support/files.js";
import { bytesOf, damagedWork } from "../../work/sections.js";

export const BUCKETS = 4096;
const KEY_WORDS = KEY_BYTES / 4;
const ENTRY_WORDS = KEY_WORDS + 1;
const ENTRY_BYTES = 4 * ENTRY_WORDS;
const ENTRIES_IN_A_WRITE = 2 ** 14;
const HEADER_BYTES = 4 * (BUCKETS + 1);

/** `keys` has the same number for each row. Those of skipped rows are left out. */
export function writeKeyFile(path: string, keys: Uint8Array, skippedRows: Uint8Array): void {
  const view = viewOf(keys);
  const rowBytes = keys.length / skippedRows.length;
  const starts = new Int32Array(BUCKETS + 1);
  const forEachKey = (visit: (at: number, bucket: number) => void): void => {
    for (let row = 0; row < skippedRows.length; row++) {
      if (skippedRows[row]) continue;
      for (let at = row * rowBytes; at < (row + 1) * rowBytes; at += KEY_BYTES) visit(at, view.getUint16(at) % BUCKETS);
    }
  };
  forEachKey((_at, bucket) => starts[bucket + 1]++);
  for (let bucket = 0; bucket < BUCKETS; bucket++) starts[bucket + 1] += starts[bucket];

  // Only the keys' places are sorted, since a second copy of the keys of short samples is a lot of memory.
  const next = starts.slice();
  const places = new Uint32Array(starts[BUCKETS]);
  forEachKey((at, bucket) => {
    places[next[bucket]] = at;
    next[bucket]++;
  });

  const entries = new Int32Array(ENTRIES_IN_A_WRITE * ENTRY_WORDS);
  withFile(path, "w", (descriptor) => {
    writeAll(descriptor, bytesOf(starts));
    for (let first = 0; first < places.length; first += ENTRIES_IN_A_WRITE) {
      const count = Math.min(ENTRIES_IN_A_WRITE, places.length - first);
      for (let index = 0; index < count; index++) {
        const at = places[first + index];
        const entry = index * ENTRY_WORDS;
        for (let word = 0; word < KEY_WORDS; word++) entries[entry + word] = view.getInt32(at + 4 * word, true);
        entries[entry + KEY_WORDS] = Math.floor(at / rowBytes);
      }
      writeAll(descriptor, bytesOf(entries.subarray(0, count * ENTRY_WORDS)));
    }
  });
}

export interface KeysWithRows {
  bytes: Uint8Array;
  bounds: Int32Array;
  rows: Int32Array;
}

/** The keys in the buckets from `first` up to `end`. */
export function readKeys(path: string, first: number, end: number): KeysWithRows {
  const entries = withFile(path, "r", (descriptor) => {
    const read = (words: number, position: number): Int32Array => {
      const values = new Int32Array(words);
      if (readInto(descriptor, bytesOf(values), position) < values.byteLength) throw damagedWork(path);
      return values;
    };
    const starts = read(end - first + 1, 4 * first);
    return read((starts[end - first] - starts[0]) * ENTRY_WORDS, HEADER_BYTES + starts[0] * ENTRY_BYTES);
  });
  const rows = new Int32Array(entries.length / ENTRY_WORDS);
  const bounds = new Int32Array(2 * rows.length);
  for (let index = 0; index < rows.length; index++) {
    rows[index] = entries[index * ENTRY_WORDS + KEY_WORDS];
    bounds[2 * index] = index * ENTRY_BYTES;
    bounds[2 * index + 1] = index * ENTRY_BYTES + KEY_BYTES;
  }
  return { bytes: bytesOf(entries), bounds, rows };
}
