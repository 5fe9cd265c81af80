// A set that is ported from Tensor2Tensor may have fields that no model here reads. Each gets a warning.
import { snakeCase } from "../../problem/registry/class-names.js";
import { didYouMean } from "../../support/suggest.js";
import { valuesOf } from "../network/hparams.js";
import { modelRegistry } from "../network/model.js";
import type { Choice } from "./start.js";

/** For Tensor2Tensor's hparams, the field that comes nearest. */
const NEAREST_FIELDS = new Map([
  ["learning_rate", "learningRateConstant"],
  ["learning_rate_decay_scheme", "learningRateSchedule"],
  ["learning_rate_decay_steps", "learningRateSchedule"],
  ["learning_rate_decay_rate", "learningRateSchedule"],
  ["dropout", "layerPrepostprocessDropout"],
  ["num_encoder_layers", "numHiddenLayers"],
  ["num_decoder_layers", "numHiddenLayers"],
  ["batch_shuffle_size", "shuffleBufferSize"],
  ["split_to_length", "maxLength"],
]);

/** For those that no field stands for, what to do. */
const OTHER_ADVICE = new Map([
  ["sampling_method", "To sample, decode with --decode_hparams=sampling_temp=1."],
  ["sampling_temp", "Decode with --decode_hparams=sampling_temp=VALUE."],
  ["sampling_keep_top_k", "Decode with --decode_hparams=sampling_keep_top_k=VALUE."],
  ["optimizer", "The optimizer is always Adam, so remove the field."],
  ["shared_embedding_and_softmax_weights", "Those weights are always shared, so remove the field."],
  ["pack_dataset", "Set packedLength on the problem instead."],
  ["prepend_mode", "Set decoderOnly on the problem instead."],
]);

function adviceFor(field: string, known: string[]): string {
  const spelled = snakeCase(field);
  const meant = known.find((name) => snakeCase(name) === spelled || name === NEAREST_FIELDS.get(spelled));
  if (meant) return `Set ${meant} instead.`;
  const general = "Remove the field, or read it in a model of your own.";
  return OTHER_ADVICE.get(spelled) ?? (didYouMean(field, known).trim() || general);
}

/** `read` has the names that the model asked for while it made its weights. */
export function unusedHparamsWarnings({ model, hparamsSet, hparams }: Choice, read: ReadonlySet<string>): string[] {
  const declared = Object.keys(valuesOf(modelRegistry.get(model).value.defaultHparams));
  const known = Object.keys(hparams).filter((name) => declared.includes(name) || read.has(name));
  return Object.keys(hparams)
    .filter((name) => !known.includes(name))
    .map(
      (name) => `The model ${model} does not use ${name}, which is in the set ${hparamsSet}. ${adviceFor(name, known)}`,
    );
}
