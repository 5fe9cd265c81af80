// A split's examples on their way to key-hash order. They go to run files whose segments are buckets, by the top bits
// of the hash, so that any stretch of the final order can be read and sorted by itself. An entry is two records: the
// key's hash followed by the key, then the example.
import { hash } from "node:crypto";
import { ProblemError } from "../../problem/errors.js";
import { ByteBuffer } from "../../records/byte-buffer.js";
import type { Example } from "../../records/example.js";
import { ExampleWriter } from "../../records/example-writer.js";
import { FOOTER_BYTES, HEADER_BYTES, beginRecord, endRecord, payloadOf, recordEnd } from "../../records/framing.js";
import { showValue } from "../../support/format.js";
import { RunWriter, gather, locateRange } from "../work/spill-file.js";

const BUCKET_BITS = 12;
const BUCKETS = 2 ** BUCKET_BITS;
const HASH_BYTES = 16;
const RUN_BYTES = 2 ** 25;

export interface KeyedSplit {
  name: string;
  runs: string[];
  /** For each bucket, its examples and the size of their records. */
  examples: number[];
  bytes: number[];
}

export class KeyedRunWriter {
  private readonly split: KeyedSplit;
  private readonly entries = new ByteBuffer(2 ** 20);
  private readonly writer = new ExampleWriter();
  private run = new RunWriter(BUCKETS, this.entries);

  constructor(
    name: string,
    private readonly newFile: () => string,
  ) {
    this.split = {
      name,
      runs: [],
      examples: new Array<number>(BUCKETS).fill(0),
      bytes: new Array<number>(BUCKETS).fill(0),
    };
  }

  /** Returns the size of the example. */
  add(key: string | Uint8Array, example: Example): number {
    const { entries, split } = this;
    // The MD5 of the split's name and the key. A path gives the same order on Windows.
    const keyBytes = typeof key === "string" ? Buffer.from(key.replaceAll("\\", "/")) : key;
    const digest = hash("md5", Buffer.concat([Buffer.from(split.name), keyBytes]), "buffer");
    const start = beginRecord(entries);
    entries.append(digest);
    entries.append(keyBytes);
    endRecord(entries, start);
    const recordStart = entries.length;
    this.writer.writeRecord(example, entries);
    const size = entries.length - recordStart;

    const bucket = digest.readUInt16BE() >>> (16 - BUCKET_BITS);
    this.run.add(start, entries.length, bucket);
    split.examples[bucket]++;
    split.bytes[bucket] += size;
    if (entries.length >= RUN_BYTES) this.flush();
    return size - HEADER_BYTES - FOOTER_BYTES;
  }

  finish(): KeyedSplit {
    if (this.entries.length > 0) this.flush();
    return this.split;
  }

  private flush(): void {
    this.split.runs.push(this.run.write(this.newFile()).file);
    this.entries.length = 0;
    this.run = new RunWriter(BUCKETS, this.entries);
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
  gather([split.runs.map((file) => locateRange(file, first, end))], entries);
  const { view } = entries;
  const starts: number[] = [];
  for (let at = 0; at < entries.length; at = recordEnd(view, recordEnd(view, at))) starts.push(at);
  const compare = (a: number, b: number): number => {
    for (let at = HEADER_BYTES; at < HEADER_BYTES + HASH_BYTES; at += 4) {
      const difference = view.getUint32(a + at) - view.getUint32(b + at);
      if (difference !== 0) return difference;
    }
    return 0;
  };
  starts.sort(compare);
  const repeated = starts.find((start, index) => index > 0 && compare(starts[index - 1], start) === 0);
  if (repeated !== undefined) {
    const key = Buffer.from(payloadOf(entries, repeated, recordEnd(view, repeated)).subarray(HASH_BYTES)).toString();
    throw new ProblemError(
      `Problem ${problem}, split ${split.name}: the key ${showValue(key)} is a duplicate. Each example of a split needs ` +
        "a key of its own, such as its file's name or its row number.",
    );
  }
  return starts.map((start) => recordEnd(view, start));
}
