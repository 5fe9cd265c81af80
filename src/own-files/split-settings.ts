// The splits of the dataset, and how many shards each gets.
import { DatasetSplit, type SettingOverrides } from "../api.js";
import { COMPRESSED_EXTENSION } from "../sources/files/compression.js";
import { inputStatus } from "../sources/files/inputs.js";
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
  const settings: { isGeneratePerSplit?: boolean; evalFraction?: number } = {};
  if (files.eval ?? files.test) settings.isGeneratePerSplit = true;

  const { evalFraction = DEFAULT_EVAL_FRACTION } = flags;
  if (files.eval) {
    datasetSplits.push({ split: DatasetSplit.EVAL, shards: shardsFor(textBytesOf(files.eval)) });
  } else if (evalFraction > 0) {
    datasetSplits.push({ split: DatasetSplit.EVAL, shards: shardsFor(trainBytes * evalFraction) });
    settings.evalFraction = evalFraction;
  }
  if (files.test) datasetSplits.push({ split: DatasetSplit.TEST, shards: shardsFor(textBytesOf(files.test)) });
  return { datasetSplits, ...settings };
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
