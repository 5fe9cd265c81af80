// Writes a builder's shards. Each is one stretch of its split, in the order of the keys' hashes.
import { workRecordEnd } from "../../formats/work-records.js";
import { ProblemError } from "../../problem/errors.js";
import { ByteBuffer } from "../../records/byte-buffer.js";
import { plural } from "../../support/format.js";
import type { Job } from "../job/job.js";
import type { WrittenShard } from "../job/pipeline.js";
import type { Stage } from "../job/stage.js";
import { scaled } from "../job/thread-memory.js";
import { inGroups, sum } from "../job/unit-sizes.js";
import type { RecordSink } from "../work/runs.js";
import { fillShard, openShard } from "../work/shard-writer.js";
import { GATHERED_BYTES } from "../work/spill-file.js";
import { sortBuckets, type KeyedSplit } from "./buckets.js";
import { keyedSplitsOf } from "./parts-stage.js";
import { examplesBeforeShard, tfdsShardCount } from "./shard-plan.js";
import { UNKNOWN_SCHEMA } from "../../formats/shard-format.js";

interface SortUnit {
  /** The index of the split among the builder's. */
  split: number;
  index: number;
  total: number;
}

const totalOf = (numbers: number[]): number => sum(numbers, (value) => value);

export const sortStage: Stage<SortUnit, WrittenShard> = {
  name: "sort",

  plan(job) {
    const { name, fixedShards } = job.spec.definition;
    const splits = keyedSplitsOf(job);
    job.prepareStaging(sum(splits, ({ bytes }) => totalOf(bytes)));
    return splits.flatMap((keyed, split) => {
      const examples = totalOf(keyed.examples);
      const total = fixedShards?.[keyed.name] ?? tfdsShardCount(totalOf(keyed.bytes), examples);
      if (total > examples) {
        throw new ProblemError(
          `Problem ${name}, split ${keyed.name}: ${plural(examples, "example")} cannot fill ${total} shards.`,
        );
      }
      return Array.from({ length: total }, (_, index) => ({ split, index, total }));
    });
  },

  run({ split, index, total }, attempt) {
    const keyed = keyedSplitsOf(attempt.job)[split];
    const [from, to] = [index, index + 1].map((at) => examplesBeforeShard(totalOf(keyed.examples), total, at));
    const place = { split: keyed.name, index, total };
    const shard = openShard(attempt, place, UNKNOWN_SCHEMA);
    return fillShard(shard, (sink) => writeStretch(attempt.job, keyed, from, to, sink));
  },
};

/** The buckets that hold the places from `from` up to `to` in the split's order, each with its first place. */
function bucketsCovering(split: KeyedSplit, from: number, to: number): { index: number; first: number }[] {
  const buckets: { index: number; first: number }[] = [];
  let first = 0;
  for (const [index, examples] of split.examples.entries()) {
    if (first + examples > from && first < to) buckets.push({ index, first });
    first += examples;
  }
  return buckets;
}

function writeStretch(job: Job, split: KeyedSplit, from: number, to: number, sink: RecordSink): void {
  const entries = job.once("gathered records", () => new ByteBuffer());
  const memory = scaled(job.spec.options, GATHERED_BYTES);
  for (const group of inGroups(bucketsCovering(split, from, to), ({ index }) => split.bytes[index], memory)) {
    const starts = sortBuckets(job.spec.definition.name, split, group[0].index, group.at(-1)!.index + 1, entries);
    const wanted = starts.slice(Math.max(0, from - group[0].first), to - group[0].first);
    for (const start of wanted) sink.add(entries, start, workRecordEnd(entries, start));
  }
}
