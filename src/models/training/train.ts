import { existsSync, mkdirSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { openStored } from "../../builder/load.js";
import { loadUserDir } from "../../problem/loading/user-dir.js";
import { withoutRepeats } from "../../support/events.js";
import { resolvePath, unlessMissing } from "../../support/files.js";
import { formatCount, plural } from "../../support/format.js";
import { withLock } from "../../support/lock.js";
import { useBackend } from "../backend/backend.js";
import { trainingDataOf, type TrainingData } from "../data/training-data.js";
import { ModelError } from "../errors.js";
import { Network } from "../network/network.js";
import { checkExportFolder, checkpointsIn, findModelFolder } from "../saved/checkpoints.js";
import { DESCRIPTION_FILE, writeModelFolder } from "../saved/model-folder.js";
import { earlyStoppingOf } from "./early-stopping.js";
import { prepareEvaluation } from "./evaluation.js";
import { checkTrainOptions, type TrainEvent, type TrainOptions, type TrainResult } from "./options.js";
import { Run } from "./run.js";
import { findStart } from "./start.js";
import { unusedHparamsWarnings } from "./unused-hparams.js";
import { findWarmStart, warmUp } from "./warm-start.js";

type Emit = (event: TrainEvent) => void;

/**
 * Trains a model on data that is already generated, or goes on training it. It does what `t2t-trainer` does, but for
 * the page of curves.
 */
export async function train(given: TrainOptions): Promise<TrainResult> {
  checkTrainOptions(given);
  earlyStoppingOf(given);
  const realPath = (path: string): string => unlessMissing(() => realpathSync(resolvePath(path))) ?? resolvePath(path);
  const outputDir = realPath(given.outputDir);
  const options = { ...given, outputDir, exportDir: given.exportDir && realPath(given.exportDir) };
  const emit = withoutRepeats(options.onEvent);
  if (options.exportDir) checkExportFolder(options.exportDir, outputDir);
  const toEvaluate = options.schedule === "evaluate" ? findModelFolder(outputDir) : undefined;
  if (!toEvaluate && existsSync(join(outputDir, DESCRIPTION_FILE))) {
    throw new ModelError(
      `${outputDir} is an export or a single checkpoint, which --schedule=evaluate takes. To train, name the folder ` +
        "that holds the checkpoints, or a new one.",
    );
  }

  if (options.userDir) await loadUserDir(options.userDir);
  const stored = await openStored(
    options.problem,
    options.dataDir,
    "Generate it with t2t-datagen, or pass --generate_data.",
    options.vocabFile,
  );
  for (const message of stored.notes) emit({ type: "notice", message });
  const data = await trainingDataOf(stored);
  for (const message of data.notes) emit({ type: "notice", message });
  // An evaluation alone writes nothing there, so it can run beside the training.
  if (toEvaluate) return runFrom(toEvaluate, data, options, emit);

  mkdirSync(outputDir, { recursive: true });
  const onWait = (holder: string): void =>
    emit({ type: "status", message: `Waiting: ${holder} is training in ${outputDir}.` });
  return withLock(join(outputDir, ".lock"), () => runFrom(checkpointsIn(outputDir)[0], data, options, emit), {
    onWait,
  });
}

async function runFrom(
  folder: string | undefined,
  data: TrainingData,
  options: TrainOptions,
  emit: Emit,
): Promise<TrainResult> {
  const onNotice = (message: string): void => emit({ type: "notice", message });
  const { warmStartFrom } = options;
  const warmStart = folder === undefined && warmStartFrom !== undefined ? findWarmStart(warmStartFrom) : undefined;
  if (warmStartFrom !== undefined && !warmStart)
    onNotice(`The run goes on from ${folder}, so --warm_start_from is not used.`);
  const start = findStart(folder, data, options, onNotice, warmStart?.description);
  const { model, hparamsSet, hparams, task, step, place } = start.facts;
  const backend = await useBackend(options.backend);
  if (backend.notice) onNotice(backend.notice);

  const network = new Network(model, hparams, task, data.codec.specialIds, {
    seed: place.seed,
    saved: start.checkpoint?.weights,
  });
  try {
    unusedHparamsWarnings(start.facts, network.readHparams).forEach(onNotice);
    if (warmStart) emit({ type: "status", message: warmUp(network, data, warmStart, onNotice) });
    const evaluate = await prepareEvaluation(network, data, { ...options, ...place }, onNotice);
    const what = `${model} (${hparamsSet}, ${plural(network.weights.count, "weight")}) on the ${backend.name} back end`;
    emit({ type: "status", message: `${what}${start.checkpoint ? `, from step ${formatCount(step)}` : ""}.` });
    const run =
      options.schedule === "evaluate" ? undefined : new Run({ start, network, data, evaluate, options, emit });
    const result = (await run?.finish()) ?? { step, checkpoint: folder!, metrics: await evaluate!() };
    if (options.signal?.aborted) return { ...result, stoppedBy: "signal" };
    if (options.exportDir) {
      checkExportFolder(options.exportDir, options.outputDir);
      const facts = { ...start.facts, step: result.step, place: undefined };
      writeModelFolder(options.exportDir, { facts, vocabulary: data.vocabulary, weights: network.weights.arrays });
    }
    return result;
  } finally {
    network.weights.dispose();
  }
}
