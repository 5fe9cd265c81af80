// One problem's way from "is anything to do?" to a published dataset. The lock is the caller's to hold.
import { accessSync, constants, mkdirSync } from "node:fs";
import { defineProblem, vocabularyOwner, type Definition, type SettingOverrides } from "../problem/definition.js";
import { ProblemError, runUserCode } from "../problem/errors.js";
import {
  codeFingerprint,
  locateProblem,
  readsBeforeRun,
  stateFingerprint,
  type ProblemLocator,
} from "../problem/loading/origin.js";
import type { Problem } from "../problem/kinds/problem.js";
import { TextProblem } from "../problem/kinds/text-problem.js";
import { plural, showValue } from "../support/format.js";
import { withLock } from "../support/lock.js";
import { DatasetError, NewerFormatError } from "../manifest/errors.js";
import { homeOf, lockFolder } from "../manifest/file-names.js";
import { reasonsToRebuild, refuseForeignFiles, rememberStamps } from "./publish/freshness.js";
import type { Job, Source } from "./job/job.js";
import { manifestOf } from "./publish/job-manifest.js";
import { clearWork, finishedUnits, resumeJob, startJob } from "./job/job-store.js";
import { otherManifests, readManifest, type Manifest, type Recipe } from "../manifest/manifest.js";
import type { GenerateEvent, RunOptions } from "./options.js";
import { inspectSource, listSources } from "./text/read/generator-calls.js";
import { completePublish, publish } from "./publish/publish.js";
import { recipeSettings } from "./publish/recipe.js";
import { Recorder } from "./job/work-log.js";
import { inputStamps } from "./publish/fingerprint-stage.js";
import { claimVocabulary } from "./text/vocabulary-origin.js";
import { requireSpace } from "./job/disk-space.js";

export type Emit = (event: GenerateEvent) => void;

/** A problem, and what is known of where it came from. */
export interface Subject {
  problem: Problem;
  settings?: SettingOverrides;
  /** How another process makes a problem that is data and no class of a user's, as that of `--from` is. */
  locator?: ProblemLocator;
  /** The program's file that asked for the data, which stands for the code of an unregistered problem. */
  caller?: string;
  /** Whether the caller made the instance, so that its fields may hold arguments. */
  isCallersInstance?: boolean;
}

export function withProblemLock<T>(
  problem: string,
  options: RunOptions,
  emit: Emit,
  work: () => Promise<T>,
): Promise<T> {
  for (const folder of [options.dataDir, options.tmpDir]) {
    mkdirSync(folder, { recursive: true });
    accessSync(folder, constants.W_OK);
  }
  const onWait = (holder: string): void =>
    emit({ type: "status", message: `Waiting for ${holder}, which is generating it.` });
  return withLock(lockFolder(options.dataDir, problem), work, { onWait });
}

function previousManifest(definition: Definition, { dataDir, force }: RunOptions): Manifest | undefined {
  const { folder, name } = homeOf(definition, dataDir);
  try {
    return readManifest(folder, name);
  } catch (error) {
    if (force && error instanceof DatasetError && !(error instanceof NewerFormatError)) return undefined;
    throw error;
  }
}

export class Generation {
  readonly definition: Definition;
  /** Why the data that was there is being replaced. */
  reasons: string[] = [];
  private readonly recorder: Recorder;
  private readonly startedAt = Date.now();
  private readonly opened = new Map<string, unknown>();
  private recipe!: Recipe;
  private previous: Manifest | undefined;

  constructor(
    private readonly subject: Subject,
    private readonly options: RunOptions,
    private readonly emit: Emit,
  ) {
    this.definition = defineProblem(subject.problem, subject.settings, options.layout);
    this.recorder = new Recorder(this.definition, options, emit);
    this.definition.warnings.forEach(this.recorder.context.notice);
  }

  /** The published manifest, if the data is complete and current. */
  async findCurrent(): Promise<Manifest | undefined> {
    const { options, definition } = this;
    if (completePublish(definition.name, options))
      this.tell("Completed the dataset that an earlier run was putting in place.");
    const previous = (this.previous = previousManifest(definition, options));
    if (!options.force) refuseForeignFiles(definition, options.dataDir, previous);
    this.recipe = await this.recorder.record(() => this.makeRecipe(options.force ? undefined : previous));
    if (!previous) return undefined;
    this.reasons = options.force ? ["--force was given"] : reasonsToRebuild(definition, previous, this.recipe, options);
    if (this.reasons.length === 0) {
      clearWork(definition.name, options);
      return previous;
    }
    const more = this.reasons.length > 3 ? `; and ${this.reasons.length - 3} more` : "";
    this.tell(`Rebuilding, because ${this.reasons.slice(0, 3).join("; ")}${more}.`);
    return undefined;
  }

  /** After {@link findCurrent}: the job that an earlier run left, or a new one. */
  async plan(): Promise<Job> {
    const { options, definition, recipe, subject, recorder } = this;
    const claim = claimVocabulary(definition, this.previous, options);
    if (claim?.origin === "found")
      this.tell(`Using the vocabulary ${definition.vocabulary!.vocabFilename} that is in the data folder.`);
    const locator = subject.locator ?? (subject.isCallersInstance ? undefined : locateProblem(subject.problem));
    const intent = { options, definition, recipe, locator, claim };
    const resumed = options.force ? undefined : resumeJob(intent);
    if (resumed) {
      this.tell(
        `Resuming an earlier run, and reusing ${plural(finishedUnits(resumed).length, "finished unit")} of its work.`,
      );
      return resumed;
    }
    clearWork(definition.name, options);
    const { downloadBytes = 0, datasetBytes = 0 } = definition.tfds ?? {};
    requireSpace(options.tmpDir, downloadBytes + datasetBytes, "the downloads and the work", "--tmp_dir");
    requireSpace(options.dataDir, datasetBytes, "the dataset", "--data_dir");
    const sources = listSources(definition, claim, options.maxCases);
    await recorder.record(async () => {
      for (const source of sources)
        this.opened.set(keyOf(source), await inspectSource(source, subject.problem, recorder, recipe));
    });
    return startJob({ ...intent, sources, log: recorder.log }, this.startedAt);
  }

  readonly takeOpened = (source: Source): unknown => {
    const samples = this.opened.get(keyOf(source));
    this.opened.delete(keyOf(source));
    return samples;
  };

  private async makeRecipe(previous: Manifest | undefined): Promise<Recipe> {
    const { problem, caller, isCallersInstance, locator } = this.subject;
    const recipe: Recipe = { settings: recipeSettings(this.definition, this.options), code: {}, sourceVersions: {} };
    if (isCallersInstance) recipe.code = stateFingerprint(problem);
    for (const each of new Set([problem, problem instanceof TextProblem ? vocabularyOwner(problem) : problem])) {
      if (!locator) Object.assign(recipe.code, codeFingerprint(each, caller));
      readsBeforeRun(each).forEach(this.recorder.context.dependsOn);
      if (!each.sourceVersion) continue;
      const version: unknown = await runUserCode(`Problem ${each.name}: sourceVersion failed`, () =>
        each.sourceVersion!(this.recorder.context, previous?.recipe.sourceVersions[each.name]),
      );
      if (typeof version !== "string") {
        throw new ProblemError(`Problem ${each.name}: sourceVersion must return a string, not ${showValue(version)}.`);
      }
      recipe.sourceVersions[each.name] = version;
    }
    return recipe;
  }

  private tell(message: string): void {
    this.emit({ type: "status", message });
  }
}

function keyOf({ forExamples, split }: Source): string {
  return `${forExamples} ${split}`;
}

/** Publishes a job whose stages are all complete, and clears its work away. */
export async function finishJob(job: Job, emit: Emit): Promise<Manifest> {
  const { options, definition, started } = job.spec;
  const manifest = manifestOf(job);
  const stamps = inputStamps(job);
  if (definition.tfds)
    manifest.files = (await import("./publish/tfds-metadata.js")).stageMetadata(job, manifest.splits);
  await publish(job, manifest, previousManifest(definition, options));
  rememberStamps(definition.name, manifest, stamps, options, started.at);
  for (const message of manifest.notices) emit({ type: "notice", message });
  for (const { problem, vocabulary } of definition.tfds ? [] : otherManifests(options.dataDir, definition.name)) {
    if (
      vocabulary?.file &&
      vocabulary.file === manifest.vocabulary?.file &&
      vocabulary.sha256 !== manifest.vocabulary.sha256
    ) {
      emit({ type: "status", message: `${problem} shares the vocabulary, which has changed. Generate it again too.` });
    }
  }
  return manifest;
}
