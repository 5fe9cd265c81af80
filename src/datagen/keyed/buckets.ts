// A split's examples on their way into the order of their keys' hashes. They go to spill files whose segments are
// buckets, by the top bits of the hash, so that any stretch of the final order can be read and sorted by itself.
//
//   entry:  size of the key (u32), the key's hash, the key padded to 4 bytes, then the example's work record
import { hash } from "node:crypto";
import { WorkRecordWriter, protobufSize, workRecordEnd } from "../../formats/work-records.js";
import { ProblemError } from "../../problem/errors.js";
import { ByteBuffer } from "../../records/byte-buffer.js";
import type { Example } from "../../records/example.js";
import { FRAMING_BYTES } from "../../records/framing.js";
import { showValue } from "../../support/format.js";
import { sum } from "../job/unit-sizes.js";
import { SpillWriter, gather, locateRange } from "../work/spill-file.js";
import { scaled, type Budget } from "../job/thread-memory.js";

const BUCKET_BITS = 12;
const BUCKETS = 2 ** BUCKET_BITS;
const HASH_START = 4;
const KEY_START = HASH_START + 16;
const SPILL_BYTES = 2 ** 25;

export interface KeyedSplit {
  name: string;
  spillFiles: string[];
  /** For each bucket, its examples and their size as TFRecords. */
  examples: number[];
  bytes: number[];
}

/** One split, from the stretches of it that several units wrote. */
export function joinSplits(pieces: KeyedSplit[]): KeyedSplit {
  const totals = (key: "examples" | "bytes"): number[] =>
    Array.from({ length: BUCKETS }, (_, bucket) => sum(pieces, (piece) => piece[key][bucket]));
  const spillFiles = pieces.flatMap((piece) => piece.spillFiles);
  return { name: pieces[0].name, spillFiles, examples: totals("examples"), bytes: totals("bytes") };
}

/** Where the work record of the entry at `start` starts. */
function recordOf(entries: ByteBuffer, start: number): number {
  return start + KEY_START + ((entries.view.getUint32(start, true) + 3) & ~3);
}

export class BucketWriter {
  private readonly split: KeyedSplit;
  private readonly entries = new ByteBuffer(2 ** 20);
  private readonly writer = new WorkRecordWriter(this.entries);
  private spill = new SpillWriter(BUCKETS, this.entries);

  constructor(
    name: string,
    private readonly newFile: () => string,
    private readonly budget: Budget,
  ) {
    const zeros = (): number[] => new Array<number>(BUCKETS).fill(0);
    this.split = { name, spillFiles: [], examples: zeros(), bytes: zeros() };
  }

  /** Returns the size of the example as a `tf.Example`. */
  add(key: string | Uint8Array, example: Example): number {
    const { entries, split } = this;
    // A key that is a path gives the same order on Windows.
    const keyBytes = typeof key === "string" ? Buffer.from(key.replaceAll("\\", "/")) : key;
    const digest = hash("md5", Buffer.concat([Buffer.from(split.name), keyBytes]), "buffer");
    const start = entries.length;
    entries.reserve(KEY_START + keyBytes.length + 3);
    entries.view.setUint32(start, keyBytes.length, true);
    entries.bytes.set(digest, start + HASH_START);
    entries.bytes.set(keyBytes, start + KEY_START);
    entries.length = recordOf(entries, start);
    this.writer.writeExample(example);
    const size = protobufSize(entries, recordOf(entries, start));

    const bucket = digest.readUInt16BE() >>> (16 - BUCKET_BITS);
    this.spill.add(start, entries.length, bucket);
    split.examples[bucket]++;
    split.bytes[bucket] += size + FRAMING_BYTES;
    if (entries.length >= scaled(this.budget, SPILL_BYTES)) this.flush();
    return size;
  }

  finish(): KeyedSplit {
    if (this.entries.length > 0) this.flush();
    return this.split;
  }

  private flush(): void {
    this.split.spillFiles.push(this.spill.write(this.newFile()).file);
    this.entries.length = 0;
    this.spill = new SpillWriter(BUCKETS, this.entries);
  }
}

/** Reads the buckets from `first` up to `end` into `entries`, and gives where each example's record starts, in order. */
export function sortBuckets(
  problem: string,
  split: KeyedSplit,
  first: number,
  end: number,
  entries: ByteBuffer,
): number[] {
  gather([split.spillFiles.map((file) => locateRange(file, first, end))], entries);
  const { view } = entries;
  const starts: number[] = [];
  for (let at = 0; at < entries.length; at = workRecordEnd(entries, recordOf(entries, at))) starts.push(at);
  const compare = (a: number, b: number): number => {
    for (let at = HASH_START; at < KEY_START; at += 4) {
      const difference = view.getUint32(a + at) - view.getUint32(b + at);
      if (difference !== 0) return difference;
    }
    return 0;
  };
  starts.sort(compare);
  const repeated = starts.find((start, index) => index > 0 && compare(starts[index - 1], start) === 0);
  if (repeated !== undefined) {
    const key = Buffer.from(entries.bytes.buffer, repeated + KEY_START, view.getUint32(repeated, true)).toString();
    throw new ProblemError(
      `Problem ${problem}, split ${split.name}: the key ${showValue(key)} is a duplicate. Each example of a split needs ` +
        "a key of its own, such as its file's name or its row number. If it has several files or parts, join the two.",
    );
  }
  return starts.map((start) => recordOf(entries, start));
}
