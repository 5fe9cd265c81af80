// Hashes every file that the run has read, for the manifest.
import { unlessMissing } from "../../support/files.js";
import {
  FINGERPRINT_BLOCK_BYTES,
  MISSING,
  UNREPEATABLE,
  blocksOf,
  hashRange,
  isUntouched,
  joinBlockHashes,
  stampOf,
  type Stamp,
} from "../../manifest/fingerprints.js";
import type { Job } from "../job/job.js";
import type { InputInfo } from "../../manifest/manifest.js";
import { localPath, mergeLogs } from "../job/work-log.js";
import { generateStage } from "../text/generate-stage.js";
import { readStage } from "../text/read-stage.js";
import { evenShare, inGroups, sum, type Stage } from "../job/stage.js";
import { vocabStage } from "../text/vocab-stage.js";
import { buildStage } from "../keyed/build-stage.js";

interface InputBlock {
  /** Portable. */
  path: string;
  start: number;
  end: number;
}

/** Opening a file costs about as much as hashing this many bytes. */
const FILE_WEIGHT = 2 ** 14;

export function inputStamps(job: Job): Record<string, Stamp> {
  const logs = [
    job.outcomes(readStage),
    job.outcomes(vocabStage),
    job.outcomes(generateStage),
    job.outcomes(buildStage),
  ]
    .flat()
    .map(({ log }) => log);
  return mergeLogs([job.spec.log, ...logs]).inputs;
}

export const fingerprintStage: Stage<InputBlock[], string[]> = {
  name: "fingerprint",

  plan(job) {
    const blocks = Object.entries(inputStamps(job))
      .filter(([, stamp]) => stamp.isFile)
      .flatMap(([path, stamp]) => blocksOf(stamp.bytes, FINGERPRINT_BLOCK_BYTES).map((block) => ({ path, ...block })));
    const weigh = ({ start, end }: InputBlock): number => end - start + FILE_WEIGHT;
    return inGroups(blocks, weigh, evenShare(sum(blocks, weigh), job.spec.options.workers, 2 ** 22, 2 ** 28));
  },

  run: (blocks, { job }) =>
    blocks.map(
      ({ path, start, end }) =>
        unlessMissing(() => hashRange(localPath(path, job.spec.options), start, end)) ?? MISSING,
    ),
};

export function fingerprintedInputs(job: Job): InputInfo[] {
  const hashes = new Map<string, string[]>();
  const results = job.results(fingerprintStage).flat();
  for (const [index, { path }] of job.units(fingerprintStage).flat().entries()) {
    if (!hashes.has(path)) hashes.set(path, []);
    hashes.get(path)!.push(results[index]);
  }
  const describe = ([path, stamp]: [string, Stamp]): InputInfo => {
    const local = localPath(path, job.spec.options);
    if (isUntouched(local, stamp)) {
      return { path, bytes: stamp.bytes, fingerprint: stamp.isFile ? joinBlockHashes(hashes.get(path)!) : stamp.mark };
    }
    // What is gone by now was the problem's own scratch file. What was changed may have been read half old, half new.
    return { path, bytes: 0, fingerprint: stampOf(local).mark === MISSING ? MISSING : UNREPEATABLE };
  };
  return Object.entries(inputStamps(job))
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(describe);
}
