// Which shards a folder holds, going by their names alone.
import { joinPath } from "../../storage/paths.js";
import { DatasetError, IncompleteDatasetError } from "../../manifest/errors.js";
import { parseShardName, shardName, type ShardName } from "../../manifest/file-names.js";
import { DatasetSplit } from "../../manifest/constants.js";
import { formatCount } from "../../support/format.js";
import { versionOf, missingError } from "../read/shards.js";
import type { Fault, StoredDataset, StoredSplit } from "./stored-dataset.js";
import { shardFormat } from "../../formats/formats.js";
import { UNKNOWN_SCHEMA } from "../../formats/shard-format.js";

/** Where a problem's files are. */
export interface Place {
  folder: string;
  /** The folder's entries, sorted. */
  entries: string[];
  problem: string;
  /** The user's choice of vocabulary. */
  vocabFile?: string;
}

/** The format of shards that no manifest describes. */
export const PLAIN_TFRECORDS: Pick<StoredDataset, "format" | "schema"> = {
  format: shardFormat(),
  schema: UNKNOWN_SCHEMA,
};

const NAMES_SHOWN = 3;

const EVAL_NAMES = ["validation", "eval", "dev"];

export const aliasesOf = (split: string): string[] => (EVAL_NAMES.includes(split) ? EVAL_NAMES : []);

export function listed(names: string[]): string {
  const more = names.length > NAMES_SHOWN ? ` and ${formatCount(names.length - NAMES_SHOWN)} more` : "";
  return names.slice(0, NAMES_SHOWN).join(", ") + more;
}

/** Tensor2Tensor writes `<problem>-unshuffled-train-*.incomplete`, drops the ending, and then shuffles. */
export function problemOfUnfinishedShard(file: string): string | undefined {
  const problem = parseShardName(file.replace(/\.incomplete$/, ""))?.problem;
  const isUnfinished = file.endsWith(".incomplete") || problem?.endsWith("-unshuffled");
  return isUnfinished ? problem?.replace(/-unshuffled$/, "") : undefined;
}

export function shardsIn({ entries, problem }: Place): (ShardName & { file: string })[] {
  return entries.flatMap((file) => {
    const name = parseShardName(file);
    return name?.problem === problem ? { ...name, file } : [];
  });
}

/** The splits that the shards' names make up, and what keeps them from being whole sets. */
export function splitsByName(place: Place): { splits: StoredSplit[]; faults: Fault[] } {
  const { folder, problem, entries } = place;
  const splits: StoredSplit[] = [];
  const faults: Fault[] = [];
  const unfinished = entries.filter((file) => problemOfUnfinishedShard(file) === problem);
  if (unfinished.length > 0) {
    const error = new IncompleteDatasetError(
      `The dataset ${problem} in ${folder} is incomplete: Tensor2Tensor is still writing it, or was stopped ` +
        `(${listed(unfinished)}). Let it finish, or remove those files and generate the data again.`,
    );
    faults.push({ file: joinPath(folder, unfinished[0]), error });
  }
  const present = shardsIn(place);
  for (const split of Object.values(DatasetSplit)) {
    const shards = present.filter((shard) => shard.split === split);
    if (shards.length === 0) continue;
    const paths = shards.map(({ file }) => joinPath(folder, file));
    splits.push({
      name: split,
      aliases: aliasesOf(split),
      shards: paths.map((path) => ({ path, version: versionOf(path) })),
    });
    faults.push(...faultsOfSet(folder, shards));
  }
  return { splits, faults };
}

function faultsOfSet(folder: string, shards: (ShardName & { file: string })[]): Fault[] {
  const { problem, split, total } = shards[0];
  const odd = shards.find((shard) => shard.total !== total || shard.index >= total);
  if (odd) {
    const error = new DatasetError(
      `${folder} mixes the shards of two runs: ${odd.file} is not one of a set of ${total} like ${shards[0].file}. ` +
        "Move one set away, or generate the data again with --force.",
    );
    return [{ file: joinPath(folder, odd.file), error }];
  }
  const found = new Set(shards.filter(({ file }) => versionOf(joinPath(folder, file))).map(({ index }) => index));
  return Array.from({ length: total }, (_, index) => index)
    .filter((index) => !found.has(index))
    .map((index) => joinPath(folder, shardName(problem, split, index, total)))
    .map(missingShard);
}

export function missingShard(file: string): Fault {
  return { file, error: missingError(file) };
}
