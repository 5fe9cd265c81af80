// Gathers each shard from the runs, shuffles and packs it, and writes it to the staging folder.

import { join } from "node:path";
import { ByteBuffer } from "../../records/byte-buffer.js";
import type { Job } from "../job/job.js";

import { decksOf, examplesInShard, type Deck } from "./shards/shard-groups.js";
import { Packer } from "./shards/packer.js";
import { PythonRandom } from "../../support/python-random.js";
import { gather, locateSegments, type RunInfo, type Segment } from "../work/spill-file.js";
import { ShardWriter, type RecordSink, type WrittenShard } from "../work/shard-writer.js";
import { SHUFFLE_MEMORY, shuffleInMemory, shuffleOnDisk, writeInOrder } from "./shards/shuffling.js";
import { encodeStage } from "./encode-stage.js";
import { evenShare, inGroups, sum, type Stage, type Task } from "../job/stage.js";
import { noExamples } from "./vocab-stage.js";
import { dedupeStage } from "./dedupe-stage.js";
import { generateStage } from "./generate-stage.js";
import { readStage } from "./read-stage.js";

/** Making a file costs about as much as writing this many bytes. */
const SHARD_WEIGHT = 2 ** 16;
/** Bounds the segments that a unit keeps track of. */
const MOST_SEGMENTS = 500_000;

interface ShuffleUnit {
  deck: number;
  first: number;
  end: number;
  /** One generator shuffles all shards in turn. This is its state when it comes to these. */
  random: string;
}

function runsOf(job: Job, deck: number): RunInfo[] {
  // From one file, so that each task need not open the result of every unit that encoded.
  return job.shared("runs", () => job.results(encodeStage).flat()).filter((run) => run.deck === deck);
}

const gathered = new ByteBuffer();

export const shuffleStage: Stage<ShuffleUnit, WrittenShard[]> = {
  name: "shuffle",

  plan(job) {
    const { definition, options } = job.spec;
    if (definition.isKeyed) return [];
    const allRuns = job.results(encodeStage).flat();
    if (allRuns.every(({ examples }) => examples === 0))
      throw noExamples(job, [readStage, dedupeStage, generateStage, encodeStage]);
    job.prepareStaging(sum(allRuns, ({ bytes }) => bytes));
    const random = PythonRandom.seeded(BigInt(options.seed));
    const units: ShuffleUnit[] = [];
    for (const { index: deck, shards } of decksOf(definition)) {
      const runs = runsOf(job, deck);
      const weight = sum(runs, ({ bytes }) => bytes) + shards.length * SHARD_WEIGHT;
      const share = evenShare(weight, options.workers, 2 ** 20, SHUFFLE_MEMORY);
      const step = Math.max(
        1,
        Math.min(Math.ceil((shards.length * share) / weight), Math.floor(MOST_SEGMENTS / runs.length)),
      );
      const examples = sum(runs, (run) => run.examples);
      for (let shard = 0; shard < shards.length; shard++) {
        if (shard % step === 0)
          units.push({ deck, first: shard, end: Math.min(shard + step, shards.length), random: random.state() });
        if (!definition.settings.alreadyShuffled) random.skipShuffle(examplesInShard(examples, shards.length, shard));
      }
    }
    return units;
  },

  run({ deck, first, end, random: state }, task) {
    const { definition } = task.job.spec;
    const { shards } = decksOf(definition)[deck];
    const runs = runsOf(task.job, deck);
    const random = definition.settings.alreadyShuffled ? undefined : PythonRandom.restored(state);
    const total = sum(runs, ({ examples }) => examples);
    const work = locateSegments(runs, shards.length, first, end).map((segments, i) => ({
      segments,
      shard: shards[first + i],
      examples: examplesInShard(total, shards.length, first + i),
      bytes: sum(segments, (segment: Segment) => segment.bytes),
    }));

    return inGroups(work, ({ bytes }) => bytes, SHUFFLE_MEMORY).flatMap((group) => {
      const fits = sum(group, ({ bytes }) => bytes) <= 2 * SHUFFLE_MEMORY;
      const starts = fits
        ? gather(
            group.map(({ segments }) => segments),
            gathered,
          )
        : [];
      return group.map(({ segments, shard, examples }, i) =>
        writeShard(task, shard, (sink) => {
          if (fits) shuffleInMemory(gathered, starts[i], examples, random, sink);
          else if (random) shuffleOnDisk(segments, examples, random, task.scratchFolder(), sink);
          else writeInOrder(segments, sink);
        }),
      );
    });
  },
};

function writeShard(
  task: Task,
  { file, storedAs }: Deck["shards"][number],
  fill: (sink: RecordSink) => void,
): WrittenShard {
  const { definition, options } = task.job.spec;
  const { packedLength, packedSpacing } = definition.settings;
  const path = join(task.job.stagingDir, file);
  task.made(path);
  return ShardWriter.write(path, storedAs, (writer) => {
    if (!packedLength) return fill(writer);
    const packer = new Packer(packedLength, packedSpacing, options.maxRecordBytes, writer);
    fill(packer);
    packer.finish();
  });
}
