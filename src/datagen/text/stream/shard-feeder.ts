// Encodes the samples of one streamed shard, and hands each example to that shard or to a held-out split.
import { heldOutSplits } from "../../../problem/splits.js";
import { DatasetSplit } from "../../../manifest/constants.js";
import type { ByteBuffer } from "../../../records/byte-buffer.js";
import type { Attempt } from "../../job/stage.js";
import { sum } from "../../job/unit-sizes.js";
import { addAll, runsOfSizes, type RecordSink } from "../../work/runs.js";
import type { ChunkInfo } from "../chunks/chunk.js";
import { recordBuffer, type ChunkOrder, type WrittenChunk } from "../chunks/chunk-writer.js";
import { withPrefixes, hasPrefixes } from "../chunks/prefixes.js";
import { applySteps } from "../chunks/sample-steps.js";
import { LateDrops } from "../cleaning/late-drops.js";
import { encodeBatch } from "../examples/encoding.js";
import { reasonFor, stepFor, type NoRecord } from "../examples/rows.js";
import { callsOf, jobTokenizer, textSpec } from "../plan.js";
import { weightOf } from "../read/sample-batch.js";
import { OrderedSpills, type GroupSpill } from "../shards/ordered-spills.js";
import { shardGroupsOf } from "../shards/shard-groups.js";
import { HELD_SPLITS, Held, marksOf } from "../splits/marks.js";
import { runningPicker } from "../splits/running-picker.js";
import type { StreamUnit } from "./stream-plan.js";

interface BatchRows {
  /** The batch's first row in its chunk. */
  first: number;
  /** Starts with the batch's first row. */
  dropped: Uint8Array;
  /** Starts with the chunk's first row. */
  marks?: Int32Array;
  lateDrops: LateDrops;
}

export class ShardFeeder {
  /** For each `Held` but the first, where its examples wait for the `write` stage. */
  private readonly held = new Map<Held, OrderedSpills>();
  private readonly pick: () => Held;

  constructor(
    private readonly attempt: Attempt,
    unit: StreamUnit,
    private readonly shard: RecordSink,
  ) {
    const { job } = attempt;
    const { definition } = job.spec;
    const isTrain = callsOf(job)[unit.ranges[0].call].split === DatasetSplit.TRAIN;
    for (const split of isTrain ? heldOutSplits(definition.settings) : []) {
      const group = shardGroupsOf(definition).find(({ shards }) => shards[0].split === split)!;
      const spills = new OrderedSpills(group.index, attempt.newFile, { countsIds: false, budget: job.spec.options });
      this.held.set(HELD_SPLITS.indexOf(split) as Held, spills);
    }
    this.pick = runningPicker(job, unit.shard);
  }

  /** Does with a chunk's samples what `writeChunk` and the `encode` stage do, but writes no chunk. */
  async take(order: ChunkOrder): Promise<WrittenChunk> {
    const { job, recorder } = this.attempt;
    const { plan } = textSpec(job);
    const { fields } = callsOf(job)[order.call];
    const { batches, skippedRows, skipped, files } = order.stepped ?? (await applySteps(job, order));
    const [place] = order.places;
    const info: ChunkInfo = {
      ...{ file: order.file, form: "streamed", call: order.call, place, rows: skippedRows.length, skipped },
      ...{ hasBareCopy: false, distinctPieces: 0, weight: sum(batches, weightOf) },
    };
    const tokenizer = plan.readyVocabulary && jobTokenizer(job, plan.readyVocabulary);
    const marks = this.held.size > 0 ? marksOf(job, batches) : undefined;
    const lateDrops = new LateDrops(this.attempt, info);

    let first = 0;
    for (const batch of batches) {
      const records = recordBuffer(job);
      const dropped = skippedRows.subarray(first);
      const rows = { place: { ...place, sample: place.sample + first }, dropped, tallies: recorder.log.tallies };
      const sizes = encodeBatch(
        job,
        tokenizer,
        hasPrefixes(fields) ? withPrefixes(batch, fields) : batch,
        rows,
        records,
      );
      const areAllKept = this.held.size === 0 && !dropped.subarray(0, batch.rows).includes(1);
      const all = areAllKept ? runsOfSizes(0, sizes) : undefined;
      if (all) addAll(this.shard, records, all);
      else this.handOutEach(records, sizes, { first, dropped, marks, lateDrops });
      first += batch.rows;
    }
    lateDrops.save();
    return { info, otherFiles: files, tallies: {} };
  }

  heldOutSpills(): GroupSpill[] {
    return [...this.held.values()].flatMap((spills) => spills.finish());
  }

  private handOutEach(records: ByteBuffer, sizes: Int32Array, { first, dropped, marks, lateDrops }: BatchRows): void {
    const { maxLength } = this.attempt.job.spec.definition.settings;
    let end = 0;
    for (let row = 0; row < sizes.length; row++) {
      const start = end;
      end += Math.max(0, sizes[row]);
      if (dropped[row]) continue;
      const sink = this.sinkFor(marks?.[first + row] as Held | undefined);
      const cause = sizes[row] as NoRecord;
      if (end > start) sink.add(records, start, end);
      else lateDrops.add({ row: first + row, step: stepFor(cause), reason: reasonFor(cause, maxLength) });
    }
  }

  private sinkFor(mark: Held | undefined): RecordSink {
    if (this.held.size === 0) return this.shard;
    return this.held.get(mark ?? this.pick()) ?? this.shard;
  }
}
