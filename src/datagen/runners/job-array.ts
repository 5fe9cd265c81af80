// The pipeline as separate commands over shared storage, for a job array or for Spark: `plan`, then "task i of n" of
// each stage, then `publish`. Any of them may be run again.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { UsageError } from "../../support/errors.js";
import { plural } from "../../support/format.js";
import { PipelineError } from "../../manifest/errors.js";
import { withoutRepeats } from "../../support/events.js";
import type { GenerateResult } from "../generate-data.js";
import { Generation, finishJob, withProblemLock, type Emit, type Subject } from "../planner.js";
import { Job, workFolder, type JobSpec } from "../job/job.js";
import { readManifest } from "../../manifest/manifest.js";
import type { RunOptions } from "../options.js";
import { completePublish } from "../publish/publish.js";
import { loneHost, notLocatable, runUnit } from "./run-unit.js";
import { STAGES, stageNamed } from "../pipelines.js";
import { homeOf } from "../../manifest/file-names.js";
import { STAGE_NAMES, type StageName } from "../job/stage-names.js";

/** Tasks `first` up to `end`, of `count`. Task i does the units i, i + count, i + 2 × count and so on. */
export interface TaskRange {
  first: number;
  end?: number;
  /** Default: the number that the job was planned for. */
  count?: number;
}

/** The stages that have work to do for a job, in order. The others may be run too, and do nothing. */
function stagesOf({ definition, sources, claim }: JobSpec): StageName[] {
  const { isKeyed, encodesItself, settings } = definition;
  const hasWork: Record<StageName, unknown> = {
    plan: false,
    scan: sources.some(({ lines }) => lines),
    read: sources.some(({ method }) => method !== "generateEncodedSamples"),
    dedupe: settings.dedupe,
    count: sources.some(({ forVocabulary }) => forVocabulary),
    vocab: claim,
    generate: encodesItself && !isKeyed,
    encode: !isKeyed,
    build: isKeyed,
    fingerprint: true,
    shuffle: !isKeyed,
    sort: isKeyed,
    publish: true,
  };
  return STAGE_NAMES.filter((name) => hasWork[name]);
}

/** Returns the stages to run next, which are none if the data is current. */
export function planTasks(subject: Subject, options: RunOptions, onEvent: Emit): Promise<StageName[]> {
  const emit = withoutRepeats(onEvent);
  const generation = new Generation(subject, options, emit);
  return withProblemLock(generation.definition.name, options, emit, async () => {
    if (await generation.findCurrent()) {
      emit({ type: "status", message: "The data is up to date; nothing to do." });
      return [];
    }
    const { spec } = await generation.plan();
    if (!spec.locator) throw notLocatable(spec.definition.name);
    return stagesOf(spec);
  });
}

export function isPlanned(problem: string, options: RunOptions): boolean {
  return Job.open(workFolder(problem, options)) !== undefined;
}

/** A task that comes after `publish` has nothing to do. One that comes before `plan` is a mistake. */
function passWithoutJob(problem: string, options: RunOptions, emit: Emit): undefined {
  if (!existsSync(join(options.dataDir, problem)) && !readManifest(options.dataDir, problem)) {
    throw new PipelineError(
      `No job for ${problem} is planned in ${options.tmpDir}. Run --stage=plan first, with the same --data_dir and ` +
        "--tmp_dir, on storage that all tasks share under the same paths.",
    );
  }
  emit({ type: "status", message: "The data is published and no job is planned: nothing to do." });
}

function openJob(problem: string, options: RunOptions): Job | undefined {
  const job = Job.open(workFolder(problem, options));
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
  const job = openJob(problem, options);
  if (!job) return passWithoutJob(problem, options, emit);
  const { first, count = job.spec.options.workers, end = count } = range;
  if (first >= end || end > count) {
    throw new UsageError(`With ${plural(count, "task")}, the ids go from 0 to ${count - 1}. See --num_tasks.`);
  }
  const stage = stageNamed(stageName);
  // Before the stage is planned, so that one that is run too early never seems to have passed.
  if (!job.isPlanned(stage)) for (const earlier of STAGES.slice(0, STAGES.indexOf(stage))) job.outcomes(earlier);
  const isMine = (unit: number): boolean => unit % count >= first && unit % count < end;
  const units = [...job.units(stage).keys()].filter((unit) => isMine(unit) && !job.isDone(stage, unit));
  for (const unit of units) await runUnit(job, stage, unit, loneHost(job), emit);
  emit({ type: "status", message: `${stageName}: did ${units.length} of ${plural(job.units(stage).length, "unit")}.` });
}

export function publishTasks(problem: string, options: RunOptions, emit: Emit): Promise<GenerateResult | undefined> {
  return withProblemLock(problem, options, emit, async () => {
    completePublish(problem, options);
    const job = openJob(problem, options);
    if (!job) return passWithoutJob(problem, options, emit);
    const manifest = await finishJob(job, emit);
    return { generated: true, reasons: [], dataDir: homeOf(job.spec.definition, options.dataDir).folder, manifest };
  });
}
