// TensorFlow.js is used only in src/models, which lies above this folder. The entry point hands its adapter down.
import { UsageError } from "../../support/errors.js";
import type { ElementSpec } from "./batches.js";
import type { Operator } from "./operator.js";

// The directive is a doc comment so that it reaches the .d.ts file, where the package may be absent.
/* eslint-disable @typescript-eslint/ban-ts-comment */
// prettier-ignore
/** A `tf.data.Dataset`, or `any` where TensorFlow.js is not installed.
 * @ts-ignore */
export type TfDataset = import("@tensorflow/tfjs").data.Dataset<import("@tensorflow/tfjs").TensorContainer>;

/** The options of `toTfDataset`. */
export interface TfDatasetOptions {
  /** The TensorFlow.js module to make tensors with. Default: your `@tensorflow/tfjs-node`, else `@tensorflow/tfjs`. */
  tf?: object;
}

export type TfAdapter = (operator: Operator<unknown>, spec: ElementSpec, options: TfDatasetOptions) => TfDataset;

let provided: TfAdapter | undefined;

export function provideTfAdapter(adapter: TfAdapter): void {
  provided = adapter;
}

export function tfAdapter(): TfAdapter {
  if (provided) return provided;
  throw new UsageError('toTfDataset needs the entry point "t2t-ts/datasets" to be imported.');
}
