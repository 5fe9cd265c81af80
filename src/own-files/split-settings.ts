// The splits of the dataset, and how many shards each gets.
import { DatasetSplit, type SettingOverrides } from "../api.js";
import { COMPRESSED_EXTENSION } from "../sources/files/compression.js";
import { inputStatus } from "../sources/files/inputs.js";
import { UsageError } from "../support/errors.js";
import type { BySplit } from "./description.js";
import type { OwnFilesFlags } from "./flags.js";
import { filesOfClasses } from "./shapes/class-folders.js";
import type { FileSet } from "./shapes/file-set.js";

const DEFAULT_EVAL_FRACTION = 0.1;
const TEXT_BYTES_IN_A_SHARD = 2 ** 25;
const USUAL_COMPRESSION = 3;

export function splitSettings(files: BySplit<FileSet>, flags: OwnFilesFlags): SettingOverrides {
  const trainBytes = textBytesOf(files.train);
  const datasetSplits: { split: DatasetSplit; shards: number }[] = [
    { split: DatasetSplit.TRAIN, shards: flags.numShards ?? shardsFor(trainBytes) },
  ];
  const settings: { isGeneratePerSplit?: boolean; evalFraction?: number; testFraction?: number; stratify?: boolean } =
    {};
  if (files.eval ?? files.test) settings.isGeneratePerSplit = true;

  const { evalFraction = DEFAULT_EVAL_FRACTION, testFraction = 0 } = flags;
  if (files.eval) {
    datasetSplits.push({ split: DatasetSplit.EVAL, shards: shardsFor(textBytesOf(files.eval)) });
  } else if (evalFraction > 0) {
    datasetSplits.push({ split: DatasetSplit.EVAL, shards: shardsFor(trainBytes * evalFraction) });
    settings.evalFraction = evalFraction;
  }
  if (files.test) datasetSplits.push({ split: DatasetSplit.TEST, shards: shardsFor(textBytesOf(files.test)) });
  else if (testFraction > 0) {
    datasetSplits.push({ split: DatasetSplit.TEST, shards: shardsFor(trainBytes * testFraction) });
    settings.testFraction = testFraction;
  }
  if (flags.stratify) settings.stratify = true;
  refuseUselessShares(settings, flags);
  return { datasetSplits, ...settings };
}

function refuseUselessShares({ evalFraction = 0, testFraction = 0 }: SettingOverrides, flags: OwnFilesFlags): void {
  if (evalFraction + testFraction >= 1) {
    throw new UsageError(
      `--eval_fraction=${evalFraction} and --test_fraction=${testFraction} leave nothing to train on. Lower one.`,
    );
  }
  if (evalFraction + testFraction > 0 || (flags.splitBy === undefined && !flags.stratify)) return;
  const flag = flags.stratify ? "--stratify" : "--split_by";
  throw new UsageError(
    `${flag} chooses the training examples that are held out, and here none are. Pass --eval_fraction or ` +
      `--test_fraction above 0, or leave out ${flag}.`,
  );
}

function shardsFor(textBytes: number): number {
  return Math.max(1, Math.ceil(textBytes / TEXT_BYTES_IN_A_SHARD));
}

/** An estimate, from the sizes of the files. */
function textBytesOf(files: FileSet): number {
  let bytes = 0;
  for (const path of pathsOf(files)) {
    const isCompressed = COMPRESSED_EXTENSION.test(path) || /\.(parquet|xlsx)$/i.test(path);
    bytes += (inputStatus(path)?.bytes ?? 0) * (isCompressed ? USUAL_COMPRESSION : 1);
  }
  return bytes;
}

function pathsOf(files: FileSet): string[] {
  if (files.shape === "classes") return filesOfClasses(files);
  return "targets" in files ? [...files.paths, ...files.targets] : files.paths;
}
