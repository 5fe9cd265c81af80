// Runs a builder's splitGenerators, and then its splits one after another, apart from those that threads can share.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { runUserCode } from "../../problem/errors.js";
import type { KeyedProblem } from "../../problem/kinds/keyed-problem.js";
import { PartedExamples } from "../../problem/kinds/parted-examples.js";
import { renameOver } from "../../support/files.js";
import type { Attempt, Stage } from "../job/stage.js";
import type { KeyedSplit } from "./buckets.js";
import { FeatureWatch, digestOfParts } from "./sameness.js";
import { SplitWriter, noExamples } from "./split-writer.js";

/** A split that is left to the stage `parts`. */
export interface SharedSplit {
  name: string;
  parts: number;
  digest: string;
}

interface Built {
  /** Of all splits, in the builder's order. */
  names: string[];
  splits: KeyedSplit[];
  shared: SharedSplit[];
  /** Set if a split is in parts. */
  featuresDigest?: string;
  /** The work file for each of the features' files, by name. */
  metadata: Record<string, string>;
  downloadedBytes: number;
  advice: string[];
}

const ONE_THREAD =
  "Its parts were generated on one thread, since no other could make this builder again. To use all, put it in a " +
  "folder for --t2t_usr_dir (userDir), and generate it by its name.";

export const buildStage: Stage<null, Built> = {
  name: "build",

  plan: () => [null],

  staysWithProblem: () => true,

  async run(_, attempt) {
    const problem = (await attempt.problem()) as KeyedProblem;
    const { locator, options } = attempt.job.spec;
    const { context } = attempt.recorder;
    const opened = await runUserCode(`Problem ${problem.name}: splitGenerators failed`, () =>
      problem.openSplits(context),
    );
    const canBeMadeAgain = locator !== undefined && problem.isMadeByName;
    // A limit is on the whole split, so its parts go in turn.
    const isShared = canBeMadeAgain && options.maxCases === undefined;
    const splits: KeyedSplit[] = [];
    const shared: SharedSplit[] = [];
    const hasParts = Object.values(opened).some((examples) => examples instanceof PartedExamples);
    const features = hasParts ? new FeatureWatch(problem, attempt) : undefined;
    for (const [name, examples] of Object.entries(opened)) {
      if (isShared && examples instanceof PartedExamples && examples.parts.length > 0)
        shared.push({ name, parts: examples.parts.length, digest: digestOfParts(examples) });
      else splits.push(await writeSplit(problem, name, await examples, attempt));
    }
    features?.refuseChange(attempt);

    // Only now, since a builder without parts may learn its labels or its vocabulary while it generates.
    const folder = attempt.scratchFolder();
    problem.features.saveConfig(folder);
    const metadata = Object.fromEntries(readdirSync(folder).map((name) => [name, attempt.newFile()]));
    for (const [name, path] of Object.entries(metadata)) renameOver(join(folder, name), path);
    return {
      names: Object.keys(opened),
      splits,
      shared,
      featuresDigest: features?.digest,
      metadata,
      downloadedBytes: context.downloads.downloadedSize,
      advice: hasParts && !canBeMadeAgain && options.workers > 1 ? [ONE_THREAD] : [],
    };
  },
};

async function writeSplit(
  problem: KeyedProblem,
  split: string,
  examples: unknown,
  attempt: Attempt,
): Promise<KeyedSplit> {
  const writer = new SplitWriter(problem, split, attempt);
  if (examples instanceof PartedExamples) {
    for (let part = 0; part < examples.parts.length && !writer.isFull; part++) await writer.addPart(examples, part);
  } else await writer.addWhole(examples);
  if (writer.isEmpty) throw noExamples(problem.name, split);
  return writer.finish();
}
