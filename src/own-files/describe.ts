// From the flags of `--from` to the description of a problem.
import { createReadStream, createWriteStream, mkdirSync, statSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { DatasetSplit, InputError, UsageError, classFolderNames, type SettingOverrides } from "../api.js";
import { distinctLabels } from "../sources/tables/labels.js";
import { resolvePath, unlessMissing } from "../support/files.js";
import { formatCount } from "../support/format.js";
import { chooseColumns, type ColumnFlags, type TableFlags } from "./columns.js";
import { findFileSet, pathsOf, type FileSet } from "./file-set.js";
import { readFileSet, type OwnFiles } from "./own-files-problem.js";
import { chooseVocabulary, type VocabularyFlags } from "./vocabulary.js";

export interface OwnFilesFlags extends VocabularyFlags {
  name: string;
  from: string[];
  targetsFrom?: string[];
  evalFrom?: string[];
  evalTargetsFrom?: string[];
  evalFraction?: number;
  columns: ColumnFlags;
  table: TableFlags;
  numShards?: number;
  tmpDir: string;
}

const DEFAULT_EVAL_FRACTION = 0.1;
const TEXT_BYTES_IN_A_SHARD = 2 ** 25;
const USUAL_COMPRESSION = 3;
const MANY_CLASSES = 1000;

/** `reviews.train.csv.gz` gives `reviews`; a glob gives its folder's name. */
export function nameFromPath(from: string): string {
  let path = resolvePath(from);
  while (/[*?[{]/.test(basename(path)) && !unlessMissing(() => statSync(path))) path = dirname(path);
  const stem = basename(path)
    .replace(/(?<=.)\..*$/, "")
    .normalize("NFC");
  const name = stem
    .toLowerCase()
    .replace(/[^\p{L}\p{M}\p{N}]+/gu, "_")
    .replace(/^_|_$/g, "");
  return [...name]
    .slice(0, 36)
    .join("")
    .replace(/(?<=_rev|_copy)$|^$/, "_data")
    .replace(/^_/, "");
}

export async function describeOwnFiles(flags: OwnFilesFlags): Promise<OwnFiles> {
  refuseContradictions(flags);
  const { name, table } = flags;
  const hasColumnFlags = Object.values(flags.columns).some((column) => column !== undefined);
  const find = async (role: string, from: string[], targets?: string[]): ReturnType<typeof findFileSet> =>
    findFileSet(
      await withoutPipes(from, role, flags),
      targets && (await withoutPipes(targets, `${role}-targets`, flags)),
      hasColumnFlags,
    );
  const { files: train, assumptions } = await find("train", flags.from, flags.targetsFrom);
  const held = flags.evalFrom && (await find("eval", flags.evalFrom, flags.evalTargetsFrom)).files;
  if (held && held.layout !== train.layout) {
    throw new UsageError(
      `--from is read as ${train.layout} and --eval_from as ${held.layout}. Give files of one kind.`,
    );
  }

  const chosen = train.layout === "table" ? await chooseColumns(train.paths[0], flags.columns, table) : undefined;
  if (chosen?.assumption) assumptions.push(chosen.assumption);
  if (train.layout === "lines") assumptions.push("Taking each line as an example for a language model.");
  const columns = chosen?.columns;
  const classLabels = await findLabels(held ? [train, held] : [train], { columns, table });
  if (classLabels?.length === 0) throw new InputError({ file: flags.from[0] }, "there are no examples at all in it.");
  if (classLabels && classLabels.length > MANY_CLASSES) {
    assumptions.push(
      `There are ${formatCount(classLabels.length)} classes. If the labels are text, use --targets_column.`,
    );
  }

  const { vocabFile, ...vocabulary } = chooseVocabulary(flags);
  const settings = { ...chooseSplits(flags, train, held), ...vocabulary };
  const description = `Made from ${flags.from.map((path) => basename(resolvePath(path))).join(", ")}.`;
  return { name, description, train, eval: held, columns, table, classLabels, vocabFile, settings, assumptions };
}

function refuseContradictions({ columns, targetsFrom, evalFrom, evalTargetsFrom, evalFraction }: OwnFilesFlags): void {
  const rules: [unknown, string][] = [
    [
      columns.targets !== undefined && columns.label !== undefined,
      "Pass --targets_column or --label_column, not both.",
    ],
    [
      targetsFrom && Object.values(columns).some(Boolean),
      "--targets_from is for line files, and the column flags for tables.",
    ],
    [evalFrom && evalFraction !== undefined, "Pass --eval_from or --eval_fraction, not both."],
    [evalTargetsFrom && !(evalFrom && targetsFrom), "--eval_targets_from goes with --targets_from and --eval_from."],
    [targetsFrom && evalFrom && !evalTargetsFrom, "With --targets_from, --eval_from needs --eval_targets_from."],
  ];
  for (const [isBroken, message] of rules) if (isBroken) throw new UsageError(message);
}

/** A pipe can be read only once, and its start is needed first, so it is saved as a file. */
async function withoutPipes(paths: string[], role: string, { name, tmpDir }: OwnFilesFlags): Promise<string[]> {
  const kept: string[] = [];
  for (const [index, path] of paths.entries()) {
    const isStdin = path === "-" || path === "/dev/stdin";
    const stats = isStdin ? undefined : unlessMissing(() => statSync(path));
    if (!isStdin && !stats?.isFIFO()) {
      kept.push(path);
      continue;
    }
    const copy = join(tmpDir, "piped", `${name.replaceAll(".", "_")}-${role}-${index}`);
    mkdirSync(dirname(copy), { recursive: true });
    await pipeline(isStdin ? process.stdin : createReadStream(path), createWriteStream(copy));
    kept.push(copy);
  }
  return kept;
}

async function findLabels(
  sets: FileSet[],
  reading: Pick<OwnFiles, "columns" | "table">,
): Promise<string[] | undefined> {
  if (reading.columns && "label" in reading.columns)
    return distinctLabels(sets.map((files) => readFileSet(files, reading)));
  if (sets[0].layout !== "classes") return undefined;
  return [...new Set(sets.flatMap((files) => (files.layout === "classes" ? classFolderNames(files.folder) : [])))];
}

function chooseSplits(
  { evalFraction = DEFAULT_EVAL_FRACTION, numShards }: OwnFilesFlags,
  train: FileSet,
  held?: FileSet,
): SettingOverrides {
  const textBytes = (files: FileSet): number =>
    pathsOf(files).reduce(
      (sum, path) => sum + statSync(path).size * (/\.(gz|parquet)$/i.test(path) ? USUAL_COMPRESSION : 1),
      0,
    );
  const shardsFor = (bytes: number): number => Math.max(1, Math.ceil(bytes / TEXT_BYTES_IN_A_SHARD));
  const bytes = textBytes(train);
  const trainSplit = { split: DatasetSplit.TRAIN, shards: numShards ?? shardsFor(bytes) };
  if (!held && evalFraction === 0) return { datasetSplits: [trainSplit] };
  const evalSplit = { split: DatasetSplit.EVAL, shards: shardsFor(held ? textBytes(held) : bytes * evalFraction) };
  return { datasetSplits: [trainSplit, evalSplit], ...(held ? { isGeneratePerSplit: true } : { evalFraction }) };
}
