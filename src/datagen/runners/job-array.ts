// A job as separate commands over shared storage, for a job array or for Spark: `plan`, then "task i of n" of each
// stage, then `publish`. Any of them may be run again.
import { existsSync } from "node:fs";
import { PipelineError } from "../../manifest/errors.js";
import { readManifest } from "../../manifest/manifest.js";
import type { ProblemRequest } from "../../problem/loading/request.js";
import { exists } from "../../storage/files.js";
import { joinPath } from "../../storage/paths.js";
import { UsageError } from "../../support/errors.js";
import { withoutRepeats } from "../../support/events.js";
import { plural } from "../../support/format.js";
import { MemoryWatch } from "../../support/memory-watch.js";
import type { GenerateResult } from "../generate-data.js";
import { openJob } from "../job-store.js";
import { jobFolder } from "../job/folders.js";
import type { Job } from "../job/job.js";
import { STAGE_ACTIVITIES, type StageName } from "../job/stage-names.js";
import type { Emit, RunOptions } from "../options.js";
import { Planner, withProblemLock } from "../planner.js";
import { homeFolder } from "../publish/home.js";
import { completePublish } from "../publish/journal.js";
import { publishJob } from "../publish/publish.js";
import { loneHost, notLocatable, runUnit } from "./run-unit.js";
import { refuseWithheldUrls } from "./withheld-urls.js";

/** Tasks `first` up to `end`, of `count`. Task i does the units i, i + count, i + 2 × count and so on. */
export interface TaskRange {
  first: number;
  end?: number;
  /** Default: the number that the job was planned for. */
  count?: number;
}

/** Returns the stages to run next, which are none if the data is current. */
export function planTasks(request: ProblemRequest, options: RunOptions, onEvent: Emit): Promise<StageName[]> {
  const emit = withoutRepeats(onEvent);
  const planner = new Planner(request, options, emit);
  return withProblemLock(planner.definition.name, options, emit, async () => {
    const assessment = await planner.assess();
    if (assessment.state === "current") {
      emit({ type: "status", message: "The data is up to date; nothing to do." });
      return [];
    }
    const job = await planner.plan(assessment);
    refuseWithheldUrls(job);
    const { spec, stages } = job;
    if (!spec.locator) throw notLocatable(spec.definition.name);
    return [...stages.map(({ name }) => name), "publish"];
  });
}

export function isPlanned(problem: string, options: RunOptions): boolean {
  return openJob(jobFolder(problem, options)) !== undefined;
}

/** A task that comes after `publish` has nothing to do. One that comes before `plan` is a mistake. */
function passWithoutJob(problem: string, options: RunOptions, emit: Emit): undefined {
  if (!exists(joinPath(options.dataDir, problem)) && !readManifest(options.dataDir, problem)) {
    throw new PipelineError(
      `No job for ${problem} is planned in ${options.tmpDir}. Run --stage=plan first, with the same --data_dir and ` +
        "--tmp_dir, on storage that all tasks share under the same paths.",
    );
  }
  emit({ type: "status", message: "The data is published and no job is planned: nothing to do." });
}

function enterJob(problem: string, options: RunOptions): Job | undefined {
  const job = openJob(jobFolder(problem, options));
  // A problem's relative paths mean what they meant when the job was planned.
  if (job && existsSync(job.spec.started.cwd)) process.chdir(job.spec.started.cwd);
  return job;
}

export async function runTasks(
  problem: string,
  stageName: string,
  range: TaskRange,
  options: RunOptions,
  emit: Emit,
): Promise<void> {
  const job = enterJob(problem, options);
  if (!job) return passWithoutJob(problem, options, emit);
  const { first, count = job.spec.options.workers, end = count } = range;
  if (first >= end || end > count) {
    throw new UsageError(`With ${plural(count, "task")}, the ids go from 0 to ${count - 1}. See --num_tasks.`);
  }
  const report = (done: number, units: number): void =>
    emit({ type: "status", message: `${stageName}: did ${done} of ${plural(units, "unit")}.` });
  const stage = job.stageNamed(stageName);
  if (!stage) return report(0, 0);
  // This throws if an earlier stage is incomplete, so that a stage that is run too early never seems to have passed.
  if (!job.isPlanned(stage)) job.logBefore(stage);
  const isMine = (unit: number): boolean => unit % count >= first && unit % count < end;
  const units = [...job.units(stage).keys()].filter((unit) => isMine(unit) && !job.isDone(stage, unit));
  const watch = new MemoryWatch(job.spec.options.maxMemory);
  for (const unit of units) await runUnit(job, stage, unit, loneHost(job, stage), emit);
  watch.notePeak(STAGE_ACTIVITIES[stage.name]);
  watch.tellOfExcess((message) => emit({ type: "notice", message }));
  report(units.length, job.units(stage).length);
}

export function publishTasks(problem: string, options: RunOptions, emit: Emit): Promise<GenerateResult | undefined> {
  return withProblemLock(problem, options, emit, async () => {
    completePublish(problem, options);
    const job = enterJob(problem, options);
    if (!job) return passWithoutJob(problem, options, emit);
    // As above, this names the first stage that is incomplete.
    job.logBefore();
    const published = await publishJob(job, emit);
    return { generated: true, reasons: [], dataDir: homeFolder(job.spec.definition, options.dataDir), ...published };
  });
}
