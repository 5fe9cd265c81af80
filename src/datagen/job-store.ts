// Starting a job, taking up one that was cut off, and clearing one away.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, rmdirSync, statSync } from "node:fs";
import { hostname, uptime } from "node:os";
import { dirname, join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { isUntouched } from "../manifest/fingerprints.js";
import { readTextIfPresent, uniqueSuffix, unlessMissing } from "../support/files.js";
import { asJson } from "../support/json.js";
import type { Trace } from "../support/trace.js";
import { WRITTEN_BY } from "../support/version.js";
import { jobFolder, stagingFolder } from "./job/folders.js";
import { Job, OUTCOME_NAME, SPEC_FILE, type JobSpec, type Outcome } from "./job/job.js";
import { localPath, mergeLogs, type Log } from "./job/work-log.js";
import type { RunOptions } from "./options.js";
import { pipelineOf } from "./pipelines.js";

/** The clock and the uptime drift apart a little; a restart moves their difference by more than this. */
const BOOT_DRIFT_MS = 30_000;

const bootedAt = (): number => Date.now() - uptime() * 1000;

/** What a run sets out to make. */
export type Intent = Pick<
  JobSpec,
  "options" | "definition" | "recipe" | "locator" | "userFolder" | "config" | "premise"
>;

function jobOf(spec: JobSpec): Job {
  return new Job(spec, pipelineOf(spec.definition).stages(spec));
}

/** The job in a folder. Work that another release has left there counts as none, since its files may differ. */
export function openJob(folder: string): Job | undefined {
  const spec = JSON.parse(readTextIfPresent(join(folder, SPEC_FILE)) ?? "{}") as Partial<JobSpec>;
  return spec.writtenBy === WRITTEN_BY && spec.plan !== undefined ? jobOf(spec as JobSpec) : undefined;
}

export function startJob(planned: Intent & Pick<JobSpec, "plan" | "log">, plannedAt: number): Job {
  const started = { at: plannedAt, host: hostname(), bootedAt: bootedAt(), cwd: process.cwd() };
  const job = jobOf(asJson({ id: uniqueSuffix(), writtenBy: WRITTEN_BY, started, ...planned }));
  mkdirSync(job.workDir, { recursive: true });
  job.save();
  return job;
}

/** Ends a job in one step, so that a half-removed one is never taken up. */
export function forgetJob(problem: string, options: RunOptions): void {
  rmSync(join(jobFolder(problem, options), SPEC_FILE), { force: true });
}

export function clearWork(problem: string, options: RunOptions): void {
  const folder = jobFolder(problem, options);
  forgetJob(problem, options);
  for (const each of [folder, stagingFolder(problem, options)])
    rmSync(each, { recursive: true, force: true, maxRetries: 3 });
  try {
    rmdirSync(dirname(folder));
  } catch {
    // It is not there, or has another problem's work in it.
  }
}

export function finishedUnits(job: Job): Outcome<unknown>[] {
  const names = readdirSync(job.workDir).filter((name) => OUTCOME_NAME.test(name));
  return names.map((name) => JSON.parse(readFileSync(join(job.workDir, name), "utf8")) as Outcome<unknown>);
}

/**
 * The job that an earlier run left, if it was making the same thing and its finished work is whole. `accepts` has the
 * last word, given what that work relied on.
 */
export function resumeJob(intent: Intent, accepts: (trace: Trace) => boolean): Job | undefined {
  try {
    const left = openJob(jobFolder(intent.definition.name, intent.options));
    if (!left || !hasSameAim(left.spec, intent)) return undefined;
    const outcomes = finishedUnits(left);
    const files = new Map(outcomes.flatMap((outcome) => Object.entries(outcome.files)));
    const log = mergeLogs([left.spec.log, ...outcomes.map((outcome) => outcome.log)]);
    if (outcomes.length === 0 || !isSound(left, log, files) || !accepts(log.trace)) return undefined;
    removeStrays(left, files);
    const job = jobOf({ ...left.spec, ...asJson(intent) });
    job.save();
    return job;
  } catch (error) {
    // A crash of the machine can leave these files empty or cut.
    if (error instanceof SyntaxError || (error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    throw error;
  }
}

function hasSameAim({ started, recipe, premise, options }: JobSpec, intent: Intent): boolean {
  const restarted = started.host === hostname() && Math.abs(started.bootedAt - bootedAt()) > BOOT_DRIFT_MS;
  // The units were sized for the limit on memory, and a vocabulary may have been cut to it.
  const limits = (each: RunOptions): number[] => [each.maxSampleBytes, each.maxRecordBytes, each.maxMemory];
  return (
    !restarted &&
    started.cwd === process.cwd() &&
    // Only work that was done for --dropped has the texts that it lists.
    (options.dropped === undefined) === (intent.options.dropped === undefined) &&
    isDeepStrictEqual(
      [recipe, premise, limits(options)],
      asJson([intent.recipe, intent.premise, limits(intent.options)]),
    )
  );
}

/** Whether the inputs that were read so far are untouched, and the files that were made are all there. */
function isSound(job: Job, { inputs }: Log, files: Map<string, number>): boolean {
  // The last stage writes the shards, and makes the staging folder when it is planned.
  const needsStaging = job.isPlanned(job.stages.at(-1)!);
  return (
    Object.entries(inputs).every(([path, stamp]) => isUntouched(localPath(path, job.spec.options), stamp)) &&
    [...files].every(([file, size]) => unlessMissing(() => statSync(file).size) === size) &&
    (!needsStaging || existsSync(job.stagingDir))
  );
}

/** Removes what unfinished attempts left. */
function removeStrays(job: Job, kept: Map<string, number>): void {
  for (const folder of [job.workDir, job.stagingDir]) {
    for (const name of unlessMissing(() => readdirSync(folder)) ?? []) {
      const isBookkeeping = folder === job.workDir && name.endsWith(".json");
      if (!isBookkeeping && !kept.has(join(folder, name))) rmSync(join(folder, name), { recursive: true, force: true });
    }
  }
}
