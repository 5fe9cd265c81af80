// The entry point `t2t-ts/models`. TensorFlow.js loads when a model is first trained or loaded.

// Training
export type { BackendChoice } from "./backend/choices.js";
export type { Measurement, TrainEvent, TrainOptions, TrainResult } from "./training/options.js";
export { train } from "./training/train.js";

// Using a trained model
export { bleu, type BleuOptions } from "./bleu/bleu.js";
export type { PredictOptions } from "./decoding/options.js";
export type { Candidate, ModelInput, Prediction } from "./decoding/predict.js";
export { loadModel, type LoadModelOptions, type TrainedModel } from "./load-model.js";

// Your own models and settings
export type { Batch, Sequences } from "./network/batch.js";
export { Hparams, registerHparams, type HparamsClass } from "./network/hparams.js";
export { Model, registerModel, type Decoding, type ModelClass, type ModelContext, type Task } from "./network/model.js";
export type { Initializer } from "./network/weights.js";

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
} from "./architectures/index.js";

export { ModelError } from "./errors.js";
