// Writes a builder's shards. Each is one stretch of its split in the order of the keys' hashes.
import { join } from "node:path";
import { ProblemError } from "../../problem/errors.js";
import { ByteBuffer } from "../../records/byte-buffer.js";
import { recordEnd } from "../../records/framing.js";
import { plural } from "../../support/format.js";
import { ShardWriter, type RecordSink, type WrittenShard } from "../work/shard-writer.js";
import { SHUFFLE_MEMORY } from "../text/shards/shuffling.js";
import { sortBuckets, type KeyedSplit } from "./buckets.js";
import { examplesBeforeShard, tfdsShardCount, tfdsShardName } from "./shard-plan.js";
import { buildStage } from "./build-stage.js";
import { inGroups, sum, type Stage } from "../job/stage.js";

interface SortUnit {
  split: number;
  file: string;
  /** The places in the split's order that the shard covers. */
  from: number;
  to: number;
}

const total = (numbers: number[]): number => sum(numbers, (value) => value);
const entries = new ByteBuffer();

export const sortStage: Stage<SortUnit, WrittenShard> = {
  name: "sort",

  plan(job) {
    const { name, tfds, fixedShards } = job.spec.definition;
    const [built] = job.results(buildStage);
    if (!built) return [];
    job.prepareStaging(sum(built.splits, ({ bytes }) => total(bytes)));
    return built.splits.flatMap((keyed, split) => {
      const examples = total(keyed.examples);
      const shards = fixedShards?.[keyed.name] ?? tfdsShardCount(total(keyed.bytes), examples);
      if (shards > examples) {
        throw new ProblemError(
          `Problem ${name}, split ${keyed.name}: ${plural(examples, "example")} cannot fill ${shards} shards.`,
        );
      }
      return Array.from({ length: shards }, (_, index) => ({
        split,
        file: tfdsShardName(tfds!.dataset, keyed.name, index, shards),
        from: examplesBeforeShard(examples, shards, index),
        to: examplesBeforeShard(examples, shards, index + 1),
      }));
    });
  },

  run({ split, file, from, to }, { job, made }) {
    const keyed = job.results(buildStage)[0].splits[split];
    const path = join(job.stagingDir, file);
    made(path);
    return ShardWriter.write(path, keyed.name, (sink) => writeStretch(job.spec.definition.name, keyed, from, to, sink));
  },
};

function writeStretch(problem: string, split: KeyedSplit, from: number, to: number, sink: RecordSink): void {
  let place = 0;
  const buckets = split.examples
    .map((examples, index) => ({ index, first: place, end: (place += examples) }))
    .filter(({ first, end }) => end > from && first < to);
  for (const group of inGroups(buckets, ({ index }) => split.bytes[index], SHUFFLE_MEMORY)) {
    const starts = sortBuckets(problem, split, group[0].index, group.at(-1)!.index + 1, entries);
    const wanted = starts.slice(Math.max(0, from - group[0].first), to - group[0].first);
    for (const start of wanted) sink.add(entries, start, recordEnd(entries.view, start));
  }
}
