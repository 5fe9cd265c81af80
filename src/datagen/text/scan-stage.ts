// Counts the lines in each block of the line files, so that parallel files can be cut at the same lines.
import { scanLineBlock, type LineBlock, type ScannedFile } from "../../sources/lines/line-ranges.js";
import { InputError } from "../../support/errors.js";
import { blocksOf, isUntouched, type Stamp } from "../../manifest/fingerprints.js";
import type { Job } from "../job/job.js";
import { portablePath } from "../job/work-log.js";
import type { Stage } from "../job/stage.js";
import { evenShare, inGroups, sum } from "../job/unit-sizes.js";
import { callsOf } from "./plan.js";

const BLOCK_BYTES = 2 ** 20;
/** Keeps the plan small for a huge file. */
const MOST_BLOCKS_IN_A_FILE = 2 ** 15;

interface FileBlock {
  path: string;
  start: number;
  end: number;
}

function plannedStamp({ spec }: Job, path: string): Stamp {
  return spec.log.inputs[portablePath(path, spec.options)];
}

/** Byte ranges mean nothing in a file that has been written to since. */
export function refuseIfTouched(job: Job, path: string): void {
  if (!isUntouched(path, plannedStamp(job, path))) {
    throw new InputError({ file: path }, "it changed while it was being read. Run again when it is complete.");
  }
}

export const scanStage: Stage<FileBlock[], LineBlock[]> = {
  name: "scan",

  plan(job) {
    const paths = new Set(callsOf(job).flatMap(({ lines }) => lines?.groups.flat() ?? []));
    const blocks = [...paths].flatMap((path) => {
      const { bytes } = plannedStamp(job, path);
      const blockBytes = BLOCK_BYTES * Math.max(1, Math.ceil(bytes / BLOCK_BYTES / MOST_BLOCKS_IN_A_FILE));
      return blocksOf(bytes, blockBytes).map((block) => ({ path, ...block }));
    });
    const size = ({ start, end }: FileBlock): number => end - start;
    return inGroups(blocks, size, evenShare(sum(blocks, size), job.spec.options.workers, 2 ** 22, 2 ** 28));
  },

  run(blocks, { job }) {
    for (const path of new Set(blocks.map((block) => block.path))) refuseIfTouched(job, path);
    return blocks.map(({ path, start, end }) => scanLineBlock(path, start, end));
  },
};

export function scannedFiles(job: Job): Map<string, ScannedFile> {
  const files = new Map<string, ScannedFile>();
  const blocks = job.results(scanStage).flat();
  for (const [index, { path }] of job.units(scanStage).flat().entries()) {
    if (!files.has(path)) files.set(path, { path, size: plannedStamp(job, path).bytes, blocks: [] });
    files.get(path)!.blocks.push(blocks[index]);
  }
  return files;
}
