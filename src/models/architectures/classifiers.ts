import type { Tensor } from "../backend/types.js";
import { tf } from "../backend/backend.js";
import { ModelError } from "../errors.js";
import { NO_TOKEN, padded, tensorsOf, type Batch, type Sequences } from "../network/batch.js";
import { Hparams, hparamsRegistry, type HparamsClass } from "../network/hparams.js";
import { Model, modelRegistry } from "../network/model.js";
import { FORBIDDEN, presence, weightedMean } from "./layers.js";

function inputsToClassify({ inputs, history }: Batch, model: string): Sequences {
  if (!history) return inputs!;
  throw new ModelError(`The model ${model} predicts classes, and this problem's targets are text. Use transformer.`);
}

/** The settings of {@link BagOfWords}. */
@hparamsRegistry.registerBuiltIn
export class BagOfWordsBase extends Hparams {
  override hiddenSize: number = 16;
  override batchSize: number = 32;
  override useFixedBatchSize: boolean = true;
  override learningRateSchedule: string = "constant*rsqrt_normalized_decay";
  override learningRateConstant: number = 0.007;
  /** Whether an id counts each time that it occurs, or only once in a text. */
  countRepeats: boolean = false;
}

/** A rare id's embedding hardly changes in training, so it should start near zero. */
const SMALL_NOISE = { deviation: 0.02 };

/** Each row with only the first of each of its ids. */
function withoutRepeats({ ids, segments }: Sequences): Sequences {
  const segmentRows = segments.arraySync();
  const rows = ids.arraySync().map((row, rowIndex) => {
    const marked = row.map((id, at) => (segmentRows[rowIndex][at] === 0 ? NO_TOKEN : id));
    return [...new Set(marked)];
  });
  // The mean gives padding no weight, so any id can fill it.
  return tensorsOf(padded(rows, { padId: undefined, fillerId: 0 }));
}

/** A classifier that sees the mean of a text's embeddings. */
@modelRegistry.registerBuiltIn
export class BagOfWords<H extends BagOfWordsBase = BagOfWordsBase> extends Model<H> {
  static override readonly defaultHparams: HparamsClass = BagOfWordsBase;

  override body(batch: Batch): Tensor {
    const inputs = inputsToClassify(batch, "bag_of_words");
    const { ids, segments } = this.hparams.countRepeats ? inputs : withoutRepeats(inputs);
    this.weight("embedding", [this.task.vocabSize, this.hparams.hiddenSize], SMALL_NOISE);
    return weightedMean(this.embed(ids), presence(segments));
  }
}

/** The settings of {@link Bilstm}. */
@hparamsRegistry.registerBuiltIn
export class BilstmBase extends Hparams {
  override batchSize: number = 2048;
  override maxLength: number = 512;
  override learningRateSchedule: string = "constant*rsqrt_normalized_decay";
  override learningRateConstant: number = 0.01;
  override clipGradNorm: number = 1;
  /** On the embeddings, and on the vector that stands for the text. */
  dropout: number = 0.3;
  /** The share of the ids whose whole embedding is dropped. */
  symbolDropout: number = 0.1;
}

/** A classifier that reads a text in both directions with an LSTM of `hiddenSize`, and keeps each unit's peak. */
@modelRegistry.registerBuiltIn
export class Bilstm<H extends BilstmBase = BilstmBase> extends Model<H> {
  static override readonly defaultHparams: HparamsClass = BilstmBase;

  override body(batch: Batch): Tensor {
    const { ids, segments } = inputsToClassify(batch, "bilstm");
    const { hiddenSize: size, dropout, symbolDropout } = this.hparams;
    const [rows, length] = ids.shape;
    // [length, direction, rows, ...]: both directions take their steps in the same operations.
    const bothWays = (ofPlaces: Tensor, map: (steps: Tensor, direction: string) => Tensor): Tensor =>
      tf.stack([map(ofPlaces, "forward"), map(tf.reverse(ofPlaces, 0), "backward")], 1);
    const embedded = this.dropout(this.dropout(this.embed(tf.transpose(ids)), dropout), symbolDropout, [
      length,
      rows,
      1,
    ]);
    const fromInputs = bothWays(embedded, (steps, direction) => this.dense(`${direction}/inputs`, steps, 4 * size));
    const isPresent = bothWays(tf.expandDims(tf.transpose(presence(segments)), 2), (steps) => steps);

    const outputs = this.#run(tf.unstack(fromInputs), tf.unstack(isPresent));
    const peaks = tf.max(tf.add(outputs, tf.mul(tf.sub(1, isPresent), FORBIDDEN)), 0);
    // An LSTM's outputs are above -1, so only a text without ids is changed by this floor.
    return this.dropout(tf.concat(tf.unstack(tf.maximum(peaks, -1)), 1), dropout);
  }

  /** Padding empties the cell, so the backward direction starts afresh at a text's last id. */
  #run(fromInputs: Tensor[], isPresent: Tensor[]): Tensor {
    const size = this.hparams.hiddenSize;
    const recurrent = this.weight("recurrent", [2, size, 4 * size]);
    let cell: Tensor = tf.zeros([2, isPresent[0].shape[1]!, size]);
    let output = cell;
    const outputs = fromInputs.map((fromInput, step) => {
      const sums = tf.add(fromInput, tf.matMul(output, recurrent));
      const [candidate, ...gates] = tf.split(sums, 4, 2);
      const [inputGate, forgetGate, outputGate] = gates.map((gate) => tf.sigmoid(gate));
      cell = tf.mul(
        tf.add(tf.mul(cell, tf.sub(1, forgetGate)), tf.mul(tf.tanh(candidate), inputGate)),
        isPresent[step],
      );
      output = tf.mul(tf.tanh(cell), outputGate);
      return output;
    });
    return tf.stack(outputs);
  }
}
