// Reads a stretch of a part, and spills each example once for each position that it has in the mixture.
import { MixtureOrder } from "../../dataset/mixtures/order.js";
import { openDataset } from "../../dataset/open/open.js";
import type { StoredDataset } from "../../dataset/open/stored-dataset.js";
import { readShardRanges, type ShardRange } from "../../dataset/read/shard-ranges.js";
import { placed } from "../../dataset/read/shards.js";
import type { StoredExample } from "../../formats/shard-format.js";
import { sizeOverLimit } from "../../formats/work-records.js";
import { DatasetError } from "../../manifest/errors.js";
import { ByteBuffer } from "../../records/byte-buffer.js";
import { RecordError } from "../../records/framing.js";
import { tooLong } from "../../records/record-reader.js";
import { hashFile } from "../../storage/files.js";
import type { Job } from "../job/job.js";
import type { Attempt } from "../job/stage.js";
import { scaled } from "../job/thread-memory.js";
import { SpillWriter, type SpillInfo } from "../work/spill-file.js";
import { splitOfPart } from "./part-data.js";
import { PartRecordWriter } from "./part-records.js";
import { POSITION_BYTES, planOf, type PartStretch } from "./plan.js";

const SPILL_BYTES = 2 ** 25;

/** The stretch's share of each shard, which must be the one that the job was planned with. */
function rangesOf(job: Job, { part, split, first, end }: PartStretch, dataset: StoredDataset): ShardRange[] {
  const { name, mixture } = job.spec.definition;
  const shards = splitOfPart(dataset, split)?.shards ?? [];
  const ranges: ShardRange[] = [];
  let start = 0;
  for (const [index, { examples, sha256 }] of mixture!.sources[part].splits[split]!.entries()) {
    const skip = Math.max(0, first - start);
    const take = Math.min(examples, end - start) - skip;
    start += examples;
    if (take <= 0) continue;
    const shard = shards.at(index);
    if (!shard || (shard.sha256 ?? hashFile(shard.path)) !== sha256)
      throw new DatasetError(
        `The part ${dataset.name} has changed since the mixture ${name} was planned. Start it again.`,
      );
    ranges.push({ shard: { ...shard, examples }, skip, take });
  }
  return ranges;
}

/** Keeps records with their positions, and writes a spill file, with a segment for each window, when it has enough. */
class WindowSpills {
  private readonly records: ByteBuffer;
  private readonly written: SpillInfo[] = [];
  private spill: SpillWriter;

  constructor(
    private readonly windows: number,
    private readonly windowLength: number,
    private readonly attempt: Attempt,
  ) {
    this.records = attempt.job.once("mixed records", () => new ByteBuffer());
    this.records.length = 0;
    this.spill = new SpillWriter(windows, this.records);
  }

  add(record: ByteBuffer, position: number): void {
    const { records, windowLength } = this;
    const start = records.length;
    records.reserve(POSITION_BYTES);
    records.view.setUint32(start, position % windowLength, true);
    records.length += POSITION_BYTES;
    records.copy(record, 0, record.length);
    this.spill.add(start, records.length, Math.floor(position / windowLength));
    if (records.length >= scaled(this.attempt.job.spec.options, SPILL_BYTES)) this.flush();
  }

  finish(): SpillInfo[] {
    if (this.records.length > 0) this.flush();
    return this.written;
  }

  private flush(): void {
    this.written.push(this.spill.write(this.attempt.newFile()));
    this.records.length = 0;
    this.spill = new SpillWriter(this.windows, this.records);
  }
}

export function spillStretch(stretch: PartStretch, attempt: Attempt): SpillInfo[] {
  const { job, recorder } = attempt;
  const { definition, options } = job.spec;
  const { maxRecordBytes } = options;
  const { info, sources } = definition.mixture!;
  const { part, split } = stretch;
  const { name, splits } = info.parts[part];
  // Only the last part is kept open, as each has a tokenizer of its own in memory.
  const last = job.once("open part", (): { part?: number; dataset?: StoredDataset } => ({}));
  if (last.part !== part)
    Object.assign(last, { part, dataset: openDataset(sources[part].folder, sources[part].dataName) });
  const dataset = last.dataset!;

  const order = new MixtureOrder(info, split);
  const { examples, windowLength } = planOf(job).splits.find((each) => each.split === split)!;
  const spills = new WindowSpills(Math.ceil(examples / windowLength), windowLength, attempt);
  const writer = new PartRecordWriter(definition, part, dataset);
  const convert = (stored: StoredExample, file: string): void => {
    try {
      writer.write(stored.parse());
      const excess = sizeOverLimit(writer.record, 0, maxRecordBytes);
      if (excess !== undefined) throw new RecordError(`the example is too large: ${tooLong(excess, maxRecordBytes)}`);
    } catch (error) {
      throw placed(error, { file, offset: stored.offset });
    }
  };

  const inFileOrder = { cycleLength: 1, blockLength: Infinity, maxRecordBytes };
  const records = readShardRanges(dataset, rangesOf(job, stretch, dataset), inFileOrder, (stored, file) => ({
    stored,
    file,
  }));
  let example = stretch.first;
  for (const { stored, file } of records) {
    // An example that the mixture does not take is not even parsed.
    let isConverted = false;
    for (const position of order.positionsOf(part, example, splits[split]!.taken)) {
      if (!isConverted) convert(stored, file);
      isConverted = true;
      spills.add(writer.record, position);
    }
    example++;
  }
  for (const feature of writer.unlisted)
    recorder.context.notice(`The feature ${feature} of ${name} is left out, since no manifest says what it holds.`);
  return spills.finish();
}
