// Putting a shard's records in the order of Python's shuffle, in memory or through files.
import { appendFileSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { ByteBuffer } from "../../../records/byte-buffer.js";
import { workRecordEnd } from "../../../formats/work-records.js";
import type { PythonRandom } from "../../../support/python-random.js";
import { GATHERED_BYTES, gather, type Segment } from "../../work/spill-file.js";
import { addAll, recordStarts, recordsAt, type RecordSink } from "../../work/runs.js";

/** `records` has `count` of them from `start` on. Without `random`, they keep their order. */
export function shuffleInMemory(
  records: ByteBuffer,
  start: number,
  count: number,
  random: PythonRandom | undefined,
  sink: RecordSink,
): void {
  const starts = recordStarts(records, start, count);
  random?.shuffle(starts);
  addAll(sink, records, recordsAt(records, starts));
}

export function writeInOrder(segments: Segment[], sink: RecordSink, records = new ByteBuffer()): void {
  for (const segment of segments) {
    gather([[segment]], records);
    for (let at = 0; at < records.length; at = workRecordEnd(records, at))
      sink.add(records, at, workRecordEnd(records, at));
  }
}

/**
 * For a shard that does not fit in memory. Only the permutation is held, at 4 bytes an example. Each record goes,
 * with its final place, to the file for that stretch of places; then the files are put in order one at a time.
 */
export function shuffleOnDisk(
  segments: Segment[],
  count: number,
  random: PythonRandom,
  folder: string,
  sink: RecordSink,
  memory = GATHERED_BYTES,
): void {
  const places = finalPlaces(count, random);
  const bytes = segments.reduce((total, segment) => total + segment.bytes, 0);
  const stretch = Math.ceil(count / Math.ceil(bytes / memory));
  const bucketCount = Math.ceil(count / stretch);
  const bufferBytes = Math.ceil(Math.min(2 ** 20, memory / bucketCount));
  const buckets = Array.from({ length: bucketCount }, (_, index) => ({
    file: join(folder, String(index)),
    pending: new ByteBuffer(bufferBytes),
  }));
  const flush = ({ file, pending }: (typeof buckets)[number]): void => {
    appendFileSync(file, pending.contents());
    pending.length = 0;
  };

  const records = new ByteBuffer();
  let index = 0;
  const spill: RecordSink["add"] = (source, start, end) => {
    const place = places[index++];
    const bucket = buckets[Math.floor(place / stretch)];
    const { pending } = bucket;
    if (pending.length + 4 + end - start > bufferBytes) flush(bucket);
    pending.reserve(4);
    pending.view.setInt32(pending.length, place % stretch, true);
    pending.length += 4;
    pending.copy(source, start, end);
  };
  writeInOrder(segments, { add: spill }, records);

  const starts = new Int32Array(stretch);
  for (const bucket of buckets) {
    flush(bucket);
    gather([[{ file: bucket.file, position: 0, bytes: statSync(bucket.file).size }]], records);
    rmSync(bucket.file);
    let held = 0;
    for (let at = 0; at < records.length; at = workRecordEnd(records, at + 4)) {
      starts[records.view.getInt32(at, true)] = at + 4;
      held++;
    }
    addAll(sink, records, recordsAt(records, starts.subarray(0, held)));
  }
}

/** Where the shuffle puts each item: its permutation, inverted in place by following each cycle. */
function finalPlaces(count: number, random: PythonRandom): Int32Array {
  const order = new Int32Array(count);
  for (let i = 0; i < count; i++) order[i] = i;
  random.shuffle(order);
  // An entry that is done is kept complemented, which makes it negative.
  for (let first = 0; first < count; first++) {
    for (let place = first, item = order[first]; item >= 0 && order[item] >= 0;) {
      const next = order[item];
      order[item] = ~place;
      place = item;
      item = next;
    }
  }
  for (let i = 0; i < count; i++) order[i] = ~order[i];
  return order;
}
