import { fileURLToPath } from "node:url";
import { generate, withPartsReady, type GenerateResult } from "../../datagen/generate-data.js";
import type { ProblemRequest } from "../../problem/loading/request.js";
import { shareOfAThread } from "../../datagen/job/thread-memory.js";
import { resolveOptions, type Emit, type RunOptions } from "../../datagen/options.js";
import type { Runner } from "../../datagen/runners/run-unit.js";
import type { TaskRange } from "../../datagen/runners/job-array.js";

import { UsageError } from "../../support/errors.js";
import { tellingOnInterrupt } from "../interrupt.js";
import { jsonLine, print } from "../output.js";
import { dryRunObject, dryRunText, mixturePreviewText } from "./dry-run-summary.js";
import type { DatagenFlags } from "./flags.js";
import { ownFilesName, ownFilesSubject } from "./own-files-subject.js";
import { Progress } from "./progress.js";
import { chosenNames, fullNames, registeredRequest } from "./subjects.js";
import { configOf } from "./stored-config.js";
import { summaryObject, summaryText } from "./summary.js";
import { guarded } from "./guard.js";
import { dedicateThread } from "../../support/session.js";
import { Mixture } from "../../problem/mixtures/mixture.js";
import { mixtureObject } from "../../dataset/mixtures/table.js";
import { mixtureRequest, refuseMixtureFlags, withMixtureFlags } from "./mixture-subject.js";

const COMMAND = fileURLToPath(new URL("../../../../bin/t2t-datagen.js", import.meta.url));
/** The work is cut up before Spark says how many cores it has. Larger inputs get more units whatever this is. */
const DEFAULT_SPARK_TASKS = 8;

function optionsOf(flags: DatagenFlags): RunOptions {
  const tasks = flags.num_tasks ?? (flags.runner === "spark" ? DEFAULT_SPARK_TASKS : undefined);
  const options = resolveOptions({
    dataDir: flags.data_dir,
    tmpDir: flags.tmp_dir,
    randomSeed: flags.random_seed,
    maxCases: flags.max_cases || undefined,
    workers: tasks ?? flags.num_concurrent_processes,
    maxMemory: flags.max_memory,
    force: flags.force,
    offline: flags.offline,
    gutenbergMirror: flags.gutenberg_mirror,
    manualDir: flags.manual_dir,
    encoding: flags.encoding,
    onError: flags.on_error,
    layout: flags.layout,
    dropped: flags.dropped,
    maxSampleBytes: flags.max_sample_bytes,
    maxRecordBytes: flags.max_record_bytes,
  });
  // A task is a process with one thread, and has all of the limit to itself.
  const isTasks = flags.stage !== undefined || flags.runner === "spark";
  return isTasks ? { ...options, threadMemory: shareOfAThread(options.maxMemory, 1) } : options;
}

/** As in Tensor2Tensor, -1 means that the flag is not given. */
function taskRange(flags: DatagenFlags): TaskRange | undefined {
  const [id, start, end] = [flags.task_id, flags.task_id_start, flags.task_id_end].map((value) =>
    value === -1 ? undefined : value,
  );
  if (id !== undefined && (start ?? end) !== undefined)
    throw new UsageError("Pass --task_id, or --task_id_start and --task_id_end.");
  if ((id ?? start ?? end) === undefined) return undefined;
  return { first: id ?? start ?? 0, end: id === undefined ? end : id + 1, count: flags.num_tasks };
}

function refuseStrayFlags(flags: DatagenFlags): void {
  const isSpark = flags.runner === "spark";
  if (flags.from && !flags.mix) refuseMixtureFlags(flags, "--from");
  if (!isSpark && (flags.master ?? flags.spark_conf))
    throw new UsageError("--master and --spark_conf go with --runner=spark.");
  if (flags.dry_run && (isSpark || flags.stage))
    throw new UsageError("A dry run is small, and runs on this machine. Leave out --runner and --stage.");
  if (isSpark && flags.stage) throw new UsageError("Spark runs all the stages. Leave out --stage.");
  if (!flags.stage && (taskRange(flags) || (flags.num_tasks && !isSpark))) {
    throw new UsageError(
      "A task is a share of one stage, so it needs --stage. See docs/scaling.md in the t2t-ts package.",
    );
  }
}

function lastWord({ tmpDir, force }: RunOptions): string {
  const advice = force ? "With --force, the next run starts afresh." : "To go on, run the same command again.";
  return `t2t-datagen: Stopped. Earlier data is kept, and so are the downloads and the finished work in ${tmpDir}. ${advice}`;
}

export async function runDatagen(flags: DatagenFlags): Promise<void> {
  refuseStrayFlags(flags);
  dedicateThread();
  const options = optionsOf(flags);
  // What a problem logs must not get into the JSON.
  if (flags.json) Object.assign(console, { log: console.error, info: console.error, debug: console.error });

  const mixture = flags.mix && (await mixtureRequest(flags));
  if (flags.only_list) {
    const made = flags.from ? await ownFilesName(flags) : mixture?.problem.name;
    const names = made === undefined ? await chosenNames(flags) : [made];
    return print(flags.json ? jsonLine(names) : names.join("\n"));
  }
  const run = (): Promise<void> => runChosen(flags, options, mixture);
  return flags.dry_run ? run() : tellingOnInterrupt(lastWord(options), flags.t2t_usr_dir !== undefined, run);
}

async function runChosen(flags: DatagenFlags, options: RunOptions, mixture: ProblemRequest | undefined): Promise<void> {
  if (flags.stage && flags.stage !== "plan") return runLaterStage(flags.stage, flags, options);

  const requests = flags.from
    ? [await ownFilesSubject(flags, options)]
    : (mixture ? [mixture] : (await chosenNames(flags)).map((name) => registeredRequest(name, flags))).map((request) =>
        withMixtureFlags(request, flags),
      );
  if (flags.dropped !== undefined && requests.length > 1)
    throw new UsageError("--dropped names one file, so it goes with one problem. Run them one by one.");
  for (const request of requests) {
    const config = configOf(flags, request.problem.name);
    if (flags.dry_run) await (request.problem instanceof Mixture ? previewMixture : runDry)(request, flags, options);
    else
      await reported(request.problem.name, flags, (emit) => runRequest({ ...request, config }, flags, options, emit));
  }
}

async function runDry(request: ProblemRequest, flags: DatagenFlags, options: RunOptions): Promise<void> {
  const { dryRun } = await import("../../datagen/dry-run.js");
  const { result, seconds } = await withProgress(request.problem.name, flags, (emit) => dryRun(request, options, emit));
  print(flags.json ? jsonLine(dryRunObject(result, seconds)) : dryRunText(result));
}

/** A mixture's counts follow from its parts' manifests, so nothing has to be tried. */
async function previewMixture(request: ProblemRequest, flags: DatagenFlags, options: RunOptions): Promise<void> {
  const { settleMixture } = await import("../../datagen/mixture/settle.js");
  const { name } = request.problem;
  const { result } = await withProgress(name, flags, async (emit) => {
    const { info, notices } = (await settleMixture(request, options, emit)).problem.settled!;
    for (const message of notices) emit({ type: "notice", message });
    return { problem: name, dryRun: true, mixture: info, notices };
  });
  print(
    flags.json
      ? jsonLine({ ...result, mixture: mixtureObject(result.mixture) })
      : mixturePreviewText(name, result.mixture),
  );
}

async function runRequest(
  request: ProblemRequest,
  flags: DatagenFlags,
  options: RunOptions,
  emit: Emit,
): Promise<GenerateResult | undefined> {
  if (flags.stage) {
    const { planTasks } = await import("../../datagen/runners/job-array.js");
    const stages = await planTasks(await withPartsReady(request, options, emit), options, emit);
    print(flags.json ? jsonLine({ problem: request.problem.name, stages }) : stages.join(" "));
    return undefined;
  }
  const startSpark = async (): Promise<Runner> => {
    const { SparkRunner } = await import("../../datagen/runners/spark-runner.js");
    return SparkRunner.start({ master: flags.master, conf: flags.spark_conf ?? [], command: COMMAND, emit });
  };
  return generate(request, options, emit, flags.runner === "spark" ? startSpark : undefined);
}

/** The planned job holds all else, so only the problem's name and the two folders count here. */
async function runLaterStage(stage: string, flags: DatagenFlags, options: RunOptions): Promise<void> {
  const { isPlanned, publishTasks, runTasks } = await import("../../datagen/runners/job-array.js");
  // The registry is asked only where it could help: for a pattern, or for a builder's default config.
  const isPlainName = flags.problem !== undefined && (flags.mix !== undefined || isPlanned(flags.problem, options));
  const names = isPlainName ? [flags.problem!] : flags.from ? [await ownFilesName(flags)] : await fullNames(flags);
  for (const name of names) {
    await reported(name, flags, async (emit) => {
      if (stage === "publish") return publishTasks(name, options, emit);
      await runTasks(name, stage, taskRange(flags) ?? { first: 0, count: flags.num_tasks }, options, emit);
      return undefined;
    });
  }
}

async function withProgress<Result>(
  name: string,
  flags: DatagenFlags,
  work: (emit: Emit) => Promise<Result>,
): Promise<{ result: Result; seconds: number }> {
  const progress = new Progress(name, flags.quiet ?? false);
  const started = performance.now();
  const result = await guarded(
    name,
    () => progress.clear(),
    () => progress.during(() => work(progress.onEvent)),
  );
  return { result, seconds: (performance.now() - started) / 1000 };
}

async function reported(
  name: string,
  flags: DatagenFlags,
  work: (emit: Emit) => Promise<GenerateResult | undefined>,
): Promise<void> {
  const { result, seconds } = await withProgress(name, flags, work);
  if (result && flags.json) print(jsonLine(summaryObject(result, seconds)));
  else if (result && !flags.quiet) print(summaryText(result, seconds));
}
