// TensorFlow.js's types, which become `any` where it is not installed.
// Each directive is a doc comment so that it reaches the .d.ts file.
/* eslint-disable @typescript-eslint/ban-ts-comment */

/** @ts-ignore */
export type TensorFlow = typeof import("@tensorflow/tfjs");

/** @ts-ignore */
export type Tensor = import("@tensorflow/tfjs").Tensor;

/** @ts-ignore */
export type Tensor1D = import("@tensorflow/tfjs").Tensor1D;

/** @ts-ignore */
export type Tensor2D = import("@tensorflow/tfjs").Tensor2D;

/** @ts-ignore */
export type Scalar = import("@tensorflow/tfjs").Scalar;

/** @ts-ignore */
export type Variable = import("@tensorflow/tfjs").Variable;
