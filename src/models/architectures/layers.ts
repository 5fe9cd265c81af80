// Computations without weights of their own.
import type { Tensor, Tensor2D } from "../backend/types.js";
import { tf } from "../backend/backend.js";

export const NORM_EPSILON = 1e-6;
const LONGEST_WAVE = 10_000;
/** Added to a logit, it leaves no probability. */
export const FORBIDDEN = -1e9;

/** Each row with mean 0 and variance 1. The derived gradient would take three times as many operations. */
export function standardized(rows: Tensor): Tensor {
  const rowMeans = (x: Tensor): Tensor => tf.mul(tf.sum(x, 1, true), 1 / x.shape[1]!);
  return tf.customGrad((...args) => {
    const [x, save] = args as [Tensor, (tensors: Tensor[]) => void];
    const centred = tf.sub(x, rowMeans(x));
    const scale = tf.rsqrt(tf.add(rowMeans(tf.square(centred)), NORM_EPSILON));
    const value = tf.mul(centred, scale);
    save([value, scale]);
    const gradFunc = (outer: Tensor, [value, scale]: Tensor[]): Tensor =>
      tf.mul(tf.sub(tf.sub(outer, rowMeans(outer)), tf.mul(value, rowMeans(tf.mul(outer, value)))), scale);
    return { value, gradFunc };
  })(rows);
}

/** Of the waves in a timing signal of `size` numbers. Their lengths grow geometrically. */
export function waveFrequencies(size: number): number[] {
  const waves = Math.floor(size / 2);
  return Array.from({ length: waves }, (_, wave) => LONGEST_WAVE ** (-wave / Math.max(1, waves - 1)));
}

/** For `count` positions from `first` on: the waves' sines, then their cosines. */
export function timingSignal(first: number, count: number, size: number): Tensor2D {
  const signal = new Float32Array(count * size);
  const frequencies = waveFrequencies(size);
  const waves = frequencies.length;
  for (const [wave, frequency] of frequencies.entries()) {
    for (let row = 0; row < count; row++) {
      signal[row * size + wave] = Math.sin((first + row) * frequency);
      signal[row * size + waves + wave] = Math.cos((first + row) * frequency);
    }
  }
  return tf.tensor2d(signal, [count, size]);
}

/** [rows, 1, queries, keys]: lets a query see only the keys of its own segment. */
export function segmentBias(ofQueries: Tensor2D, ofKeys: Tensor2D): Tensor {
  const [rows] = ofKeys.shape;
  const differs = tf.notEqual(tf.reshape(ofQueries, [rows, 1, -1, 1]), tf.reshape(ofKeys, [rows, 1, 1, -1]));
  return tf.mul(tf.cast(differs, "float32"), FORBIDDEN);
}

/** [queries, keys]: hides what comes after a query. */
export function futureBias(length: number): Tensor {
  const bias = new Float32Array(length * length);
  for (let query = 0; query < length; query++) bias.fill(FORBIDDEN, query * length + query + 1, (query + 1) * length);
  return tf.tensor2d(bias, [length, length]);
}

/** 1 on ids and 0 on padding. */
export function presence(segments: Tensor2D): Tensor {
  return tf.cast(tf.notEqual(segments, tf.scalar(0, "int32")), "float32");
}

/** The mean of each row's vectors, [rows, length, size], by their weights, [rows, length]. A row without any gives 0. */
export function weightedMean(vectors: Tensor, weights: Tensor): Tensor {
  const shares = tf.div(weights, tf.maximum(tf.sum(weights, 1, true), 1));
  return tf.sum(tf.mul(vectors, tf.expandDims(shares, 2)), 1);
}
