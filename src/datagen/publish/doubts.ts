// Data whose recipe and input files are unchanged may still be stale, if its problem relied on something else too.
import { mkdirSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import type { InputInfo, Manifest, StoredTrace } from "../../manifest/manifest.js";
import { mayHideState, type ProblemRequest } from "../../problem/loading/request.js";
import { problemTrace } from "../../problem/tracing/problem-trace.js";
import { readTextIfPresent, writeFileAtomic } from "../../support/files.js";
import { sha256 } from "../../support/hash.js";
import { VARIED, changedVariables, digestOfVariable, type Trace } from "../../support/trace.js";
import { jobName } from "../job/folders.js";
import type { Job } from "../job/job.js";
import type { RunOptions } from "../options.js";

const PHRASES_SHOWN = 3;

export interface Doubt {
  /** A sentence without its full stop. */
  cause: string;
  /** Whether generating the data again, and comparing, would settle it. If not, the user is told. */
  isCheckable: boolean;
  /** A sentence on how to spare the check. */
  advice?: string;
}

export function announceCheck({ cause, advice }: Doubt): string {
  return `${cause}, so it is generated again and compared.${advice === undefined ? "" : ` ${advice}`}`;
}

function listed(phrases: readonly string[]): string {
  const shown = phrases.slice(0, PHRASES_SHOWN).join(", ");
  return phrases.length > PHRASES_SHOWN ? `${shown} and more` : shown;
}

const usesUntraced = (untraced: readonly string[]): string =>
  `The problem uses ${listed(untraced)}, which we cannot follow`;

/** What keeps us from saying that data is current, though no change shows. `early` is what this run has seen so far. */
export function doubtAbout(
  request: ProblemRequest,
  manifest: Manifest,
  early: Trace,
  options: RunOptions,
): Doubt | undefined {
  if (mayHideState(request))
    return { cause: "The problem may have state that its code and settings do not show", isCheckable: true };
  const known = problemTrace(request.problem);
  const { trace } = manifest;
  // Another draw of its random numbers would pass for a change, and replace good data.
  const isCheckable = !known?.usesChance;
  if (!trace && known?.escapesFirstRelease)
    return { cause: "The data is from a release that followed less of what a problem does", isCheckable };

  if (trace?.userFolder !== undefined && trace.userFolder !== known?.folder)
    return { cause: "The user folder has moved, and may name other files now", isCheckable };
  if (trace?.cwd !== undefined && trace.cwd !== process.cwd())
    return { cause: "The working folder is another, and the problem makes paths of it", isCheckable };
  const remembered = readTextIfPresent(variablesFile(manifest.problem, options))?.split("\n") ?? [];
  const changed = (trace?.variables ?? []).filter(
    (name) => !remembered.includes(variableLine(name, digestOfVariable(name), manifest)),
  );
  if (changed.length > 0) return { cause: `The environment variable ${listed(changed)} may have changed`, isCheckable };

  const untraced = [...new Set([...early.untraced, ...(trace?.untraced ?? [])])];
  if (untraced.length === 0) return undefined;
  const cause = usesUntraced(untraced);
  if (request.problem.sourceVersion) return { cause, isCheckable: false };
  return { cause, isCheckable, advice: "To spare this, give the problem a sourceVersion method." };
}

/** Why the work of a run that was cut off cannot be mixed with new work, if it cannot. */
export function reasonNotToResume({ problem }: ProblemRequest, { variables, untraced }: Trace): string | undefined {
  const changed = changedVariables(variables);
  if (changed.length > 0) return `The environment variable ${listed(changed)} has changed since the earlier run`;
  if (untraced.length === 0 || problem.sourceVersion) return undefined;
  return `${usesUntraced(untraced)}, and has no sourceVersion method`;
}

/** What the manifest keeps of a job's trace. It has the names of variables, and nothing of their values. */
export function storedTrace(
  { spec }: Job,
  { untraced, variables, cwd }: Trace,
  inputs: InputInfo[],
): StoredTrace | undefined {
  const names = Object.keys(variables).sort();
  if (spec.userFolder === undefined && untraced.length + names.length === 0) return undefined;
  // Other paths are relative to the working folder or ours, and so follow a move by themselves.
  const hasAbsolutePaths = inputs.some(({ path }) => isAbsolute(path));
  return {
    untraced: untraced.toSorted(),
    variables: names,
    ...(hasAbsolutePaths && { userFolder: spec.userFolder, cwd }),
  };
}

/** The tasks of a job array may each have had an environment of their own. */
export function variedVariableNotices({ variables }: Trace): string[] {
  const varied = Object.keys(variables).filter((name) => variables[name] === VARIED);
  return varied.map(
    (name) => `The problem reads the environment variable ${name}, and its value changed during the job.`,
  );
}

function variablesFile(problem: string, { tmpDir, dataDir }: RunOptions): string {
  return join(tmpDir, ".t2t-stamps", `${jobName(problem, dataDir)}.variables`);
}

function variableLine(name: string, digest: string, { splits }: Manifest): string {
  return sha256(JSON.stringify([name, digest, splits]));
}

/** Notes which values of the variables gave this data. A manifest is passed around, so it stays out of there. */
export function rememberVariables(manifest: Manifest, { variables }: Trace, options: RunOptions): void {
  const lines = Object.entries(variables).map(([name, digest]) => variableLine(name, digest, manifest));
  if (lines.length === 0) return;
  const file = variablesFile(manifest.problem, options);
  mkdirSync(dirname(file), { recursive: true });
  writeFileAtomic(file, lines.join("\n"));
}
