// Activations are matrices of [rows * length, hiddenSize] throughout, so that each dense layer is one plain product.
import type { Tensor, Tensor1D, Tensor2D } from "../backend/types.js";
import { UsageError } from "../../support/errors.js";
import { tf } from "../backend/backend.js";
import type { Batch, Sequences } from "../network/batch.js";
import type { HparamsClass } from "../network/hparams.js";
import { KeptRows } from "../network/kept-rows.js";
import { Model, modelRegistry, type Decoding, type ModelContext } from "../network/model.js";
import { checkRanges } from "../settings.js";
import { futureBias, presence, segmentBias, standardized, timingSignal, weightedMean } from "./layers.js";
import { TransformerTiny, type TransformerBase } from "./transformer-hparams.js";

/** What an attention layer looks at. Keys and values are [rows, heads, length, depth]. */
interface Attended {
  keys: Tensor;
  values: Tensor;
  bias?: Tensor;
}

/** Gives what the attention layer of this name looks at. `x` is that layer's input. */
type AttendTo = (name: string, x: Tensor) => Attended;

/**
 * The encoder-decoder of "Attention Is All You Need", normalized before each sublayer as in Tensor2Tensor. A language
 * model gets only the decoder, and a class problem only the encoder.
 */
@modelRegistry.registerBuiltIn
export class Transformer<H extends TransformerBase = TransformerBase> extends Model<H> {
  static override readonly defaultHparams: HparamsClass = TransformerTiny;

  constructor(context: ModelContext<H>) {
    super(context);
    checkRanges(this.hparams, { positive: ["numHiddenLayers", "numHeads", "filterSize"] });
    const { hiddenSize, numHeads } = this.hparams;
    if (hiddenSize % numHeads !== 0)
      throw new UsageError(`num_heads must divide hidden_size, and ${numHeads} does not divide ${hiddenSize}.`);
  }

  override body({ inputs, history }: Batch): Tensor {
    const encoded = inputs && this.#encode(inputs);
    if (!history) return weightedMean(tf.reshape(encoded!, [...inputs!.ids.shape, -1]), presence(inputs!.segments));
    const [rows, length] = history.ids.shape;
    const ownBias = tf.add(segmentBias(history.segments, history.segments), futureBias(length));
    const inputsBias = inputs && segmentBias(history.segments, inputs.segments);
    const decoded = this.#stack(
      "decoder",
      this.#embedSequences(history),
      (name, x) => ({ ...this.#project(name, x, rows), bias: ownBias }),
      encoded && ((name) => ({ ...this.#project(name, encoded, rows), bias: inputsBias })),
    );
    return tf.reshape(decoded, [rows, length, -1]);
  }

  /** Keeps every layer's keys and values. A subclass with a `body` of its own is decoded through that. */
  override startDecoding(inputs: Sequences | undefined): Decoding | undefined {
    if (this.body !== Transformer.prototype.body) return undefined;
    const kept = new KeptRows();
    if (inputs) {
      const [rows] = inputs.ids.shape;
      const encoded = this.#encode(inputs);
      kept.set("bias", segmentBias(tf.ones([rows, 1], "int32"), inputs.segments));
      for (let layer = 0; layer < this.hparams.numHiddenLayers; layer++) {
        const name = `decoder/${layer}/inputs_attention`;
        const { keys, values } = this.#project(name, encoded, rows);
        kept.set(`${name}/keys`, keys);
        kept.set(`${name}/values`, values);
      }
    }
    const ofHistory: AttendTo = (name, x) => {
      const { keys, values } = this.#project(name, x, x.shape[0]);
      return { keys: kept.append(`${name}/keys`, keys, 2), values: kept.append(`${name}/values`, values, 2) };
    };
    const ofInputs: AttendTo = (name) => ({
      keys: kept.get(`${name}/keys`)!,
      values: kept.get(`${name}/values`)!,
      bias: kept.get("bias"),
    });
    let position = 0;
    const next = (ids: Tensor1D): Tensor2D => {
      const x = this.#embedAt(ids, timingSignal(position++, 1, this.hparams.hiddenSize));
      return this.#stack("decoder", x, ofHistory, inputs && ofInputs) as Tensor2D;
    };
    return { next, select: (rows) => kept.select(rows), dispose: () => kept.dispose() };
  }

  #embedAt(ids: Tensor, timing: Tensor): Tensor {
    const { hiddenSize, layerPrepostprocessDropout } = this.hparams;
    return this.dropout(tf.add(tf.mul(this.embed(ids), Math.sqrt(hiddenSize)), timing), layerPrepostprocessDropout);
  }

  #embedSequences({ ids, positions }: Sequences): Tensor {
    const signal = timingSignal(0, ids.shape[1], this.hparams.hiddenSize);
    return this.#embedAt(tf.reshape(ids, [-1]), tf.gather(signal, tf.reshape(positions, [-1])));
  }

  #encode(inputs: Sequences): Tensor {
    const bias = segmentBias(inputs.segments, inputs.segments);
    const [rows] = inputs.ids.shape;
    return this.#stack("encoder", this.#embedSequences(inputs), (name, x) => ({
      ...this.#project(name, x, rows),
      bias,
    }));
  }

  #stack(stack: string, x: Tensor, own: AttendTo, inputs?: AttendTo): Tensor {
    const { numHiddenLayers, layerPrepostprocessDropout } = this.hparams;
    for (let layer = 0; layer < numHiddenLayers; layer++) {
      const add = (kind: string, sublayer: (name: string, normalized: Tensor) => Tensor): void => {
        const name = `${stack}/${layer}/${kind}`;
        x = tf.add(x, this.dropout(sublayer(name, this.#normalize(name, x)), layerPrepostprocessDropout));
      };
      add("self_attention", (name, y) => this.#attend(name, y, own(name, y)));
      if (inputs) add("inputs_attention", (name, y) => this.#attend(name, y, inputs(name, y)));
      add("feed_forward", (name, y) => this.#feedForward(name, y));
    }
    return this.#normalize(stack, x);
  }

  #normalize(name: string, x: Tensor): Tensor {
    const shape = [this.hparams.hiddenSize];
    const scale = this.weight(`${name}/norm/scale`, shape, 1);
    const bias = this.weight(`${name}/norm/bias`, shape, 0);
    return tf.add(tf.mul(standardized(x), scale), bias);
  }

  #feedForward(name: string, x: Tensor): Tensor {
    const { filterSize, hiddenSize, reluDropout } = this.hparams;
    const inner = this.dropout(tf.relu(this.dense(`${name}/inner`, x, filterSize)), reluDropout);
    return this.dense(`${name}/output`, inner, hiddenSize);
  }

  #toHeads(name: string, x: Tensor, rows: number): Tensor {
    const { hiddenSize, numHeads } = this.hparams;
    const projected = this.dense(name, x, hiddenSize, { bias: false });
    return tf.transpose(tf.reshape(projected, [rows, -1, numHeads, hiddenSize / numHeads]), [0, 2, 1, 3]);
  }

  #project(name: string, x: Tensor, rows: number): Attended {
    return { keys: this.#toHeads(`${name}/keys`, x, rows), values: this.#toHeads(`${name}/values`, x, rows) };
  }

  #attend(name: string, x: Tensor, { keys, values, bias }: Attended): Tensor {
    const { hiddenSize, numHeads, attentionDropout } = this.hparams;
    const queries = this.#toHeads(`${name}/queries`, x, keys.shape[0]);
    const logits = tf.mul(tf.matMul(queries, keys, false, true), (hiddenSize / numHeads) ** -0.5);
    const weights = this.dropout(tf.softmax(bias ? tf.add(logits, bias) : logits), attentionDropout);
    const joined = tf.reshape(tf.transpose(tf.matMul(weights, values), [0, 2, 1, 3]), [-1, hiddenSize]);
    return this.dense(`${name}/output`, joined, hiddenSize, { bias: false });
  }
}
