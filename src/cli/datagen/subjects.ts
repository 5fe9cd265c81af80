// Which problems a command line means.
import type { ProblemRequest } from "../../problem/loading/request.js";
import { defineProblem, type SettingOverrides } from "../../problem/definition.js";
import { ProblemError } from "../../problem/errors.js";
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
import { withTrainShards } from "../../problem/train-shards.js";
import { chooseFilter } from "../../steps/steps.js";
import { UsageError } from "../../support/errors.js";
import type { DatagenFlags } from "./flags.js";
import { OWN_FILES_FLAGS } from "./own-files-flags.js";
import { tokenizerOverrides } from "./tokenizer-flags.js";
import { shapeOverrides } from "./shape-flags.js";

const commaList = (text = ""): string[] =>
  text
    .split(",")
    .map((item) => item.trim())
    .filter(Boolean);

/** The registered problems that the flags choose, without `_rev` and `_copy`, whose files are the base problem's. */
export async function chosenNames(flags: DatagenFlags): Promise<string[]> {
  const stray = Object.keys(OWN_FILES_FLAGS).find((flag) => flag in flags);
  if (stray) throw new UsageError(`--${stray} goes with --from.`);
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

export function settingsOf(flags: DatagenFlags): SettingOverrides {
  const { exact_vocab_size: exact } = flags;
  if (typeof exact === "number" && (flags.vocab_size ?? exact) !== exact) {
    throw new UsageError("--vocab_size and --exact_vocab_size ask for different sizes.");
  }
  // This names the filters, if one is unknown.
  flags.filter?.forEach(chooseFilter);
  return {
    approxVocabSize: typeof exact === "number" ? exact : flags.vocab_size,
    exactVocabSize: exact === undefined ? undefined : exact !== false,
    vocabType: flags.vocab_type,
    specialTokens: flags.special_tokens,
    ...tokenizerOverrides(flags),
    maxVocabTokens: flags.max_vocab_tokens,
    maxSamplesForVocab: flags.max_samples_for_vocab,
    format: flags.format,
    dedupe: flags.dedupe,
    filters: flags.filter,
    nearDedupe: flags.near_dedupe,
    nearDedupeThreshold: flags.near_dedupe_threshold,
    decontaminate: flags.decontaminate,
    decontaminateNgram: flags.decontaminate_ngram,
    ...shapeOverrides(flags),
  };
}

export function overridesFor(problem: Problem, flags: DatagenFlags): SettingOverrides {
  return withTrainShards(problem, settingsOf(flags), flags.num_shards, flags.layout);
}

export function registeredRequest(name: string, flags: DatagenFlags): ProblemRequest {
  const problem = toProblem(name);
  const settings = overridesFor(problem, flags);
  // Now, so that a mistake in the last of several problems shows before the first is generated.
  defineProblem(problem, settings, flags.layout);
  return { problem, settings };
}
