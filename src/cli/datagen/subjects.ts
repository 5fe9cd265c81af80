// Which problems a command line means.
import type { Subject } from "../../datagen/planner.js";
import type { RunOptions } from "../../datagen/options.js";
import { DatasetSplit } from "../../manifest/constants.js";
import type { Json } from "../../problem/context.js";
import { defineProblem, type SettingOverrides } from "../../problem/definition.js";
import { ProblemError } from "../../problem/errors.js";
import { faultOfName } from "../../manifest/problem-names.js";
import {
  listProblems,
  loadCatalogue,
  problemRegistry,
  splitRegisteredName,
  toProblem,
} from "../../problem/registry/problem-registry.js";
import type { Problem } from "../../problem/kinds/problem.js";
import { loadUserDir } from "../../problem/loading/user-dir.js";
import { describeLoadedFiles } from "../../problem/loading/user-files.js";
import { UsageError } from "../../support/errors.js";
import { withSession } from "../../support/session.js";
import { FLAG_GROUPS, type DatagenFlags } from "./flags.js";

const commaList = (text = ""): string[] =>
  text
    .split(",")
    .map((item) => item.trim())
    .filter(Boolean);

/** The registered problems that the flags choose, without `_rev` and `_copy`, whose files are the base problem's. */
export async function chosenNames(flags: DatagenFlags): Promise<string[]> {
  const stray = Object.keys(FLAG_GROUPS["Your own files, with no code:"]).find((flag) => flag in flags);
  if (stray) throw new UsageError(`--${stray} goes with --from.`);
  await loadCatalogue([]);
  if (flags.t2t_usr_dir) await loadUserDir(flags.t2t_usr_dir);
  const patterns = commaList(flags.problem ?? (flags.only_list ? "*" : ""));
  if (patterns.length === 0) {
    throw new UsageError(
      "Name a problem with --problem=NAME, or your files with --from=FILES. --only_list shows the problems.",
    );
  }
  // With user files, all of it, so that a replaced builder is told of.
  await loadCatalogue(flags.t2t_usr_dir ? undefined : patterns);
  const names = patterns.flatMap((pattern) => {
    const { registered, suffix } = splitRegisteredName(pattern);
    if (suffix || !pattern.endsWith("*")) return problemRegistry.get(registered).name + suffix;
    const matches = listProblems().filter((name) => name.startsWith(pattern.slice(0, -1)));
    if (matches.length > 0) return matches;
    throw new ProblemError(`No problem's name starts with "${pattern.slice(0, -1)}".\n${describeLoadedFiles()}`);
  });
  const excluded = commaList(flags.exclude_problems);
  const isExcluded = (name: string): boolean =>
    excluded.some((part) => (part.endsWith("*") ? name.startsWith(part.slice(0, -1)) : name.includes(part)));
  const kept = [...new Set(names)].filter((name) => !isExcluded(name));
  if (kept.length === 0) throw new UsageError("--exclude_problems leaves no problem to generate.");
  return kept;
}

/** The names that jobs go by. One that is not registered here may still be a planned or published problem's. */
export async function fullNames(flags: DatagenFlags): Promise<string[]> {
  try {
    return (await chosenNames(flags)).map((name) => toProblem(name).name);
  } catch (error) {
    if (error instanceof ProblemError && !flags.t2t_usr_dir && /^[^*,]+$/.test(flags.problem!)) return [flags.problem!];
    throw error;
  }
}

function overridesFor(problem: Problem, flags: DatagenFlags): SettingOverrides {
  const { exact_vocab_size: exact, num_shards: shards } = flags;
  if (typeof exact === "number" && (flags.vocab_size ?? exact) !== exact) {
    throw new UsageError("--vocab_size and --exact_vocab_size ask for different sizes.");
  }
  const splits = shards === undefined ? undefined : defineProblem(problem).settings.datasetSplits;
  return {
    approxVocabSize: typeof exact === "number" ? exact : flags.vocab_size,
    exactVocabSize: exact === undefined ? undefined : exact !== false,
    vocabType: flags.vocab_type,
    maxVocabTokens: flags.max_vocab_tokens,
    maxSamplesForVocab: flags.max_samples_for_vocab,
    dedupe: flags.dedupe,
    maxLength: flags.max_length,
    datasetSplits: splits?.map((entry) => (entry.split === DatasetSplit.TRAIN ? { ...entry, shards: shards! } : entry)),
  };
}

export function registeredSubject(name: string, flags: DatagenFlags): Subject {
  const problem = toProblem(name);
  const settings = overridesFor(problem, flags);
  // Now, so that a mistake in the last of several problems shows before the first is generated.
  defineProblem(problem, settings, flags.layout);
  return { problem, settings };
}

export async function ownFilesName(flags: DatagenFlags): Promise<string> {
  const name = flags.problem ?? (await import("../../own-files/describe.js")).nameFromPath(flags.from![0]);
  const fault = faultOfName(name);
  if (fault) throw new UsageError(`With --from, --problem names the output, and "${name}" cannot: ${fault}.`);
  return name;
}

export async function ownFilesSubject(flags: DatagenFlags, options: RunOptions): Promise<Subject> {
  if (
    flags.vocab_file !== undefined &&
    (flags.vocab_size ?? flags.exact_vocab_size ?? flags.max_vocab_tokens) !== undefined
  ) {
    throw new UsageError("With --vocab_file no vocabulary is built, so leave out the flags for its size.");
  }
  const { describeOwnFiles } = await import("../../own-files/describe.js");
  const { OWN_FILES_MODULE, makeProblem } = await import("../../own-files/own-files-problem.js");
  const name = await ownFilesName(flags);
  // This first look at the files reports nothing: the run proper will.
  const quiet = { ...options, dependsOn() {}, notice() {}, dropped() {} };
  const own = await withSession(quiet, () =>
    describeOwnFiles({
      name,
      from: flags.from!,
      targetsFrom: flags.targets_from,
      evalFrom: flags.eval_from,
      evalTargetsFrom: flags.eval_targets_from,
      evalFraction: flags.eval_fraction,
      columns: { inputs: flags.inputs_column, targets: flags.targets_column, label: flags.label_column },
      table: { header: flags.header, quoting: flags.quoting, delimiter: flags.delimiter?.replace(/^(\\t|tab)$/, "\t") },
      vocabFile: flags.vocab_file,
      vocabType: flags.vocab_type,
      numShards: flags.num_shards,
      dataDir: options.dataDir,
      tmpDir: options.tmpDir,
    }),
  );
  const problem = makeProblem(own);
  return {
    problem,
    settings: overridesFor(problem, flags),
    locator: { module: OWN_FILES_MODULE, args: own as unknown as Json },
  };
}
