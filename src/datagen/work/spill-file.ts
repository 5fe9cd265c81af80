// A spill file holds a stretch of the examples of a group of shards, dealt into as many segments as there are shards.
// It starts with the segments' offsets as doubles, and their work records follow. Segment k has the file's examples k,
// k + n, k + 2n and so on. Which shard that is depends on how many examples came before, so the file can be written
// before that is known.
import { IntList } from "../../../encoders/core/growing.js";
import { ByteBuffer, type Runs } from "../../records/byte-buffer.js";

import { readInto, withFile, writeAll } from "../../support/files.js";
import { bytesOf, damagedWork } from "./sections.js";

const WRITE_BUFFER_BYTES = 2 ** 18;

/** About how many bytes of records a thread gathers from spill files at once. */
export const GATHERED_BYTES = 48 * 2 ** 20;

export interface SpillInfo {
  file: string;
  examples: number;
  bytes: number;
}

export interface Segment {
  file: string;
  position: number;
  bytes: number;
}

export class SpillWriter {
  private readonly starts = new IntList();
  private readonly ends = new IntList();
  private readonly segments = new IntList();

  constructor(
    private readonly segmentCount: number,
    private readonly records: ByteBuffer,
  ) {}

  /** Takes what `records` holds from `start` up to `end`. Without a segment, it is dealt to the next in turn. */
  add(start: number, end: number, segment = this.starts.length % this.segmentCount): void {
    this.starts.push(start);
    this.ends.push(end);
    this.segments.push(segment);
  }

  /** Takes several stretches of `records`, and deals them to the segments in turn. */
  addAll({ starts, ends }: Runs): void {
    const { segments, segmentCount } = this;
    const round = Int32Array.from({ length: segmentCount }, (_, turn) => (segments.length + turn) % segmentCount);
    const dealt = new Int32Array(starts.length);
    dealt.set(round.subarray(0, dealt.length));
    for (let filled = segmentCount; filled < dealt.length; filled *= 2) dealt.copyWithin(filled, 0, filled);
    segments.pushAll(dealt);
    this.starts.pushAll(starts);
    this.ends.pushAll(ends);
  }

  write(file: string): SpillInfo {
    const { segmentCount } = this;
    const runs = { starts: this.starts.view(), ends: this.ends.view() };
    const examples = runs.starts.length;
    const offsets = new Float64Array(segmentCount + 1);
    const firstEntries = new Int32Array(segmentCount + 1);
    measureSegments(runs, this.segments.view(), offsets.subarray(1), firstEntries.subarray(1));
    offsets[0] = offsets.byteLength;
    for (let segment = 0; segment < segmentCount; segment++) {
      offsets[segment + 1] += offsets[segment];
      firstEntries[segment + 1] += firstEntries[segment];
    }
    const sorted = { starts: new Int32Array(examples), ends: new Int32Array(examples) };
    sortBySegment(runs, this.segments.view(), firstEntries, sorted);

    const out = new ByteBuffer(2 * WRITE_BUFFER_BYTES);
    withFile(file, "w", (descriptor) => {
      writeAll(descriptor, bytesOf(offsets));
      for (let next = 0; next < examples; out.length = 0) {
        next = out.copyRuns(this.records, sorted, next, WRITE_BUFFER_BYTES);
        writeAll(descriptor, out.contents());
      }
    });
    return { file, examples, bytes: offsets[segmentCount] - offsets[0] };
  }
}

function measureSegments({ starts, ends }: Runs, segments: Int32Array, bytes: Float64Array, counts: Int32Array): void {
  for (let entry = 0; entry < segments.length; entry++) {
    bytes[segments[entry]] += ends[entry] - starts[entry];
    counts[segments[entry]]++;
  }
}

/** `next` has the place in `sorted` for each segment's first entry, and is used up. */
function sortBySegment({ starts, ends }: Runs, segments: Int32Array, next: Int32Array, sorted: Runs): void {
  for (let entry = 0; entry < segments.length; entry++) {
    const place = next[segments[entry]]++;
    sorted.starts[place] = starts[entry];
    sorted.ends[place] = ends[entry];
  }
}

function readExactly(descriptor: number, file: string, target: Uint8Array, position: number): void {
  if (readInto(descriptor, target, position) < target.length) throw damagedWork(file);
}

function readOffsets(descriptor: number, file: string, first: number, end: number): Float64Array {
  const offsets = new Float64Array(end - first + 1);
  readExactly(descriptor, file, bytesOf(offsets), first * offsets.BYTES_PER_ELEMENT);
  return offsets;
}

/** A spill file's segments from `first` up to `end`, which lie side by side. */
export function locateRange(file: string, first: number, end: number): Segment {
  const offsets = withFile(file, "r", (descriptor) => readOffsets(descriptor, file, first, end));
  return { file, position: offsets[0], bytes: offsets[end - first] - offsets[0] };
}

/** For each of a group's shards from `first` up to `end`, its segment in each spill file. */
export function locateSegments(spills: SpillInfo[], shards: number, first: number, end: number): Segment[][] {
  const located = Array.from({ length: end - first }, (): Segment[] => []);
  let dealt = 0;
  for (const { file, examples } of spills) {
    withFile(file, "r", (descriptor) => {
      // The segments may wrap around the end of the file, and then take a second turn.
      for (let shard = first; shard < end;) {
        const segment = (shard + shards - (dealt % shards)) % shards;
        const offsets = readOffsets(descriptor, file, segment, Math.min(shards, segment + end - shard));
        for (let i = 1; i < offsets.length; i++, shard++) {
          located[shard - first].push({ file, position: offsets[i - 1], bytes: offsets[i] - offsets[i - 1] });
        }
      }
    });
    dealt += examples;
  }
  return located;
}

/** Reads whole shards into `out`, opening each spill file once. Returns where each shard starts. */
export function gather(shards: Segment[][], out: ByteBuffer): number[] {
  let total = 0;
  const starts = shards.map((segments) => {
    const start = total;
    for (const { bytes } of segments) total += bytes;
    return start;
  });
  out.length = 0;
  const all = out.extend(total);
  const next = [...starts];
  shards[0].forEach(({ file }, spill) =>
    withFile(file, "r", (descriptor) =>
      shards.forEach((segments, shard) => {
        const { position, bytes } = segments[spill];
        readExactly(descriptor, file, all.subarray(next[shard], next[shard] + bytes), position);
        next[shard] += bytes;
      }),
    ),
  );
  return starts;
}
