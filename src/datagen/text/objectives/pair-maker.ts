// Stands between a shard's texts and its file or packer, and makes pairs of them. It sees only that shard's texts, in
// their final order, so the pairs do not depend on how the job's work was shared out.
import { createHash } from "node:crypto";
import { IntList } from "../../../../encoders/core/growing.js";
import type { Tokenizer } from "../../../../encoders/core/tokenizer.js";
import { FeatureHead, WorkRecordWriter, sizeOverLimit, typeForIds } from "../../../formats/work-records.js";
import { noiseOf } from "../../../problem/objectives/objective.js";
import { ByteBuffer } from "../../../records/byte-buffer.js";
import { RecordError } from "../../../records/framing.js";
import { tooLong } from "../../../records/record-reader.js";
import { PythonRandom } from "../../../support/python-random.js";
import type { Job } from "../../job/job.js";
import type { SettledVocabulary } from "../../job/pipeline.js";
import type { RecordSink } from "../../work/runs.js";
import { targetsOf, type Packer } from "../packing/packer.js";
import { jobTokenizer } from "../plan.js";
import type { Shard } from "../shards/shard-groups.js";
import { planObjective, type ObjectivePlan } from "./objective-plan.js";
import { cuttingInTwo, hidingSpans, type Divide, type Pair } from "./pairs.js";

const SIDES = ["inputs", "targets"] as const;

function randomFor({ split, index }: Shard, seed: string): PythonRandom {
  const digest = createHash("sha256").update(`objective:${seed}:${split}:${index}`).digest("hex");
  return PythonRandom.seeded(BigInt(`0x${digest}`));
}

export class PairMaker implements Packer {
  private readonly plan: ObjectivePlan;
  private readonly divide: Divide;
  /** Span corruption joins texts, so that its examples are full. `prefix_lm` takes each text by itself. */
  private readonly joinsTexts: boolean;
  private readonly random: PythonRandom;
  private readonly heads: FeatureHead[];
  private readonly maxRecordBytes: number;
  /** The ids that are in no pair yet. */
  private readonly waiting = new IntList();
  private readonly pair: Pair = { inputs: new IntList(), targets: new IntList() };
  private readonly record = new ByteBuffer();
  private readonly writer = new WorkRecordWriter(this.record);
  private isFirstText = true;

  constructor(
    job: Job,
    vocabulary: SettledVocabulary,
    shard: Shard,
    private readonly sink: RecordSink,
  ) {
    const { definition, options } = job.spec;
    const tokenizer = jobTokenizer(job, vocabulary) as Tokenizer;
    this.plan = job.once("objective", () => planObjective(definition, tokenizer));
    this.joinsTexts = definition.settings.objective === "span_corruption";
    this.divide = this.joinsTexts ? hidingSpans(noiseOf(definition.settings), this.plan.sentinels) : cuttingInTwo;
    this.random = randomFor(shard, options.seed);
    this.heads = SIDES.map((side) => new FeatureHead(side, typeForIds(tokenizer.vocabSize)));
    this.maxRecordBytes = options.maxRecordBytes;
  }

  add(records: ByteBuffer, start: number): void {
    const { waiting } = this;
    const { textLength, framing } = this.plan;
    if (this.joinsTexts && !this.isFirstText) waiting.pushAll(framing.end);
    this.isFirstText = false;
    waiting.pushAll(targetsOf(records, start));
    const used = waiting.length - (waiting.length % textLength);
    for (let at = 0; at < used; at += textLength) this.write(waiting.values.subarray(at, at + textLength));
    waiting.values.copyWithin(0, used, waiting.length);
    waiting.length -= used;
    if (!this.joinsTexts) this.finish();
  }

  /** Makes a shorter pair of the ids that are left. */
  finish(): void {
    if (this.waiting.length > 0) this.write(this.waiting.view());
    this.waiting.length = 0;
  }

  private write(text: Int32Array): void {
    const { pair, record, writer, maxRecordBytes } = this;
    const { start, end } = this.plan.framing;
    for (const side of SIDES) {
      pair[side].length = 0;
      pair[side].pushAll(start);
    }
    this.divide(text, pair, this.random);
    record.length = 0;
    writer.begin();
    for (const [at, side] of SIDES.entries()) {
      pair[side].pushAll(end);
      writer.beginFeature(this.heads[at]);
      writer.putIds(pair[side].view());
      writer.endFeature();
    }
    writer.end();
    const size = sizeOverLimit(record, 0, maxRecordBytes);
    if (size !== undefined) throw new RecordError(`A pair is too large: ${tooLong(size, maxRecordBytes)}`);
    this.sink.add(record, 0, record.length);
  }
}
