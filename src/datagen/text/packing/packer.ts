// What the ways of packing share. A packer stands between a shard's examples and its file.
import { IntList } from "../../../../encoders/core/growing.js";
import { idsOf } from "../../../formats/example-batch.js";
import { LOSS_MASK, type Schema } from "../../../formats/shard-format.js";
import {
  FeatureCursor,
  FeatureHead,
  ValueType,
  WorkRecordWriter,
  sizeOverLimit,
  typeForIds,
} from "../../../formats/work-records.js";
import { ByteBuffer } from "../../../records/byte-buffer.js";
import { RecordError } from "../../../records/framing.js";
import { tooLong } from "../../../records/record-reader.js";
import type { RecordSink } from "../../work/runs.js";
import type { Tallies } from "../statistics.js";

export interface Packer extends RecordSink {
  /** Writes the packs that are still open. */
  finish(): void;
}

export interface PackOutput {
  sink: RecordSink;
  schema: Schema & { packedLength: number };
  /** Whether the format wants only the ids of a pack. */
  isBare: boolean;
  maxRecordBytes: number;
  tallies: Tallies;
}

/** Hands the one record in `record` on, and counts it as a pack that has `ids` of its examples' ids. */
export function emitPack({ sink, maxRecordBytes, tallies }: PackOutput, record: ByteBuffer, ids: number): void {
  const excess = sizeOverLimit(record, 0, maxRecordBytes);
  if (excess !== undefined) throw new RecordError(`A pack is too large: ${tooLong(excess, maxRecordBytes)}`);
  tallies.packs = (tallies.packs ?? 0) + 1;
  tallies.packedIds = (tallies.packedIds ?? 0) + ids;
  sink.add(record, 0, record.length);
}

const TARGETS = new FeatureHead("targets", ValueType.INT32);
const MASK = new FeatureHead(LOSS_MASK, ValueType.UINT16);

/** The `targets` of the work record at `start`, without a copy. */
export function targetsOf(records: ByteBuffer, start: number): ArrayLike<number> {
  return idsOf(records, new FeatureCursor(records), start, "targets", TARGETS);
}

/** Sequences that lie end to end, with their loss masks if they have any. */
export class SequenceBuffer {
  readonly ids = new IntList();
  readonly mask = new IntList();

  constructor(private readonly hasLossMask: boolean | undefined) {}

  /** Appends the sequence of a work record, and returns its length. */
  append(records: ByteBuffer, start: number): number {
    const targets = targetsOf(records, start);
    this.ids.pushAll(targets);
    if (this.hasLossMask) this.mask.pushAll(idsOf(records, new FeatureCursor(records), start, LOSS_MASK, MASK));
    return targets.length;
  }

  /** Forgets the first `count` ids. */
  discard(count: number): void {
    for (const list of this.hasLossMask ? [this.ids, this.mask] : [this.ids]) {
      list.values.copyWithin(0, count, list.length);
      list.length -= count;
    }
  }
}

/** A stretch of a `SequenceBuffer` that is one example, or a cut of one. */
export interface Segment {
  start: number;
  end: number;
}

/** Writes packs of one sequence. */
export class SequencePackWriter {
  private readonly record = new ByteBuffer();
  private readonly writer = new WorkRecordWriter(this.record);
  private readonly heads: Record<"targets" | "position" | "segmentation", FeatureHead>;
  /** 0, 1, 2 and so on, which every segment's positions are the start of. */
  private readonly positions: Int32Array;
  private readonly segmentNumbers: Int32Array;

  constructor(private readonly output: PackOutput) {
    const { vocabSize = Infinity, packedLength } = output.schema;
    this.heads = {
      targets: new FeatureHead("targets", typeForIds(vocabSize)),
      position: new FeatureHead("targets_position", typeForIds(packedLength)),
      segmentation: new FeatureHead("targets_segmentation", typeForIds(packedLength + 1)),
    };
    this.positions = new Int32Array(output.isBare ? 0 : packedLength).map((_, at) => at);
    this.segmentNumbers = new Int32Array(this.positions.length);
  }

  write({ ids, mask }: SequenceBuffer, segments: Segment[]): void {
    const { writer, heads, output } = this;
    const putFeature = (head: FeatureHead, putSegment: (segment: Segment, index: number) => void): void => {
      writer.beginFeature(head);
      segments.forEach(putSegment);
      writer.endFeature();
    };
    this.record.length = 0;
    writer.begin();
    putFeature(heads.targets, ({ start, end }) => writer.putIds(ids.values, start, end));
    if (output.schema.hasLossMask) putFeature(MASK, ({ start, end }) => writer.putIds(mask.values, start, end));
    if (!output.isBare) {
      putFeature(heads.position, ({ start, end }) => writer.putIds(this.positions, 0, end - start));
      putFeature(heads.segmentation, ({ start, end }, index) =>
        writer.putIds(this.segmentNumbers.fill(index + 1, 0, end - start), 0, end - start),
      );
    }
    writer.end();
    emitPack(
      output,
      this.record,
      segments.reduce((total, { start, end }) => total + end - start, 0),
    );
  }
}
