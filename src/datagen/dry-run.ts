// Runs a whole job on a sample of its input, in a folder of its own, and works out from that what the real job makes.
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { Cleaning } from "../manifest/cleaning.js";
import { shardFiles, type VocabularyInfo } from "../manifest/manifest.js";
import { defineProblem } from "../problem/definition.js";
import type { ProblemRequest } from "../problem/loading/request.js";
import { UsageError } from "../support/errors.js";
import { withoutRepeats } from "../support/events.js";
import { runStages } from "./generate-data.js";
import type { Job } from "./job/job.js";
import type { JobOutput } from "./job/pipeline.js";
import { sum } from "./job/unit-sizes.js";
import { addCounts } from "./job/work-log.js";
import type { Emit, RunOptions } from "./options.js";
import { pipelineOf } from "./pipelines.js";
import { Planner } from "./planner.js";
import { publishDropped } from "./publish/dropped-file.js";
import { layoutOf } from "./publish/layouts.js";
import { ThreadRunner } from "./runners/thread-runner.js";
import { callsOf } from "./text/plan.js";
import { trialCounts } from "./text/read/trial-sample.js";
import { shardGroupsOf } from "./text/shards/shard-groups.js";
import { vocabularyEntries } from "./job/vocabularies.js";

export interface DryRunResult {
  problem: string;
  /** How many samples were tried, and about how many there are. */
  tried: number;
  samples: number;
  /** "exact" if all samples were tried. "at least" if a source was too slow to be read to its end. */
  precision: "exact" | "about" | "at least";
  /** What the real job would write. */
  splits: Record<string, { examples: number; bytes: number }>;
  /** The rest is of the sample. */
  vocabulary?: VocabularyInfo;
  featureVocabularies?: Record<string, VocabularyInfo>;
  dropped: Record<string, number>;
  cleaning?: Cleaning;
  notices: string[];
}

function resultOf(job: Job, output: JobOutput): DryRunResult {
  const { definition } = job.spec;
  const log = job.logBefore();
  addCounts(log.dropped, output.dropped ?? {});
  const calls = callsOf(job).flatMap(({ forExamples, split }, index) =>
    forExamples ? [{ split, ...trialCounts(log, index) }] : [],
  );
  const splits: DryRunResult["splits"] = {};
  for (const { fedBy, shards } of shardGroupsOf(definition)) {
    const { tried, estimated } = calls.find(({ split }) => split === fedBy)!;
    const scaled = (count: number): number => Math.round(tried === 0 ? count : (count * estimated) / tried);
    for (const split of new Set(shards.map((shard) => layoutOf(definition).splitName(shard.split)))) {
      const written = output.shards.filter((shard) => shard.split === split);
      splits[split] = {
        examples: scaled(sum(written, ({ examples }) => examples)),
        bytes: scaled(sum(written.flatMap(shardFiles), ({ bytes }) => bytes)),
      };
    }
  }
  const tried = sum(calls, (call) => call.tried);
  const samples = Math.round(sum(calls, ({ estimated }) => estimated));
  const closeness = tried === samples ? "exact" : "about";
  return {
    problem: definition.name,
    tried,
    samples,
    precision: calls.some(({ isCutShort }) => isCutShort) ? "at least" : closeness,
    splits,
    ...vocabularyEntries(output.vocabulary),
    dropped: log.dropped,
    cleaning: output.cleaning,
    notices: [...log.notices, ...(output.notices ?? []), ...(output.advice ?? [])],
  };
}

async function tryOut(request: ProblemRequest, options: RunOptions, emit: Emit): Promise<DryRunResult> {
  const planner = new Planner(request, options, emit);
  const runner = new ThreadRunner(options.workers, request.problem, planner.opened, emit, options.maxMemory);
  try {
    const job = await planner.plan(await planner.assessForDryRun());
    await runStages(job, runner, emit);
    const output = pipelineOf(planner.definition).output(job);
    await publishDropped(job, output);
    const result = resultOf(job, output);
    for (const message of result.notices) emit({ type: "notice", message });
    return result;
  } finally {
    await runner.close();
  }
}

/** It leaves the data folder, and any work of a run that was cut off, as they are. */
export async function dryRun(request: ProblemRequest, options: RunOptions, onEvent: Emit): Promise<DryRunResult> {
  const { name, pipeline, vocabulary } = defineProblem(request.problem, request.settings, options.layout);
  if (pipeline !== "text") throw new UsageError(`${name} is a builder, and --dry_run is for problems and --from.`);
  // A sample may have too few words for an exact size that the whole text can fill.
  const settings = vocabulary?.exactVocabSize ? { ...request.settings, exactVocabSize: false } : request.settings;
  mkdirSync(options.tmpDir, { recursive: true });
  const dryRunDir = mkdtempSync(join(options.tmpDir, ".t2t-dry-run-"));
  try {
    return await tryOut({ ...request, settings }, { ...options, dryRunDir }, withoutRepeats(onEvent));
  } finally {
    rmSync(dryRunDir, { recursive: true, force: true });
  }
}
