// Decides whether a problem's data has to be made, and plans the job if so. The caller holds the problem's lock.
import { accessSync, constants, mkdirSync } from "node:fs";
import type { Manifest, Recipe, VocabularyInfo } from "../manifest/manifest.js";
import { defineProblem, type Definition } from "../problem/definition.js";
import { locatorOf, mayHideState, type ProblemRequest } from "../problem/loading/request.js";
import { mayRunUserCode } from "../problem/loading/user-code.js";
import { problemTrace, type ProblemTrace } from "../problem/tracing/problem-trace.js";
import { endSnapshot, inSnapshotOf } from "../storage/remote/snapshots.js";
import { plural } from "../support/format.js";
import { withLock } from "../support/lock.js";
import { addTrace, type Trace } from "../support/trace.js";
import { clearWork, finishedUnits, resumeJob, startJob } from "./job-store.js";
import { requireSpace } from "./job/disk-space.js";
import { jobFolder, lockFolder, scratchRoot } from "./job/folders.js";
import type { Job } from "./job/job.js";
import { inheritLeftovers, leaveBehind } from "./job/leftovers.js";
import type { Planning } from "./job/pipeline.js";
import { Recorder } from "./job/work-log.js";
import type { Emit, RunOptions } from "./options.js";
import { pipelineOf } from "./pipelines.js";
import { doubtAbout, reasonNotToResume, type Doubt } from "./publish/doubts.js";
import { checkDroppedFile } from "./publish/dropped-file.js";
import { reasonsToRebuild } from "./publish/freshness.js";
import { previousManifest, refuseForeignFiles } from "./publish/home.js";
import { completePublish } from "./publish/journal.js";
import { refuseOthersData } from "./publish/others-data.js";
import { makeRecipe } from "./publish/recipe.js";
import { withRemoteLock } from "./publish/remote-lock.js";
import { refuseInputsAtHome, refuseUsersFiles } from "./publish/users-files.js";

const REASONS_SHOWN = 3;

export function withProblemLock<T>(
  problem: string,
  options: RunOptions,
  emit: Emit,
  work: () => Promise<T>,
): Promise<T> {
  for (const folder of [scratchRoot(options), options.tmpDir]) {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
  }
  const onWait = (holder: string): void =>
    emit({ type: "status", message: `Waiting for ${holder}, which is generating it.` });
  const lockedWork = (): Promise<T> =>
    withRemoteLock(problem, options, onWait, work).finally(() => endSnapshot(options));
  return withLock(lockFolder(problem, options), lockedWork, { onWait, blocks: mayRunUserCode() ? "at once" : "later" });
}

/** How the published data compares with what a job would make now. */
export interface Assessment {
  recipe: Recipe;
  previous: Manifest | undefined;
  /** "unproven" means that nothing which we can see has changed, and that only generating again can settle `doubt`. */
  state: "absent" | "current" | "unproven" | "outdated";
  reasons: string[];
  doubt?: Doubt;
}

const DROPPED_NOT_KEPT: Doubt = { cause: "The data is current, but what was dropped is not kept", isCheckable: true };

export class Planner {
  readonly definition: Definition;
  /** What the problem's methods returned during planning. */
  readonly opened = new Map<string, unknown>();
  private readonly recorder: Recorder;
  private readonly trace: ProblemTrace | undefined;
  private readonly startedAt = Date.now();

  constructor(
    private readonly request: ProblemRequest,
    private readonly options: RunOptions,
    private readonly emit: Emit,
  ) {
    this.definition = defineProblem(request.problem, request.settings, options.layout);
    checkDroppedFile(this.definition, options);
    this.recorder = new Recorder(this.definition, options, emit);
    this.definition.warnings.forEach(this.recorder.context.notice);
    this.trace = problemTrace(request.problem);
    if (!this.trace) return;
    addTrace(this.recorder.log.trace, this.trace.early);
    this.trace.packages.forEach(this.recorder.context.dependsOn);
  }

  async assess(): Promise<Assessment> {
    const { options, definition, request, recorder } = this;
    if (completePublish(definition.name, options))
      this.tell("Completed the dataset that an earlier run was putting in place.");
    const previous = previousManifest(definition, options);
    if (!options.force) refuseForeignFiles(definition, options.dataDir, previous);
    const trusted = options.force ? undefined : previous;
    const recipe = await recorder.record(() => makeRecipe(request, definition, options, recorder.context, trusted));
    if (!previous) return { recipe, previous, state: "absent", reasons: [] };
    if (!options.force) refuseOthersData(previous, recipe);

    const reasons = options.force
      ? ["--force was given"]
      : inSnapshotOf(options, () => reasonsToRebuild(definition, previous, recipe, options));
    if (reasons.length > 0) {
      const more = reasons.length > REASONS_SHOWN ? `; and ${reasons.length - REASONS_SHOWN} more` : "";
      this.tell(`Rebuilding, because ${reasons.slice(0, REASONS_SHOWN).join("; ")}${more}.`);
      return { recipe, previous, state: "outdated", reasons };
    }
    const doubt =
      options.dropped === undefined ? doubtAbout(request, previous, recorder.log.trace, options) : DROPPED_NOT_KEPT;
    if (doubt?.isCheckable) return { recipe, previous, state: "unproven", reasons, doubt };
    if (doubt)
      this.emit({ type: "notice", message: `${doubt.cause}. That was not checked; --force rebuilds the data.` });
    clearWork(definition.name, options);
    return { recipe, previous, state: "current", reasons };
  }

  /** A dry run is made whatever state the data is in, and changes nothing in its folder. */
  async assessForDryRun(): Promise<Assessment> {
    const { options, definition, request, recorder } = this;
    const previous = previousManifest(definition, options);
    if (!options.force) refuseForeignFiles(definition, options.dataDir, previous);
    const recipe = await recorder.record(() => makeRecipe(request, definition, options, recorder.context, undefined));
    return { recipe, previous, state: "absent", reasons: [] };
  }

  /** The job that an earlier run left, or a new one. A job with a `standIn` must not be published if it used that. */
  async plan({ recipe, previous, state }: Assessment, standIn?: VocabularyInfo): Promise<Job> {
    const { options, definition, request, recorder, opened } = this;
    // Unproven data may turn out to be current. If it does not, this is checked before it is replaced.
    if (state !== "unproven") refuseUsersFiles(definition, options, previous);
    const pipeline = pipelineOf(definition);
    const planning: Planning = {
      ...{ problem: request.problem, definition, options, recipe, previous, standIn, recorder, opened },
      computed: new Map(),
      jobFolder: jobFolder(definition.name, options),
      tell: (message) => this.tell(message),
    };
    const premise = pipeline.premise(planning);
    const intent = {
      options,
      definition,
      recipe,
      locator: locatorOf(request),
      userFolder: this.trace?.folder,
      config: request.config,
      premise,
    };
    // Work from before a change that we cannot see must not be mixed with work from after it.
    const resumed =
      options.force || mayHideState(request)
        ? undefined
        : inSnapshotOf(options, () => resumeJob(intent, (trace) => this.mayResume(trace)));
    if (resumed) {
      const units = plural(finishedUnits(resumed).length, "finished unit");
      this.tell(`Resuming an earlier run, and reusing ${units} of its work.`);
      return resumed;
    }
    clearWork(definition.name, options);
    const { downloadBytes = 0, datasetBytes = 0 } = definition.needs;
    requireSpace(options.tmpDir, downloadBytes + datasetBytes, "the downloads and the work", "--tmp_dir");
    requireSpace(options.dataDir, datasetBytes, "the dataset", "--data_dir");
    if (this.trace) inheritLeftovers(this.trace, recorder);
    try {
      const plan = await recorder.record(() => pipeline.plan(planning, premise));
      refuseInputsAtHome(definition, options, Object.keys(recorder.log.inputs));
      const job = startJob({ ...intent, plan, log: recorder.log }, this.startedAt);
      for (const [key, value] of planning.computed) job.once(key, () => value);
      return job;
    } catch (error) {
      clearWork(definition.name, options);
      throw error;
    }
  }

  /** Call when a job's stages are complete, since the problem's code stays loaded. */
  noteFinished(job: Job): void {
    if (this.trace) leaveBehind(this.trace, job.logBefore(), this.options);
  }

  private mayResume(trace: Trace): boolean {
    const reason = reasonNotToResume(this.request, trace);
    if (reason !== undefined) this.tell(`${reason}. So the work that was cut off is done again.`);
    return reason === undefined;
  }

  private tell(message: string): void {
    this.emit({ type: "status", message });
  }
}
