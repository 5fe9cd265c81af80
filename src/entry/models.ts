// The entry point `t2t-ts/models`. TensorFlow.js loads when a model is first trained or loaded.

// Training
export type { BackendChoice } from "../models/backend/choices.js";
export type { Measurement, TrainEvent, TrainOptions, TrainResult } from "../models/training/options.js";
export { train } from "../models/training/train.js";

// Using a trained model
export { bleu, type BleuOptions } from "../models/bleu/bleu.js";
export type { PredictOptions } from "../models/decoding/options.js";
export type { Candidate, ModelInput, Prediction } from "../models/decoding/predict.js";
export { loadModel, type LoadModelOptions, type TrainedModel } from "../models/load-model.js";
export { exportSavedModel, type ExportedSavedModel } from "../models/saved-model/export.js";

// Your own models and settings
export type { Batch, Sequences } from "../models/network/batch.js";
export { Hparams, registerHparams, type HparamsClass } from "../models/network/hparams.js";
export {
  Model,
  registerModel,
  type Decoding,
  type ModelClass,
  type ModelContext,
  type Task,
} from "../models/network/model.js";
export type { Initializer } from "../models/network/weights.js";

// The built-in ones
export {
  BagOfWords,
  BagOfWordsBase,
  Bilstm,
  BilstmBase,
  Transformer,
  TransformerBase,
  TransformerBaseSingleGpu,
  TransformerBig,
  TransformerSmall,
  TransformerTiny,
} from "../models/architectures/index.js";

export { ModelError } from "../models/errors.js";
