// Work on many records at once. Each loop here is short and calls nothing, so V8 optimises it in a few milliseconds.
// A loop that hands records on one by one takes it much longer, on every thread.
import { workRecordEnd } from "../../formats/work-records.js";
import type { ByteBuffer, Runs } from "../../records/byte-buffer.js";

export interface RecordSink {
  /** Takes one work record. */
  add(source: ByteBuffer, start: number, end: number): void;
  /** A quicker way to take several, in order. */
  addAll?(source: ByteBuffer, records: Runs): void;
}

export function addAll(sink: RecordSink, source: ByteBuffer, records: Runs): void {
  if (sink.addAll) sink.addAll(source, records);
  else for (let at = 0; at < records.starts.length; at++) sink.add(source, records.starts[at], records.ends[at]);
}

/** Where the records of these sizes are, if they lie end to end from `start` on. Undefined if a row has no record. */
export function runsOfSizes(start: number, sizes: Int32Array): Runs | undefined {
  const edges = new Int32Array(sizes.length + 1);
  edges[0] = start;
  return addUp(sizes, edges) ? { starts: edges.subarray(0, -1), ends: edges.subarray(1) } : undefined;
}

function addUp(sizes: Int32Array, edges: Int32Array): boolean {
  for (let row = 0; row < sizes.length; row++) {
    if (sizes[row] <= 0) return false;
    edges[row + 1] = edges[row] + sizes[row];
  }
  return true;
}

/** The starts of `count` work records that lie end to end from `start` on. */
export function recordStarts(records: ByteBuffer, start: number, count: number): Int32Array {
  const starts = new Int32Array(count);
  let at = start;
  for (let record = 0; record < count; record++) {
    starts[record] = at;
    at = workRecordEnd(records, at);
  }
  return starts;
}

/** The work records that have these starts. */
export function recordsAt(records: ByteBuffer, starts: Int32Array): Runs {
  const ends = new Int32Array(starts.length);
  findEnds(records, starts, ends);
  return { starts, ends };
}

function findEnds(records: ByteBuffer, starts: Int32Array, ends: Int32Array): void {
  for (let record = 0; record < starts.length; record++) ends[record] = workRecordEnd(records, starts[record]);
}
