//   const model = await loadModel("export");
//   const { output, score } = await model.predict("the sun is up");
import { checkOptions } from "../dataset/arguments.js";
import { loadUserDir } from "../problem/loading/user-dir.js";
import { UsageError } from "../support/errors.js";
import { resolvePath } from "../support/files.js";
import { showValue } from "../support/format.js";
import "./architectures/index.js";
import { useBackend, type Backend } from "./backend/backend.js";
import type { BackendChoice } from "./backend/choices.js";
import type { Codec } from "./data/codec.js";
import { savedCodec } from "./data/saved-codec.js";
import { predictSettings, type PredictOptions } from "./decoding/options.js";
import { predict, type ModelInput, type Prediction } from "./decoding/predict.js";
import { ModelError } from "./errors.js";
import { valuesOf } from "./network/hparams.js";
import { modelRegistry, type Task } from "./network/model.js";
import { Network } from "./network/network.js";
import { findModelFolder } from "./saved/checkpoints.js";
import { WEIGHTS_FILE, readArrays, readDescription, type ModelDescription } from "./saved/model-folder.js";
import type { Settings } from "./settings.js";

/** The options of {@link loadModel}. */
export interface LoadModelOptions {
  /** Default: `T2T_BACKEND`, else "auto". */
  backend?: BackendChoice;
  /** The folder that registers the model's class, or the problem whose encoders it needs, if not yet imported. */
  userDir?: string;
}

/** A model that is ready for use. */
export interface TrainedModel {
  /** The name of the data that it was trained on. */
  readonly problem: string;
  /** What it has learned. */
  readonly task: Task;
  /** How many steps it was trained for. */
  readonly step: number;
  /** What it runs on. */
  readonly backend: "native" | "wasm";
  /** The output for one text. A language model continues the text. */
  predict(input: string, options?: PredictOptions): Promise<Prediction>;
  /** The outputs for many, in their order. */
  predict(inputs: readonly ModelInput[], options?: PredictOptions): Promise<Prediction[]>;
  /** Frees the weights, once the predictions that have begun are done. */
  dispose(): void;
}

export interface OpenedModel {
  folder: string;
  description: ModelDescription;
  network: Network;
  codec: Codec;
  backend: Backend;
}

/** The saved hparams, and the default for any that the model has gained since. */
export function savedHparams({ model, hparams }: ModelDescription): Settings {
  return { ...valuesOf(modelRegistry.get(model).value.defaultHparams), ...hparams };
}

export async function openModel(given: string, options: LoadModelOptions): Promise<OpenedModel> {
  const folder = findModelFolder(resolvePath(given));
  const description = readDescription(folder);
  const saved = readArrays(folder, description, WEIGHTS_FILE);
  if (options.userDir) await loadUserDir(options.userDir);
  const codec = await savedCodec(folder, description);
  const { model, task } = description;
  if (!modelRegistry.find(model)) {
    throw new ModelError(
      `${folder} holds the model "${model}", which is not registered. Name the folder of its code with ` +
        "--t2t_usr_dir, or with userDir.",
    );
  }
  const backend = await useBackend(options.backend);
  return {
    folder,
    description,
    codec,
    backend,
    network: new Network(model, savedHparams(description), task, codec.specialIds, { saved }),
  };
}

/** Loads an export, a checkpoint, or the latest checkpoint of an output folder. It needs none of the training data. */
export async function loadModel(folder: string, options: LoadModelOptions = {}): Promise<TrainedModel> {
  if (typeof folder !== "string") throw new UsageError(`loadModel takes a folder's path, not ${showValue(folder)}.`);
  checkOptions("loadModel", options, ["backend", "userDir"]);
  const { description, network, codec, backend } = await openModel(folder, options);
  let isDisposed = false;
  let running = 0;
  const freeIfUnused = (): void => {
    if (isDisposed && running === 0) network.weights.dispose();
  };
  const predictAny = async (input: ModelInput | readonly ModelInput[], given?: PredictOptions): Promise<unknown> => {
    if (isDisposed) throw new UsageError("This model has been disposed of. Load it again.");
    const run = { network, codec, settings: predictSettings(given) };
    running++;
    try {
      return Array.isArray(input)
        ? await predict(input as ModelInput[], run)
        : (await predict([input as string], run))[0];
    } finally {
      running--;
      freeIfUnused();
    }
  };
  return {
    problem: description.problem,
    task: description.task,
    step: description.step,
    backend: backend.name,
    predict: predictAny as TrainedModel["predict"],
    dispose() {
      if (isDisposed) return;
      isDisposed = true;
      freeIfUnused();
    },
  };
}
