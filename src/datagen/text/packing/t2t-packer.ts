// Packs short examples together as Tensor2Tensor does: each joins the oldest of up to ten open packs that has room.
import { LOSS_MASK } from "../../../formats/shard-format.js";
import { WorkRecordWriter, readWorkRecord } from "../../../formats/work-records.js";
import { ByteBuffer } from "../../../records/byte-buffer.js";
import type { Example, Feature } from "../../../records/example.js";
import { emitPack, type PackOutput, type Packer } from "./packer.js";

const OPEN_PACKS = 10;

type Ids = (number | bigint)[];

/** An example's targets, then its inputs or its loss mask if it has either. */
type Sequences = Ids[];

/** One feature of a pack. */
class PackedFeature {
  readonly ids: Ids = [];
  readonly segmentation: number[] = [];
  readonly position: number[] = [];
  private segments = 0;

  append(ids: Ids, spacing: number): void {
    for (let i = 0; this.segments > 0 && i < spacing; i++) this.push(0, 0, 0);
    this.segments++;
    for (let i = 0; i < ids.length; i++) this.push(ids[i], this.segments, i);
  }

  private push(id: number | bigint, segment: number, position: number): void {
    this.ids.push(id);
    this.segmentation.push(segment);
    this.position.push(position);
  }
}

type Pack = PackedFeature[];

const int64 = (values: Ids): Feature => ({ kind: "int64", values });

function packOf(sequences: Sequences): Pack {
  return sequences.map((ids) => {
    const feature = new PackedFeature();
    feature.append(ids, 0);
    return feature;
  });
}

export class Tensor2TensorPacker implements Packer {
  private readonly open: Pack[] = [];
  private readonly record = new ByteBuffer();
  private readonly writer = new WorkRecordWriter(this.record);

  constructor(
    private readonly output: PackOutput,
    private readonly spacing: number,
  ) {}

  add(source: ByteBuffer, start: number): void {
    const { packedLength } = this.output.schema;
    const example = readWorkRecord(source, start);
    const second = example.inputs ?? example[LOSS_MASK];
    const sequences = (second ? [example.targets, second] : [example.targets]).map(({ values }) => values as Ids);
    const { length } = sequences[0];
    if (example.inputs || length <= packedLength) return this.place(sequences);
    // A long sequence is cut into full packs, and its rest goes on as an example.
    const cut = (from: number): Sequences => sequences.map((ids) => ids.slice(from, from + packedLength));
    let at = 0;
    for (; at + packedLength <= length; at += packedLength) this.write(packOf(cut(at)));
    if (at < length) this.place(cut(at));
  }

  finish(): void {
    for (const pack of this.open.splice(0)) this.write(pack);
  }

  private place(sequences: Sequences): void {
    const hasRoom = (pack: Pack): boolean =>
      pack.length === sequences.length &&
      pack.every(({ ids }, i) => ids.length + this.spacing + sequences[i].length <= this.output.schema.packedLength);
    const roomy = this.open.find(hasRoom);
    if (roomy) return roomy.forEach((feature, i) => feature.append(sequences[i], this.spacing));
    if (this.open.length === OPEN_PACKS) this.write(this.open.shift()!);
    this.open.push(packOf(sequences));
  }

  private write([targets, second]: Pack): void {
    const { isBare, schema } = this.output;
    const example: Example = isBare ? {} : { inputs: int64([0]) };
    const put = (name: string, { ids, segmentation, position }: PackedFeature): void => {
      example[name] = int64(ids);
      if (isBare) return;
      example[`${name}_segmentation`] = int64(segmentation);
      example[`${name}_position`] = int64(position);
    };
    put("targets", targets);
    if (second && schema.hasLossMask) example[LOSS_MASK] = int64(second.ids);
    else if (second) put("inputs", second);
    this.record.length = 0;
    this.writer.writeExample(example);
    const spacing = this.spacing * ((targets.segmentation.at(-1) ?? 1) - 1);
    emitPack(this.output, this.record, Math.min(schema.packedLength, targets.ids.length - spacing));
  }
}
