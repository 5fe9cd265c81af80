// Packs whole examples, the longest first, each into the pack that it leaves the least room in. Only an example that is
// longer than a pack is cut. Ding et al. (2024) call this best-fit packing.
import type { ByteBuffer } from "../../../records/byte-buffer.js";
import { SequenceBuffer, SequencePackWriter, type PackOutput, type Packer, type Segment } from "./packer.js";

/** So many ids are packed together, or so many packs' worth if that is more. It bounds the memory. */
const WINDOW_IDS = 2 ** 23;
const WINDOW_PACKS = 64;

const lengthOf = ({ start, end }: Segment): number => end - start;

/** The open packs, by the room that they have left. */
class OpenPacks {
  private readonly byRoom = new Map<number, Segment[][]>();
  /** The keys of `byRoom`, in rising order. */
  private readonly rooms: number[] = [];

  add(pack: Segment[], room: number): void {
    if (room === 0) return;
    if (!this.byRoom.has(room)) {
      this.byRoom.set(room, []);
      this.rooms.splice(this.placeOf(room), 0, room);
    }
    this.byRoom.get(room)!.push(pack);
  }

  /** Takes out a pack with the least room that is at least `needed`. */
  takeTightest(needed: number): { pack: Segment[]; room: number } | undefined {
    const place = this.placeOf(needed);
    if (place === this.rooms.length) return undefined;
    const room = this.rooms[place];
    const packs = this.byRoom.get(room)!;
    if (packs.length === 1) {
      this.byRoom.delete(room);
      this.rooms.splice(place, 1);
    }
    return { pack: packs.pop()!, room };
  }

  /** The index of the first room that is at least `room`. */
  private placeOf(room: number): number {
    let low = 0;
    let high = this.rooms.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.rooms[middle] < room) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

function bestFit(segments: Segment[], packedLength: number): Segment[][] {
  const packs: Segment[][] = [];
  const open = new OpenPacks();
  for (const segment of segments.toSorted((a, b) => lengthOf(b) - lengthOf(a))) {
    const { pack, room } = open.takeTightest(lengthOf(segment)) ?? { pack: [] as Segment[], room: packedLength };
    if (pack.length === 0) packs.push(pack);
    pack.push(segment);
    open.add(pack, room - lengthOf(segment));
  }
  return packs;
}

export class BestFitPacker implements Packer {
  private readonly window: SequenceBuffer;
  private readonly packs: SequencePackWriter;
  private readonly packedLength: number;
  private segments: Segment[] = [];

  constructor(output: PackOutput) {
    this.window = new SequenceBuffer(output.schema.hasLossMask);
    this.packs = new SequencePackWriter(output);
    this.packedLength = output.schema.packedLength;
  }

  add(source: ByteBuffer, start: number): void {
    const { window, packedLength } = this;
    const length = window.append(source, start);
    const end = window.ids.length;
    for (let at = end - length; at < end; at += packedLength)
      this.segments.push({ start: at, end: Math.min(end, at + packedLength) });
    if (end >= Math.max(WINDOW_IDS, WINDOW_PACKS * packedLength)) this.finish();
  }

  finish(): void {
    const packs = bestFit(this.segments, this.packedLength);
    // Each pack takes the place of its longest example. Places are random after a shuffle, whatever a pack holds.
    packs.sort((a, b) => a[0].start - b[0].start);
    for (const pack of packs)
      this.packs.write(
        this.window,
        pack.sort((a, b) => a.start - b.start),
      );
    this.segments = [];
    this.window.discard(this.window.ids.length);
  }
}
