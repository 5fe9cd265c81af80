// The output layer and its cross entropy in one, as the logits are by far the largest tensor of a step.
//
// With P = softmax(H Wᵀ) and the smoothed targets T, the gradients are (P - T) W and (P - T)ᵀ H. T is one constant
// everywhere plus another at each target, so its products need only sums and look-ups, and P is never changed.
import type { Scalar, Tensor, Tensor1D, Tensor2D } from "../backend/types.js";
import { tf } from "../backend/backend.js";

/** Rows are taken in pieces of about this many logits, which bounds the memory. */
const LOGITS_AT_ONCE = 2 ** 21;
const LEAST_ROWS_AT_ONCE = 256;
const LEAST_PROBABILITY = 1e-37;

/** Sums over targets. */
export interface Tally {
  targets: number;
  /** The negative log-likelihood, without smoothing. */
  loss: number;
  correct: number;
}

export const emptyTally = (): Tally => ({ targets: 0, loss: 0, correct: 0 });

type OnPiece = (probabilities: Tensor, hidden: Tensor) => void;

/** `hidden` is [targets, size] and `table` is [classes, size]. */
export function score(hidden: Tensor, table: Tensor, targets: Int32Array, tally: Tally, onPiece?: OnPiece): void {
  const classes = table.shape[0];
  const pieces = Math.ceil(targets.length / Math.max(LEAST_ROWS_AT_ONCE, LOGITS_AT_ONCE / classes));
  const rows = Math.ceil(targets.length / pieces);
  const columns = tf.transpose(table);
  for (let first = 0; first < targets.length; first += rows) {
    tf.tidy(() => {
      const places = targets.slice(first, first + rows).map((id, row) => row * classes + id);
      const piece = tf.slice(hidden, first, places.length);
      const probabilities = tf.softmax(tf.matMul(piece, columns));
      const ofTargets = tf.gather(tf.reshape(probabilities, [-1]), tf.tensor1d(places, "int32")).dataSync();
      const greatest = tf.max(probabilities, 1).dataSync();
      for (let row = 0; row < places.length; row++) {
        tally.loss -= Math.log(Math.max(ofTargets[row], LEAST_PROBABILITY));
        if (ofTargets[row] === greatest[row]) tally.correct++;
      }
      onPiece?.(probabilities, piece);
    });
  }
  tally.targets += targets.length;
}

/** As {@link score}. Returns a stand-in for the mean smoothed cross entropy: it has that gradient, and the value 0. */
export function lossToMinimize(
  hidden: Tensor2D,
  table: Tensor2D,
  targets: Int32Array,
  tally: Tally,
  smoothing: number,
): Scalar {
  const forward = (hidden: Tensor, table: Tensor, save: (tensors: Tensor[]) => void): Scalar => {
    const classes = table.shape[0];
    const ofRows: Tensor[] = [];
    let ofColumns: Tensor | undefined;
    score(hidden, table, targets, tally, (probabilities, piece) => {
      ofRows.push(tf.keep(tf.matMul(probabilities, table)));
      const before = ofColumns;
      const more = tf.matMul(piece, probabilities, true);
      ofColumns = tf.keep(before ? tf.add(before, more) : more);
      before?.dispose();
    });
    const everywhere = smoothing / Math.max(1, classes - 1);
    const targetsTimes = (atTargets: Tensor, all: Tensor): Tensor =>
      tf.add(tf.mul(atTargets, 1 - smoothing - everywhere), tf.mul(tf.sum(all, 0), everywhere));
    const ids: Tensor1D = tf.tensor1d(targets, "int32");
    save([
      tf.sub(tf.concat(ofRows), targetsTimes(tf.gather(table, ids), table)),
      tf.sub(tf.transpose(ofColumns!), targetsTimes(tf.unsortedSegmentSum(hidden, ids, classes), hidden)),
    ]);
    tf.dispose([...ofRows, ofColumns]);
    return tf.scalar(0);
  };
  return tf.customGrad((...args) => ({
    value: forward(...(args as Parameters<typeof forward>)),
    gradFunc: (outer, sums) => sums.map((sum) => tf.mul(sum, tf.div(outer, targets.length))),
  }))(hidden, table) as Scalar;
}
