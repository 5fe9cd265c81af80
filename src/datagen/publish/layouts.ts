// The table of layouts: how a dataset's files are named, and what lies beside its shards.
import { DatasetSplit } from "../../manifest/constants.js";
import { parseShardName, shardName, shardPlace } from "../../manifest/file-names.js";
import type { Manifest } from "../../manifest/manifest.js";
import type { Definition } from "../../problem/definition.js";
import type { Job } from "../job/job.js";
import type { JobOutput } from "../job/pipeline.js";

export interface ShardPlace {
  /** The name that the dataset's files go by. */
  dataset: string;
  split: string;
  index: number;
  total: number;
}

export interface DatasetLayout {
  /** What the files and the manifest call a problem's split. */
  splitName(split: DatasetSplit): string;
  shardFile(place: ShardPlace, extension: string): string;
  /** Whether a file in the dataset's folder would be taken for a part of it, and so goes when it is replaced. */
  claims(file: string, dataset: string): boolean;
  /** What such a file is called in a message. */
  claimedNoun: "shard" | "file";
  /** Whether the dataset is replaced by swapping its whole folder. */
  isSwappedWhole: boolean;
  /** Whether files that no manifest lists are kept even with --force. ./users-files.ts has the rules. */
  sparesUsersFiles?: boolean;
  /** Writes the files that describe the dataset to the staging folder, and returns their names. */
  stageDescription?(job: Job, output: JobOutput, manifest: Manifest): Promise<string[]>;
}

const withValidation = (split: DatasetSplit): string => (split === DatasetSplit.EVAL ? "validation" : split);

const LAYOUTS: Record<Definition["layout"], DatasetLayout> = {
  /** Tensor2Tensor's: all problems share the data folder. */
  t2t: {
    splitName: (split) => split,
    shardFile: ({ dataset, split, index, total }) => shardName(dataset, split as DatasetSplit, index, total),
    claims: (file, dataset) => parseShardName(file)?.problem === dataset,
    claimedNoun: "shard",
    isSwappedWhole: false,
  },

  /** TensorFlow Datasets': a folder for each version. */
  tfds: {
    splitName: withValidation,
    shardFile: ({ dataset, split, index, total }, extension) =>
      `${dataset}-${split}${extension}-${shardPlace(index, total)}`,
    claims: (file) => !file.startsWith("."),
    claimedNoun: "file",
    isSwappedWhole: true,
    stageDescription: async (...given) => (await import("./tfds-metadata.js")).stageTfdsMetadata(...given),
  },

  /** A folder for each problem, with the names that Hugging Face's datasets have. */
  folder: {
    splitName: withValidation,
    shardFile: ({ split, index, total }, extension) => `${split}-${shardPlace(index, total)}${extension}`,
    claims: (file) => /^(train|validation|test)-\d{5}-of-\d{5}\./.test(file),
    claimedNoun: "shard",
    isSwappedWhole: false,
    sparesUsersFiles: true,
    stageDescription: async (...given) => (await import("./folder-description.js")).stageFolderDescription(...given),
  },
};

export function layoutOf(definition: Definition): DatasetLayout {
  return LAYOUTS[definition.layout];
}
