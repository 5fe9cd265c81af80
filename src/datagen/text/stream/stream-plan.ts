// Which of a job's shards are made straight from their own stretch of the input files. Where a shard ends decides its
// bytes, so nothing here may depend on the number of workers.
import type { Definition } from "../../../problem/definition.js";
import { weightOfCut } from "../../../sources/ranges/ranges.js";
import type { Job } from "../../job/job.js";
import { sum } from "../../job/unit-sizes.js";
import { corpusStepsIn } from "../cleaning/job-steps.js";
import { callsOf, type GeneratorCall } from "../plan.js";
import { LARGEST_RANGE_WEIGHT, rangeUnitsOf, type RangeUnit } from "../read/file-ranges.js";
import { scanResults } from "../scan-stage.js";
import { isOneStream } from "../shards/ordered-spills.js";
import { shardGroupsOf, type ShardGroup } from "../shards/shard-groups.js";

/** One thread makes a whole shard, so with fewer shards than this, most threads would idle. */
const FEWEST_SHARDS = 4;
const SMALLEST_SHARD_WEIGHT = 2 ** 20;
/** A shard is whole ranges. The more it has, the more even the shards are. */
const RANGES_IN_A_SHARD = 16;

export interface StreamUnit {
  group: number;
  /** The index of the shard in its group. */
  shard: number;
  ranges: RangeUnit[];
  weight: number;
}

/** Whether an example can go to its shard before the samples after it have been read. */
export function canStream(definition: Definition, calls: readonly GeneratorCall[]): boolean {
  const { settings } = definition;
  const needsAllSamples = corpusStepsIn(definition).length > 0 || settings.stratify || isOneStream(settings);
  return settings.shuffle === false && !needsAllSamples && calls.some((call) => groupToStream(definition, call));
}

/** The group that has the call's own split. Its other groups are held out from it. */
function groupToStream(definition: Definition, call: GeneratorCall): ShardGroup | undefined {
  if (!call.files || !call.forExamples || call.method !== "generateSamples") return undefined;
  const group = shardGroupsOf(definition).find(({ shards }) => shards.some(({ split }) => split === call.split));
  return group && group.shards.length >= FEWEST_SHARDS ? group : undefined;
}

function unitsOfCall(job: Job, call: number): StreamUnit[] {
  const group = groupToStream(job.spec.definition, callsOf(job)[call]);
  if (!group) return [];
  const shards = group.shards.length;
  const scansOf = scanResults(job);
  const { cuts } = callsOf(job)[call].files!;
  const cutWeights = cuts.map((cut) => weightOfCut(cut, scansOf(cut)));
  const total = sum(cutWeights, (weight) => weight);
  if (total < shards * SMALLEST_SHARD_WEIGHT) return [];
  const rangeWeight = Math.min(LARGEST_RANGE_WEIGHT, Math.ceil(total / (shards * RANGES_IN_A_SHARD)));
  const ranges = rangeUnitsOf(job, call, () => rangeWeight) ?? [];

  const rangesInCut = cuts.map(() => 0);
  for (const { cut } of ranges) rangesInCut[cut]++;
  const sizes = new Map(cuts.flatMap(({ files }) => files.map(({ path, bytes }) => [path, bytes] as const)));
  const weights = ranges.map(({ cut, range }) =>
    range.span === null ? sum(range.paths, (path) => sizes.get(path)!) : cutWeights[cut] / rangesInCut[cut],
  );
  const units = dealInOrder(ranges, weights, group);
  // Files that cannot be cut, such as compressed ones, may be too few or too uneven to give each shard its share.
  return units.every((unit) => unit.ranges.length > 0) ? units : [];
}

/** A range goes to the shard in whose even share of the whole its middle lies. */
function dealInOrder(ranges: RangeUnit[], weights: number[], { index: group, shards }: ShardGroup): StreamUnit[] {
  const units = shards.map((_, shard): StreamUnit => ({ group, shard, ranges: [], weight: 0 }));
  const total = sum(weights, (weight) => weight);
  let before = 0;
  for (const [index, range] of ranges.entries()) {
    const middle = before + weights[index] / 2;
    const unit = units[Math.min(units.length - 1, Math.floor((units.length * middle) / total))];
    unit.ranges.push(range);
    unit.weight += weights[index];
    before += weights[index];
  }
  return units;
}

export function planStreamUnits(job: Job): StreamUnit[] {
  return [...callsOf(job).keys()].flatMap((call) => unitsOfCall(job, call));
}
