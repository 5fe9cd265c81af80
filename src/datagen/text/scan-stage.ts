// Scans the blocks of the files that cannot be cut into ranges by their size alone. Parallel files, for example, must be
// cut at the same lines.
import { blocksOf, isUntouched } from "../../manifest/fingerprints.js";
import type { Cut, FileBlock } from "../../sources/ranges/range-format.js";
import { needsScan, scanBlock } from "../../sources/ranges/ranges.js";
import { readingForLater } from "../../storage/remote/snapshots.js";
import { InputError } from "../../support/errors.js";
import type { Job } from "../job/job.js";
import type { Stage } from "../job/stage.js";
import { evenShare, inGroups, sum } from "../job/unit-sizes.js";
import { portablePath } from "../job/work-log.js";
import { callsOf, type GeneratorCall } from "./plan.js";

const BLOCK_BYTES = 2 ** 20;
/** Keeps the plan small for a huge file. */
const MOST_BLOCKS_IN_A_FILE = 2 ** 15;

interface CutBlock extends FileBlock {
  /** Indexes into `cutsToScan`, and into that cut's files. */
  cut: number;
  file: number;
}

/** Byte ranges mean nothing in a file that has been written to since. */
export function refuseIfTouched({ spec }: Job, path: string): void {
  if (!isUntouched(path, spec.log.inputs[portablePath(path, spec.options)])) {
    throw new InputError({ file: path }, "it changed while it was being read. Run again when it is complete.");
  }
}

/** Each only once, though the vocabulary and the examples may come from the same files. */
export function cutsToScan(calls: readonly GeneratorCall[]): Cut[] {
  const cuts = calls.flatMap(({ files }) => files?.cuts.filter(needsScan) ?? []);
  return [...new Map(cuts.map((cut) => [JSON.stringify(cut), cut])).values()];
}

export const scanStage: Stage<CutBlock[], unknown[]> = {
  name: "scan",

  plan(job) {
    const blocks = cutsToScan(callsOf(job)).flatMap(({ files }, cut) =>
      files.flatMap(({ path, bytes }, file) => {
        const blockBytes = BLOCK_BYTES * Math.max(1, Math.ceil(bytes / BLOCK_BYTES / MOST_BLOCKS_IN_A_FILE));
        return blocksOf(bytes, blockBytes).map((block) => ({ cut, file, path, ...block }));
      }),
    );
    const size = ({ start, end }: FileBlock): number => end - start;
    return inGroups(blocks, size, evenShare(sum(blocks, size), job.spec.options.workers, 2 ** 22, 2 ** 28));
  },

  run(blocks, { job }) {
    const cuts = cutsToScan(callsOf(job));
    for (const path of new Set(blocks.map((block) => block.path))) refuseIfTouched(job, path);
    return readingForLater(() => blocks.map((block) => scanBlock(cuts[block.cut], block)));
  },
};

/** Returns a function that gives a cut's scans: for each of its files, those of its blocks in order. */
export function scanResults(job: Job): (cut: Cut) => unknown[][] {
  const cuts = cutsToScan(callsOf(job));
  const scans = cuts.map(({ files }) => files.map((): unknown[] => []));
  if (cuts.length > 0) {
    const results = job.results(scanStage).flat();
    for (const [index, { cut, file }] of job.units(scanStage).flat().entries()) scans[cut][file].push(results[index]);
  }
  const byCut = new Map(cuts.map((cut, index) => [JSON.stringify(cut), scans[index]]));
  return (cut) => (needsScan(cut) ? byCut.get(JSON.stringify(cut))! : []);
}
