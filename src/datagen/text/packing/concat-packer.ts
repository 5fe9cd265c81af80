// Joins examples into one stream of ids, and cuts that into blocks of exactly the packed length.
import type { ByteBuffer } from "../../../records/byte-buffer.js";
import { SequenceBuffer, SequencePackWriter, type PackOutput, type Packer, type Segment } from "./packer.js";

/** The part of the stream that is a shard's: `blocks` of them, after the first `skip` ids that the packer is given. */
export interface StreamShare {
  skip: number;
  blocks: number;
}

export class ConcatPacker implements Packer {
  private readonly pending: SequenceBuffer;
  private readonly packs: SequencePackWriter;
  private segments: Segment[] = [];
  private skip: number;
  private blocksLeft: number;

  constructor(
    private readonly output: PackOutput,
    { skip, blocks }: StreamShare,
  ) {
    this.pending = new SequenceBuffer(output.schema.hasLossMask);
    this.packs = new SequencePackWriter(output);
    this.skip = skip;
    this.blocksLeft = blocks;
  }

  add(source: ByteBuffer, start: number): void {
    const { pending } = this;
    let from = pending.ids.length;
    pending.append(source, start);
    if (this.skip > 0) {
      const skipped = Math.min(this.skip, pending.ids.length);
      pending.discard(skipped);
      this.skip -= skipped;
    }
    // The open block starts at 0. A long example may close several blocks.
    const { packedLength } = this.output.schema;
    let written = 0;
    while (this.blocksLeft > 0 && pending.ids.length >= written + packedLength) {
      written += packedLength;
      this.packs.write(pending, [...this.segments, { start: from, end: written }]);
      this.segments = [];
      this.blocksLeft--;
      from = written;
    }
    if (written > 0) pending.discard(written);
    if (pending.ids.length > from - written) this.segments.push({ start: from - written, end: pending.ids.length });
  }

  /** What fills no block is the next shard's, or is left out at the end of the stream. */
  finish(): void {}
}
