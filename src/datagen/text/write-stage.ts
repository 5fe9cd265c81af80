// Cuts examples that are in their final order into shards: those that are not shuffled, and a stream that is packed
// into blocks. The shards of a split, in the order of their names, hold its examples in that order.
import { formatCount, plural } from "../../support/format.js";
import type { Job } from "../job/job.js";
import type { WrittenShard } from "../job/pipeline.js";
import type { Attempt, Stage } from "../job/stage.js";
import { evenShare, sum } from "../job/unit-sizes.js";
import { fillShard } from "../work/shard-writer.js";
import { GATHERED_BYTES } from "../work/spill-file.js";
import { ProblemError } from "../../problem/errors.js";
import { encodeStage } from "./encode-stage.js";
import { noExamples } from "./no-examples.js";
import { isOneStream, visitStretch, type GroupSpill } from "./shards/ordered-spills.js";
import { openPackedShard } from "./shards/packed-shard.js";
import { shardGroupsOf, type Shard } from "./shards/shard-groups.js";
import { shuffleStage } from "./shuffle-stage.js";
import { streamStage } from "./stream-stage.js";
import { settledVocabulary } from "./vocab-stage.js";

const SMALLEST_UNIT_BYTES = 2 ** 20;

/** The shards of a group from `first` up to `end`. */
interface WriteUnit {
  group: number;
  first: number;
  end: number;
}

/** Gives all of a job's spill files, in order. */
type SpillSource = (job: Job) => GroupSpill[];

function spillsOf(job: Job, source: SpillSource, group: number): GroupSpill[] {
  return job.shared("ordered-spills", () => source(job)).filter((spill) => spill.group === group);
}

const idsIn = (spills: GroupSpill[]): number => sum(spills, ({ ids = 0 }) => ids);

/** Where shard `index` starts among `count` things. The first shards get what is left over, as when they are dealt. */
function startOfShard(count: number, shards: number, index: number): number {
  return index * Math.floor(count / shards) + Math.min(index, count % shards);
}

export const writeStageOf = (source: SpillSource): Stage<WriteUnit, WrittenShard[]> => ({
  name: "write",

  plan(job) {
    const { definition, options } = job.spec;
    const streamedGroups = new Set(job.units(streamStage).map(({ group }) => group));
    const groups = shardGroupsOf(definition)
      .filter(({ index }) => !streamedGroups.has(index))
      .map((group) => ({ ...group, spills: spillsOf(job, source, group.index) }));
    const allSpills = groups.flatMap(({ spills }) => spills);
    const streamed = job.results(streamStage).map(({ shard }) => shard);
    if ([...streamed, ...allSpills].every(({ examples }) => examples === 0)) throw noExamples(job, this);
    const { packedLength = 0 } = definition.settings;
    if (isOneStream(definition.settings) && groups.every(({ spills }) => idsIn(spills) < packedLength)) {
      throw new ProblemError(
        `Problem ${definition.name} has only ${plural(idsIn(allSpills), "id")}, and no split fills a block of ` +
          `${formatCount(packedLength)}. Lower --packed_length, or pass --packing=best_fit. Nothing was written.`,
      );
    }
    job.prepareStaging(sum(allSpills, ({ bytes }) => bytes));
    return groups.flatMap(({ index: group, shards, spills }) => {
      const bytes = sum(spills, (spill) => spill.bytes) + 1;
      const share = evenShare(bytes, options.workers, SMALLEST_UNIT_BYTES, GATHERED_BYTES);
      const step = Math.max(1, Math.floor((shards.length * share) / bytes));
      const firsts = Array.from({ length: Math.ceil(shards.length / step) }, (_, at) => at * step);
      return firsts.map((first) => ({ group, first, end: Math.min(shards.length, first + step) }));
    });
  },

  run({ group, first, end }, attempt) {
    const { definition } = attempt.job.spec;
    const { shards } = shardGroupsOf(definition)[group];
    const spills = spillsOf(attempt.job, source, group);
    const write = isOneStream(definition.settings) ? writeBlocks : writeExamples;
    return shards.slice(first, end).map((shard, at) => write(attempt, shard, spills, first + at, shards.length));
  },
});

export const writeStage = writeStageOf((job) =>
  job.stages.includes(shuffleStage)
    ? job.results(shuffleStage).flatMap(({ spills }) => spills)
    : [...job.results(streamStage).flatMap(({ heldOut }) => heldOut), ...job.results(encodeStage).flat()],
);

function writeExamples(
  attempt: Attempt,
  shard: Shard,
  spills: GroupSpill[],
  index: number,
  shards: number,
): WrittenShard {
  const examples = sum(spills, (spill) => spill.examples);
  const stretch: [number, number] = [startOfShard(examples, shards, index), startOfShard(examples, shards, index + 1)];
  const vocabulary = settledVocabulary(attempt.job);
  return fillShard(openPackedShard(attempt, { shard, vocabulary }), (sink) =>
    visitStretch(attempt.job, spills, "examples", stretch, (records, start, end) => sink.add(records, start, end)),
  );
}

function writeBlocks(
  attempt: Attempt,
  shard: Shard,
  spills: GroupSpill[],
  index: number,
  shards: number,
): WrittenShard {
  const packedLength = attempt.job.spec.definition.settings.packedLength!;
  const blocks = Math.floor(idsIn(spills) / packedLength);
  const [from, to] = [index, index + 1].map((at) => startOfShard(blocks, shards, at) * packedLength);
  const rest = idsIn(spills) - to;
  if (index === shards - 1 && rest > 0) {
    attempt.recorder.context.notice(
      `The last ${plural(rest, "id")} of the ${shard.split} split fill no block of ${formatCount(packedLength)}, and are left out.`,
    );
  }
  // The first example may start in the shard before, which has taken that part of it.
  let skip = 0;
  visitStretch(attempt.job, spills, "ids", [from, Math.min(to, from + 1)], (_records, _start, _end, place) => {
    skip = from - place;
  });
  const share = { skip, blocks: (to - from) / packedLength };
  const vocabulary = settledVocabulary(attempt.job);
  return fillShard(openPackedShard(attempt, { shard, vocabulary, share }), (sink) =>
    visitStretch(attempt.job, spills, "ids", [from, to], (records, start, end) => sink.add(records, start, end)),
  );
}
