//   const { manifest } = await generateData(MyProblem, { dataDir: "data" });
import { accessSync, constants } from "node:fs";
import type { Manifest } from "../manifest/manifest.js";
import { Problem } from "../problem/kinds/problem.js";
import type { ProblemRequest } from "../problem/loading/request.js";
import { loadUserDir } from "../problem/loading/user-dir.js";
import { loadCatalogue, toProblem, type ProblemLike } from "../problem/registry/problem-registry.js";
import { callingPlace } from "../problem/stack.js";
import { isLocal, storageOf } from "../storage/storages.js";
import { UsageError, errorCode } from "../support/errors.js";
import { withoutRepeats } from "../support/events.js";
import { clearWork, finishedUnits } from "./job-store.js";
import type { Job } from "./job/job.js";
import { resolveOptions, type Emit, type GenerateOptions, type RunOptions } from "./options.js";
import { pipelineOf } from "./pipelines.js";
import { Planner, withProblemLock, type Assessment } from "./planner.js";
import { confirmManifest } from "./publish/confirm.js";
import { announceCheck } from "./publish/doubts.js";
import { publishDropped } from "./publish/dropped-file.js";
import { homeFolder } from "./publish/home.js";
import { hasSameData, publishJob } from "./publish/publish.js";
import { StagedFiles } from "./publish/syncing.js";
import type { Runner } from "./runners/run-unit.js";
import type { JobStatistics } from "./job/pipeline.js";
import { refuseWithheldUrls } from "./runners/withheld-urls.js";
import { Mixture } from "../problem/mixtures/mixture.js";

/** What `generateData` did. */
export interface GenerateResult {
  /** False if the data was complete and current, and was left as it is. */
  generated: boolean;
  /** Why earlier data was replaced. */
  reasons: string[];
  /** The absolute path or the URL of the folder that holds the files: the data folder, or the dataset's own folder within it. */
  dataDir: string;
  /** What the dataset holds. */
  manifest: Manifest;
  /** @internal Set if the data was generated. */
  statistics?: JobStatistics;
}

/**
 * Does what `t2t-datagen` does: writes a problem's vocabulary, shards and manifest, unless they are current.
 * The problem is a class, an instance, or a registered name.
 */
export async function generateData(problem: ProblemLike, options: GenerateOptions = {}): Promise<GenerateResult> {
  const caller = callingPlace()?.file;
  const resolved = resolveOptions(options);
  if (options.userDir) await loadUserDir(options.userDir);
  if (typeof problem === "string") await loadCatalogue([problem]);
  const madeByCaller = problem instanceof Problem ? "problem" : undefined;
  const request: ProblemRequest = { problem: toProblem(problem), settings: options.settings, caller, madeByCaller };
  return generate(request, resolved, options.onEvent);
}

/** A mixture can be planned only when its parts are there, so those that are problems are generated first. */
export async function withPartsReady(
  request: ProblemRequest,
  options: RunOptions,
  emit: Emit,
  startRunner?: () => Promise<Runner>,
): Promise<ProblemRequest> {
  if (!(request.problem instanceof Mixture)) return request;
  const { settleMixture } = await import("./mixture/settle.js");
  const settled = await settleMixture(request, options, emit, (...part) => generate(...part, startRunner));
  return { ...settled, config: request.config };
}

export async function generate(
  given: ProblemRequest,
  options: RunOptions,
  onEvent?: Emit,
  startRunner?: () => Promise<Runner>,
): Promise<GenerateResult> {
  const emit = withoutRepeats(onEvent);
  const request = await withPartsReady(given, options, emit, startRunner);
  const planner = new Planner(request, options, emit);
  const dataDir = homeFolder(planner.definition, options.dataDir);
  const unchanged = ({ previous }: Assessment): GenerateResult => {
    return { generated: false, reasons: [], dataDir, manifest: previous! };
  };
  const startThreads = async (): Promise<Runner> => {
    const { ThreadRunner } = await import("./runners/thread-runner.js");
    return new ThreadRunner(options.workers, request.problem, planner.opened, emit, options.maxMemory);
  };

  // Nothing can be replaced on a read-only disk, so no lock is needed to see that the data is current.
  if (isReadOnly(options.dataDir)) {
    const assessment = await planner.assess();
    if (assessment.state === "unproven" && options.dropped !== undefined)
      throw new UsageError(
        `--dropped has the data generated again, which cannot be done in the read-only ${options.dataDir}.`,
      );
    if (assessment.doubt) {
      const message = `${assessment.doubt.cause}. That was not checked, since ${options.dataDir} is read-only.`;
      emit({ type: "notice", message });
    }
    if (assessment.state === "current" || assessment.state === "unproven") return unchanged(assessment);
  }

  const make = async (assessment: Assessment): Promise<GenerateResult> => {
    const isUnproven = assessment.state === "unproven";
    if (assessment.doubt) emit({ type: "status", message: announceCheck(assessment.doubt) });

    // The threads start up while the job is planned.
    const runner = await (startRunner ?? startThreads)();
    let job: Job;
    try {
      job = await planner.plan(assessment, isUnproven ? assessment.previous!.vocabulary : undefined);
      if (startRunner) refuseWithheldUrls(job);
      await runStages(job, runner, emit);
      planner.noteFinished(job);
    } catch (error) {
      await runner.close();
      throw error;
    }
    if (isUnproven && hasSameData(job, assessment.previous!)) {
      await runner.close();
      await publishDropped(job, pipelineOf(planner.definition).output(job));
      const manifest = confirmManifest(job, assessment.previous!);
      clearWork(planner.definition.name, options);
      return { ...unchanged(assessment), manifest };
    }
    const reasons = isUnproven ? ["the problem gave other samples than before"] : assessment.reasons;
    if (isUnproven && job.logBefore().tallies.standInVocabularies) {
      await runner.close();
      return make({ ...assessment, state: "outdated", reasons, doubt: undefined });
    }
    const [published] = await Promise.all([publishJob(job, emit), runner.close()]);
    return { generated: true, reasons, dataDir, ...published };
  };

  return withProblemLock(planner.definition.name, options, emit, async () => {
    const assessment = await planner.assess();
    return assessment.state === "current" ? unchanged(assessment) : make(assessment);
  });
}

function isReadOnly(folder: string): boolean {
  if (!isLocal(folder)) return storageOf(folder).isReadOnly?.(folder) ?? false;
  try {
    accessSync(folder, constants.W_OK);
    return false;
  } catch (error) {
    return errorCode(error) === "EROFS" || errorCode(error) === "EACCES";
  }
}

export async function runStages(job: Job, runner: Runner, emit: Emit): Promise<void> {
  const staged = StagedFiles.of(job);
  try {
    for (const stage of job.stages) {
      const total = job.units(stage).length;
      const pending = job.pending(stage);
      if (pending.length === 0) continue;
      let done = total - pending.length;
      emit({ type: "progress", stage: stage.name, done, total });
      await runner.run(job, stage, pending, (unit) => {
        const outcome = job.outcome(stage, unit);
        for (const message of outcome?.log.notices ?? []) emit({ type: "notice", message });
        if (job.spec.options.dryRunDir === undefined) staged.syncAhead(Object.keys(outcome?.files ?? {}));
        done++;
        emit({ type: "progress", stage: stage.name, done, total });
      });
    }
    await staged.stopSyncingAhead();
  } catch (error) {
    await staged.stopSyncingAhead();
    const hasWorkToKeep = finishedUnits(job).some(({ files }) => Object.keys(files).length > 0);
    if (!hasWorkToKeep) clearWork(job.spec.definition.name, job.spec.options);
    throw error;
  }
}
