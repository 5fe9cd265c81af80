import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { openStored } from "../../builder/load.js";
import { loadUserDir } from "../../problem/user-dir.js";
import { withoutRepeats } from "../../support/events.js";
import { resolvePath } from "../../support/files.js";
import { formatCount, plural } from "../../support/format.js";
import { withLock } from "../../support/lock.js";
import { useBackend } from "../backend/backend.js";
import { trainingDataOf, type TrainingData } from "../data/training-data.js";
import { Network } from "../network/network.js";
import { checkExportFolder, findModelFolder } from "../saved/checkpoints.js";
import { writeModelFolder } from "../saved/model-folder.js";
import { prepareEvaluation } from "./evaluation.js";
import { History } from "./history.js";
import { checkTrainOptions, type TrainEvent, type TrainOptions, type TrainResult } from "./options.js";
import { Run } from "./run.js";
import { findStart } from "./start.js";

/** Does what `t2t-trainer` does: trains a model on data that is already generated, or goes on training it. */
export async function train(given: TrainOptions): Promise<TrainResult> {
  checkTrainOptions(given);
  const outputDir = resolvePath(given.outputDir);
  const options = { ...given, outputDir, exportDir: given.exportDir && resolvePath(given.exportDir) };
  const emit = withoutRepeats(options.onEvent);
  if (options.exportDir) checkExportFolder(options.exportDir, outputDir);
  if (options.schedule === "evaluate") findModelFolder(outputDir);

  if (options.userDir) await loadUserDir(options.userDir);
  const stored = await openStored(
    options.problem,
    options.dataDir,
    "Generate it with t2t-datagen, or pass --generate_data.",
  );
  for (const message of stored.notes) emit({ type: "notice", message });
  const data = await trainingDataOf(stored);
  // A slice that makes no sense is refused here.
  if (options.schedule !== "evaluate") data.examples(options.trainSplit ?? "train");

  mkdirSync(outputDir, { recursive: true });
  const onWait = (holder: string): void =>
    emit({ type: "status", message: `Waiting: ${holder} is training in ${outputDir}.` });
  return withLock(join(outputDir, ".lock"), () => trainLocked(data, options, emit), { onWait });
}

async function trainLocked(
  data: TrainingData,
  options: TrainOptions,
  emit: (event: TrainEvent) => void,
): Promise<TrainResult> {
  const onNotice = (message: string): void => emit({ type: "notice", message });
  const start = findStart(data, options, onNotice);
  const { model, hparamsSet, hparams, task, step, place } = start.facts;
  const backend = await useBackend(options.backend);
  if (backend.notice) onNotice(backend.notice);

  const network = new Network(model, hparams, task, { seed: place.seed, saved: start.checkpoint?.weights });
  let history: History | undefined;
  try {
    const evaluate = await prepareEvaluation(network, data, options, onNotice);
    const what = `${model} (${hparamsSet}, ${plural(network.weights.count, "weight")}) on the ${backend.name} back end`;
    emit({ type: "status", message: `${what}${start.checkpoint ? `, from step ${formatCount(step)}` : ""}.` });
    history = new History(options.outputDir, step);
    const run = new Run({ start, network, data, evaluate, history, options, emit });
    const result = await run.finish();
    if (options.exportDir && result.stoppedBy !== "signal") {
      checkExportFolder(options.exportDir, options.outputDir);
      const facts = { ...run.facts, place: undefined };
      writeModelFolder(options.exportDir, { facts, vocabulary: data.vocabulary, weights: network.weights.arrays });
    }
    return result;
  } finally {
    history?.close();
    network.weights.dispose();
  }
}
