//   const { manifest } = await generateData(MyProblem, { dataDir: "data" });
import { accessSync, constants } from "node:fs";
import { outsideFrames } from "../problem/stack.js";
import { loadCatalogue, toProblem, type ProblemLike } from "../problem/registry/problem-registry.js";
import { Problem } from "../problem/kinds/problem.js";
import { loadUserDir } from "../problem/loading/user-dir.js";
import { Generation, finishJob, withProblemLock, type Emit, type Subject } from "./planner.js";
import type { Job } from "./job/job.js";
import { clearWork, finishedUnits } from "./job/job-store.js";
import type { Manifest } from "../manifest/manifest.js";
import { resolveOptions, type GenerateOptions, type RunOptions } from "./options.js";
import type { Runner } from "./runners/run-unit.js";
import { STAGES } from "./pipelines.js";
import { homeOf } from "../manifest/file-names.js";
import { errorCode } from "../support/errors.js";
import { withoutRepeats } from "../support/events.js";

/** What `generateData` did. */
export interface GenerateResult {
  /** False if the data was complete and current, and nothing was done. */
  generated: boolean;
  /** Why earlier data was replaced. */
  reasons: string[];
  /** The absolute path of the folder that holds the files: the data folder, or in TensorFlow Datasets' layout the version's. */
  dataDir: string;
  /** What the dataset holds. */
  manifest: Manifest;
}

/**
 * Does what `t2t-datagen` does: writes a problem's vocabulary, shards and manifest, unless they are current.
 * The problem is a class, an instance, or a registered name.
 */
export async function generateData(problem: ProblemLike, options: GenerateOptions = {}): Promise<GenerateResult> {
  const caller = outsideFrames(new Error().stack)[0]?.file;
  const resolved = resolveOptions(options);
  if (options.userDir) await loadUserDir(options.userDir);
  if (typeof problem === "string") await loadCatalogue([problem]);
  const subject = {
    problem: toProblem(problem),
    settings: options.settings,
    caller,
    isCallersInstance: problem instanceof Problem,
  };
  return generate(subject, resolved, options.onEvent);
}

export async function generate(
  subject: Subject,
  options: RunOptions,
  onEvent?: Emit,
  startRunner?: () => Promise<Runner>,
): Promise<GenerateResult> {
  const emit = withoutRepeats(onEvent);
  const generation = new Generation(subject, options, emit);
  const dataDir = homeOf(generation.definition, options.dataDir).folder;
  // Nothing can be replaced on a read-only disk, so no lock is needed to see that the data is current.
  const shelved = isReadOnly(options.dataDir) && (await generation.findCurrent());
  if (shelved) return { generated: false, reasons: [], dataDir, manifest: shelved };
  return withProblemLock(generation.definition.name, options, emit, async () => {
    const current = await generation.findCurrent();
    if (current) return { generated: false, reasons: [], dataDir, manifest: current };
    // Before planning, so that the threads start up meanwhile.
    const runner = await (startRunner?.() ??
      import("./runners/thread-runner.js").then(
        ({ ThreadRunner }) => new ThreadRunner(options.workers, subject.problem, generation.takeOpened, emit),
      ));
    let job: Job;
    try {
      job = await generation.plan();
      await runStages(job, runner, emit);
    } catch (error) {
      await runner.close();
      throw error;
    }
    const [manifest] = await Promise.all([finishJob(job, emit), runner.close()]);
    return { generated: true, reasons: generation.reasons, dataDir, manifest };
  });
}

function isReadOnly(folder: string): boolean {
  try {
    accessSync(folder, constants.W_OK);
    return false;
  } catch (error) {
    return errorCode(error) === "EROFS" || errorCode(error) === "EACCES";
  }
}

async function runStages(job: Job, runner: Runner, emit: Emit): Promise<void> {
  try {
    for (const stage of STAGES) {
      const total = job.units(stage).length;
      const pending = job.pending(stage);
      if (pending.length === 0) continue;
      let done = total - pending.length;
      emit({ type: "progress", stage: stage.name, done, total });
      await runner.run(job, stage, pending, (unit) => {
        for (const message of job.outcome(stage, unit)?.log.notices ?? []) emit({ type: "notice", message });
        emit({ type: "progress", stage: stage.name, done: ++done, total });
      });
    }
  } catch (error) {
    const hasWorkToKeep = finishedUnits(job).some(({ files }) => Object.keys(files).length > 0);
    if (!hasWorkToKeep) clearWork(job.spec.definition.name, job.spec.options);
    throw error;
  }
}
