// Packs short examples together as Tensor2Tensor does: each joins the oldest of up to ten open packs that has room.
import { ByteBuffer } from "../../../records/byte-buffer.js";
import type { Example, Feature } from "../../../records/example.js";
import { WorkRecordWriter, readWorkRecord, sizeOverLimit } from "../../../formats/work-records.js";
import { RecordError } from "../../../records/framing.js";
import { tooLong } from "../../../records/record-reader.js";
import type { RecordSink } from "../../work/shard-writer.js";

const OPEN_PACKS = 10;

type Ids = (number | bigint)[];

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

/** The targets, then the inputs if there are any. */
type Pack = PackedFeature[];
const NAMES = ["targets", "inputs"];

const int64 = (values: Ids): Feature => ({ kind: "int64", values });

export class Packer implements RecordSink {
  private readonly open: Pack[] = [];
  private readonly record = new ByteBuffer();
  private readonly writer = new WorkRecordWriter(this.record);

  constructor(
    private readonly length: number,
    private readonly spacing: number,
    private readonly maxRecordBytes: number,
    private readonly sink: RecordSink,
  ) {}

  add(source: ByteBuffer, start: number): void {
    const example = readWorkRecord(source, start);
    const targets = example.targets.values as Ids;
    if (example.inputs) return this.place([targets, example.inputs.values as Ids]);
    if (targets.length <= this.length) return this.place([targets]);
    let at = 0;
    for (; at + this.length <= targets.length; at += this.length)
      this.write(this.newPack([targets.slice(at, at + this.length)]));
    if (at < targets.length) this.place([targets.slice(at)]);
  }

  finish(): void {
    for (const pack of this.open.splice(0)) this.write(pack);
  }

  private place(features: Ids[]): void {
    const hasRoom = (pack: Pack): boolean =>
      pack.length === features.length &&
      pack.every(({ ids }, i) => ids.length + this.spacing + features[i].length <= this.length);
    const roomy = this.open.find(hasRoom);
    if (roomy) return roomy.forEach((feature, i) => feature.append(features[i], this.spacing));
    if (this.open.length === OPEN_PACKS) this.write(this.open.shift()!);
    this.open.push(this.newPack(features));
  }

  private newPack(features: Ids[]): Pack {
    return features.map((ids) => {
      const feature = new PackedFeature();
      feature.append(ids, 0);
      return feature;
    });
  }

  private write(pack: Pack): void {
    const example: Example = { inputs: int64([0]) };
    pack.forEach(({ ids, segmentation, position }, i) => {
      example[NAMES[i]] = int64(ids);
      example[`${NAMES[i]}_segmentation`] = int64(segmentation);
      example[`${NAMES[i]}_position`] = int64(position);
    });
    const { record } = this;
    record.length = 0;
    this.writer.writeExample(example);
    const excess = sizeOverLimit(record, 0, this.maxRecordBytes);
    if (excess !== undefined) throw new RecordError(`A pack is too large: ${tooLong(excess, this.maxRecordBytes)}`);
    this.sink.add(record, 0, record.length);
  }
}
