// Starting a job, taking up one that was cut off, and clearing one away.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, rmdirSync, statSync } from "node:fs";
import { hostname, uptime } from "node:os";
import { dirname, join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { uniqueSuffix, unlessMissing } from "../../support/files.js";
import { PACKAGE_VERSION } from "../../support/version.js";
import { stagingFolder } from "../../manifest/file-names.js";
import { isUntouched } from "../../manifest/fingerprints.js";
import { Job, OUTCOME_NAME, workFolder, type JobSpec, type Outcome } from "./job.js";
import type { RunOptions } from "../options.js";
import { localPath, mergeLogs } from "./work-log.js";

export const WRITTEN_BY = `t2t-ts ${PACKAGE_VERSION}`;

/** The clock and the uptime drift apart a little; a restart moves their difference by more than this. */
const BOOT_DRIFT_MS = 30_000;

const bootedAt = (): number => Date.now() - uptime() * 1000;

type Intent = Pick<JobSpec, "options" | "definition" | "recipe" | "locator" | "claim">;

export function startJob(plan: Intent & Pick<JobSpec, "sources" | "log">, plannedAt: number): Job {
  const started = { at: plannedAt, host: hostname(), bootedAt: bootedAt(), cwd: process.cwd() };
  const job = new Job(
    JSON.parse(JSON.stringify({ id: uniqueSuffix(), writtenBy: WRITTEN_BY, started, ...plan })) as JobSpec,
  );
  mkdirSync(job.workDir, { recursive: true });
  job.save();
  return job;
}

/** One step that ends a job, so that a half-removed one is never taken up. */
export function forgetJob(problem: string, options: RunOptions): void {
  rmSync(join(workFolder(problem, options), "job.json"), { force: true });
}

export function clearWork(problem: string, options: RunOptions): void {
  const root = workFolder(problem, options);
  forgetJob(problem, options);
  for (const folder of [root, stagingFolder(options.dataDir, problem)])
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  try {
    rmdirSync(dirname(root));
  } catch {
    // It is not there, or has another problem's work in it.
  }
}

export function finishedUnits(job: Job): Outcome<unknown>[] {
  const names = readdirSync(job.workDir).filter((name) => OUTCOME_NAME.test(name));
  return names.map((name) => JSON.parse(readFileSync(join(job.workDir, name), "utf8")) as Outcome<unknown>);
}

/** The job that an earlier run left, if it was making the same thing and its finished work is whole. */
export function resumeJob(intent: Intent): Job | undefined {
  try {
    const left = Job.open(workFolder(intent.definition.name, intent.options));
    if (!left || !hasSameAim(left.spec, intent)) return undefined;
    const outcomes = finishedUnits(left);
    const inputs = Object.entries(mergeLogs([left.spec.log, ...outcomes.map(({ log }) => log)]).inputs);
    const files = new Map(outcomes.flatMap((outcome) => Object.entries(outcome.files)));
    const isSound =
      inputs.every(([path, stamp]) => isUntouched(localPath(path, intent.options), stamp)) &&
      [...files].every(([file, size]) => unlessMissing(() => statSync(file).size) === size) &&
      (existsSync(left.stagingDir) || !left.isPlanned({ name: left.spec.definition.isKeyed ? "sort" : "shuffle" }));
    if (!isSound || outcomes.length === 0) return undefined;
    removeStrays(left, files);
    const job = new Job({ ...left.spec, ...(JSON.parse(JSON.stringify(intent)) as Intent) });
    job.save();
    return job;
  } catch (error) {
    // A crash of the machine can leave these files empty or cut.
    if (error instanceof SyntaxError || (error as NodeJS.ErrnoException).code === "ENOENT") return undefined;
    throw error;
  }
}

function hasSameAim({ writtenBy, started, recipe, claim, options }: JobSpec, intent: Intent): boolean {
  const restarted = started.host === hostname() && Math.abs(started.bootedAt - bootedAt()) > BOOT_DRIFT_MS;
  const limits = ({ maxSampleBytes, maxRecordBytes }: RunOptions): number[] => [maxSampleBytes, maxRecordBytes];
  return (
    writtenBy === WRITTEN_BY &&
    !restarted &&
    started.cwd === process.cwd() &&
    isDeepStrictEqual([recipe, claim, limits(options)], [intent.recipe, intent.claim, limits(intent.options)])
  );
}

/** What unfinished attempts left. */
function removeStrays(job: Job, kept: Map<string, number>): void {
  for (const folder of [job.workDir, job.stagingDir]) {
    for (const name of unlessMissing(() => readdirSync(folder)) ?? []) {
      const isBookkeeping = folder === job.workDir && name.endsWith(".json");
      if (!isBookkeeping && !kept.has(join(folder, name))) rmSync(join(folder, name), { recursive: true, force: true });
    }
  }
}
