// Hashes every file that the run has read, for the manifest.
import {
  FINGERPRINT_BLOCK_BYTES,
  MISSING,
  UNREPEATABLE,
  blocksOf,
  isRemoteFile,
  isUntouched,
  joinBlockHashes,
  stampOf,
  type Stamp,
} from "../../manifest/fingerprints.js";
import type { InputInfo } from "../../manifest/manifest.js";
import { changedInput } from "../../sources/files/input-errors.js";
import { hashFile } from "../../storage/files.js";
import { inSnapshotOf } from "../../storage/remote/snapshots.js";
import { isLocal } from "../../storage/storages.js";
import { unlessMissing } from "../../support/files.js";
import type { Job } from "../job/job.js";
import type { Stage } from "../job/stage.js";
import { evenShare, inGroups, sum } from "../job/unit-sizes.js";
import { localPath } from "../job/work-log.js";

interface InputBlock {
  /** As `portablePath` gives it. */
  path: string;
  start: number;
  end: number;
  /** Set if an idle thread has worked it out already. */
  hash?: string;
}

/** Opening a file costs about as much as hashing this many bytes. */
const FILE_WEIGHT = 2 ** 14;
/** Less is not worth a message to another thread. */
const SMALLEST_HEAD_START = 2 ** 20;

export function inputStamps(job: Job): Record<string, Stamp> {
  return job.logBefore(fingerprintStage).inputs;
}

function blocksToHash(stamps: Record<string, Stamp>): InputBlock[] {
  return Object.entries(stamps)
    .filter(([, stamp]) => stamp.isFile)
    .flatMap(([path, stamp]) => blocksOf(stamp.bytes, FINGERPRINT_BLOCK_BYTES).map((block) => ({ path, ...block })));
}

function hashOfBlock({ path, start, end }: InputBlock, job: Job): string {
  return unlessMissing(() => hashFile(localPath(path, job.spec.options), start, end)) ?? MISSING;
}

export const fingerprintStage: Stage<InputBlock[], string[]> = {
  name: "fingerprint",

  // A file's stamp is taken in planning and checked in publishing, so a hash from any time between the two is right.
  // That does not hold for a remote file, whose version is kept only for the run's units.
  headStart: ({ spec }) =>
    blocksToHash(spec.log.inputs).filter(
      ({ path, start, end }) => end - start >= SMALLEST_HEAD_START && isLocal(localPath(path, spec.options)),
    ),

  assist: hashOfBlock,

  plan(job) {
    const blocks = blocksToHash(inputStamps(job)).map((block) => ({
      ...block,
      hash: job.headStarts.get(JSON.stringify(block)) as string | undefined,
    }));
    const weigh = ({ start, end, hash }: InputBlock): number => (hash ? 0 : end - start + FILE_WEIGHT);
    return inGroups(blocks, weigh, evenShare(sum(blocks, weigh), job.spec.options.workers, 2 ** 22, 2 ** 28));
  },

  run: (blocks, { job }) => blocks.map((block) => block.hash ?? hashOfBlock(block, job)),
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
    if (inSnapshotOf(job.spec.options, () => isUntouched(local, stamp))) {
      return { path, bytes: stamp.bytes, fingerprint: stamp.isFile ? joinBlockHashes(hashes.get(path)!) : stamp.mark };
    }
    // Only tasks in several processes can get here, and they may have read different versions.
    if (isRemoteFile(stamp) && stampOf(local).mark !== UNREPEATABLE) throw changedInput(local);
    // What is gone by now was the problem's own scratch file. What was changed may have been read half old, half new.
    return { path, bytes: 0, fingerprint: stampOf(local).mark === MISSING ? MISSING : UNREPEATABLE };
  };
  return Object.entries(inputStamps(job))
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(describe);
}
