// Gathers each shard from the spill files, shuffles and packs it, and writes it to the staging folder.
import { ByteBuffer } from "../../records/byte-buffer.js";
import { PythonRandom } from "../../support/python-random.js";
import type { Job } from "../job/job.js";
import type { WrittenShard } from "../job/pipeline.js";
import type { Stage } from "../job/stage.js";
import { scaled } from "../job/thread-memory.js";
import { evenShare, inGroups, sum } from "../job/unit-sizes.js";
import type { RecordSink } from "../work/runs.js";
import { fillShard } from "../work/shard-writer.js";
import { GATHERED_BYTES, gather, locateSegments, type SpillInfo } from "../work/spill-file.js";
import { encodeStage } from "./encode-stage.js";
import { noExamples } from "./no-examples.js";
import { examplesInShard, shardGroupsOf } from "./shards/shard-groups.js";
import { shuffleInMemory, shuffleOnDisk, writeInOrder } from "./shards/shuffling.js";
import { OrderedSpills, isOneStream, type GroupSpill } from "./shards/ordered-spills.js";
import { openPackedShard } from "./shards/packed-shard.js";
import { settledVocabulary } from "./vocab-stage.js";

/** Making a file costs about as much as writing this many bytes. */
const SHARD_WEIGHT = 2 ** 16;
const SMALLEST_UNIT_WEIGHT = 2 ** 20;
/** Bounds the segments that a unit keeps track of. */
const MOST_SEGMENTS = 500_000;

/** The shards of a group from `first` up to `end`. */
interface ShuffleUnit {
  group: number;
  first: number;
  end: number;
  /** One generator of random numbers shuffles all shards in turn. This is its state when it comes to these. */
  random: string;
}

/** A stream that is cut into blocks runs on from shard to shard. It goes to spill files again, for the `write` stage. */
interface Shuffled {
  shards: WrittenShard[];
  spills: GroupSpill[];
}

function spillsOf(job: Job, group: number): SpillInfo[] {
  // They are listed in one file, so that each task need not open the result of every unit that encoded.
  return job.shared("spills", () => job.results(encodeStage).flat()).filter((spill) => spill.group === group);
}

function shardsInAUnit(job: Job, spills: SpillInfo[], shards: number): number {
  const weight = sum(spills, ({ bytes }) => bytes) + shards * SHARD_WEIGHT;
  const share = evenShare(
    weight,
    job.spec.options.workers,
    SMALLEST_UNIT_WEIGHT,
    scaled(job.spec.options, GATHERED_BYTES),
  );
  return Math.max(1, Math.min(Math.ceil((shards * share) / weight), Math.floor(MOST_SEGMENTS / spills.length)));
}

export const shuffleStage: Stage<ShuffleUnit, Shuffled> = {
  name: "shuffle",

  plan(job) {
    const { definition, options } = job.spec;
    const allSpills = job.results(encodeStage).flat();
    if (allSpills.every(({ examples }) => examples === 0)) throw noExamples(job, shuffleStage);
    job.prepareStaging(sum(allSpills, ({ bytes }) => bytes));
    const random = PythonRandom.seeded(BigInt(options.seed));
    const units: ShuffleUnit[] = [];
    for (const { index: group, shards } of shardGroupsOf(definition)) {
      const spills = spillsOf(job, group);
      const step = shardsInAUnit(job, spills, shards.length);
      const examples = sum(spills, (spill) => spill.examples);
      for (let shard = 0; shard < shards.length; shard++) {
        if (shard % step === 0)
          units.push({ group, first: shard, end: Math.min(shard + step, shards.length), random: random.state() });
        if (!definition.settings.alreadyShuffled) random.skipShuffle(examplesInShard(examples, shards.length, shard));
      }
    }
    return units;
  },

  run({ group, first, end, random: state }, attempt) {
    const { job } = attempt;
    const { definition } = job.spec;
    const { shards } = shardGroupsOf(definition)[group];
    const spills = spillsOf(job, group);
    const random = definition.settings.alreadyShuffled ? undefined : PythonRandom.restored(state);
    const total = sum(spills, ({ examples }) => examples);
    const work = locateSegments(spills, shards.length, first, end).map((segments, at) => ({
      segments,
      shard: shards[first + at],
      examples: examplesInShard(total, shards.length, first + at),
      bytes: sum(segments, ({ bytes }) => bytes),
    }));

    const gathered = job.once("gathered records", () => new ByteBuffer());
    const stream = isOneStream(definition.settings)
      ? new OrderedSpills(group, attempt.newFile, { countsIds: true, budget: job.spec.options })
      : undefined;
    const vocabulary = settledVocabulary(job);
    const written: WrittenShard[] = [];
    const memory = scaled(job.spec.options, GATHERED_BYTES);
    for (const together of inGroups(work, ({ bytes }) => bytes, memory)) {
      const fits = sum(together, ({ bytes }) => bytes) <= 2 * memory;
      const segmentLists = together.map(({ segments }) => segments);
      const starts = fits ? gather(segmentLists, gathered) : [];
      for (const [at, { segments, shard, examples }] of together.entries()) {
        const fill = (sink: RecordSink): void => {
          if (fits) shuffleInMemory(gathered, starts[at], examples, random, sink);
          else if (random) shuffleOnDisk(segments, examples, random, attempt.scratchFolder(), sink, memory);
          else writeInOrder(segments, sink);
        };
        if (stream) fill(stream);
        else written.push(fillShard(openPackedShard(attempt, { shard, vocabulary }), fill));
      }
    }
    return { shards: written, spills: stream?.finish() ?? [] };
  },
};
