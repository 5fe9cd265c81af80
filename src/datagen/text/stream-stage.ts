// Ranges of files straight to shards, so that the text is parsed once and its ids are written once. It needs a ready
// tokenizer and the input's order. What it does not take goes through chunks and spill files, as in any other job.
import type { WrittenShard } from "../job/pipeline.js";
import type { Stage } from "../job/stage.js";
import { sum } from "../job/unit-sizes.js";
import type { ChunkInfo } from "./chunks/chunk.js";
import { stepsStayWithProblem } from "./cleaning/job-steps.js";
import { textSpec } from "./plan.js";
import { runRangeUnit } from "./read/file-ranges.js";
import type { GroupSpill } from "./shards/ordered-spills.js";
import { openPackedShard } from "./shards/packed-shard.js";
import { shardGroupsOf } from "./shards/shard-groups.js";
import { ShardFeeder } from "./stream/shard-feeder.js";
import { planStreamUnits, type StreamUnit } from "./stream/stream-plan.js";

/** The shards' size is not known yet. Ids seldom take less than this share of their text's bytes. */
const LEAST_SHARE_OF_THE_INPUT = 0.25;

interface Streamed {
  shard: WrittenShard;
  /** They have no file of their own, but may have some beside it that say what was dropped. */
  chunks: ChunkInfo[];
  heldOut: GroupSpill[];
}

export const streamStage: Stage<StreamUnit, Streamed> = {
  name: "stream",

  plan(job) {
    const units = planStreamUnits(job);
    if (units.length > 0) job.prepareStaging(LEAST_SHARE_OF_THE_INPUT * sum(units, ({ weight }) => weight));
    return units;
  },

  staysWithProblem: (_, job) => stepsStayWithProblem(job),

  async run(unit, attempt) {
    const { definition, plan } = textSpec(attempt.job);
    const shard = openPackedShard(attempt, {
      shard: shardGroupsOf(definition)[unit.group].shards[unit.shard],
      vocabulary: plan.readyVocabulary,
    });
    try {
      const feeder = new ShardFeeder(attempt, unit, shard);
      const chunks: ChunkInfo[] = [];
      const plannedRanges = attempt.job.units(streamStage).flatMap(({ ranges }) => ranges);
      for (const range of unit.ranges)
        chunks.push(...(await runRangeUnit(range, attempt, plannedRanges, (order) => feeder.take(order))));
      return { chunks, heldOut: feeder.heldOutSpills(), shard: shard.finish() };
    } catch (error) {
      shard.discard();
      throw error;
    }
  },
};
