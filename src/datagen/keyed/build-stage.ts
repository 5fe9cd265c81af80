// Runs a builder: its splits one after another, each example encoded by the builder's features.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { ProblemError, SampleError, fromUserCode, runUserCode, type SamplePlace } from "../../problem/errors.js";
import { renameOver } from "../../support/files.js";
import type { KeyedProblem } from "../../problem/kinds/keyed-problem.js";
import { tooLong } from "../../records/record-reader.js";
import { T2TError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";
import { isAsyncIterable, isIterable } from "../../support/iterables.js";
import { BucketWriter, type KeyedSplit } from "./buckets.js";
import type { Stage, Attempt } from "../job/stage.js";

interface Built {
  splits: KeyedSplit[];
  /** The work file for each of the features' files, by name. */
  metadata: Record<string, string>;
  downloadedBytes: number;
}

export const buildStage: Stage<null, Built> = {
  name: "build",

  plan: () => [null],

  staysWithProblem: () => true,

  async run(_, attempt) {
    const problem = (await attempt.problem()) as KeyedProblem;
    const { context } = attempt.recorder;
    const opened = await runUserCode(`Problem ${problem.name}: splitGenerators failed`, () =>
      problem.openSplits(context),
    );
    const splits: KeyedSplit[] = [];
    for (const [name, examples] of Object.entries(opened))
      splits.push(await writeSplit(problem, name, await examples, attempt));

    // Only now, since a builder may learn its labels or its vocabulary while it generates.
    const folder = attempt.scratchFolder();
    problem.features.saveConfig(folder);
    const metadata = Object.fromEntries(readdirSync(folder).map((name) => [name, attempt.newFile()]));
    for (const [name, path] of Object.entries(metadata)) renameOver(join(folder, name), path);
    return { splits, metadata, downloadedBytes: context.downloads.downloadedSize };
  },
};

async function writeSplit(
  problem: KeyedProblem,
  split: string,
  examples: unknown,
  attempt: Attempt,
): Promise<KeyedSplit> {
  const where = `Problem ${problem.name}, split ${split}`;
  if (!isIterable(examples) && !isAsyncIterable(examples)) {
    throw new ProblemError(
      `${where}: splitGenerators must give an iterable of [key, example], not ${showValue(examples)}.`,
    );
  }
  const { maxCases = Infinity, maxRecordBytes } = attempt.job.spec.options;
  const writer = new BucketWriter(split, attempt.newFile, attempt.job.spec.options);
  const place: SamplePlace = { problem: problem.name, split, sample: 0 };
  let isWriting = false;
  try {
    for await (const pair of examples) {
      place.sample++;
      const [key, value] = checkedPair(pair, place);
      const example = encode(problem, value, key, where);
      isWriting = true;
      const size = writer.add(key instanceof Uint8Array ? key : String(key), example);
      isWriting = false;
      if (size > maxRecordBytes) throw new SampleError(place, undefined, tooLong(size, maxRecordBytes));
      attempt.onSamples?.(1);
      if (place.sample >= maxCases) break;
    }
  } catch (error) {
    throw isWriting ? error : fromUserCode(error, `${where}: generateExamples failed after ${place.sample} examples`);
  }
  if (place.sample === 0)
    throw new ProblemError(`${where}: there are no examples. Leave the split out of splitGenerators.`);
  return writer.finish();
}

function checkedPair(
  pair: unknown,
  place: SamplePlace,
): [key: string | number | bigint | Uint8Array, example: unknown] {
  if (!Array.isArray(pair) || pair.length !== 2) {
    throw new SampleError(place, undefined, `generateExamples must yield [key, example], not ${showValue(pair)}.`);
  }
  const [key, example] = pair as unknown[];
  if (typeof key === "string" || typeof key === "bigint" || key instanceof Uint8Array) return [key, example];
  if (typeof key === "number" && Number.isSafeInteger(key)) return [key, example];
  throw new SampleError(place, undefined, `a key is a string, a whole number or bytes, not ${showValue(key)}.`);
}

function encode(
  problem: KeyedProblem,
  value: unknown,
  key: unknown,
  where: string,
): ReturnType<KeyedProblem["features"]["toExample"]> {
  try {
    return problem.features.toExample(value, key);
  } catch (error) {
    if (error instanceof T2TError) error.message = `${where}: ${error.message}`;
    throw error;
  }
}
