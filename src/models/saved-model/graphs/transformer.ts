// ../../architectures/transformer.ts as nodes of a graph. Activations are [rows, length, hiddenSize].
import { FORBIDDEN, NORM_EPSILON, waveFrequencies } from "../../architectures/layers.js";
import type { TransformerBase } from "../../architectures/transformer-hparams.js";
import type { Task } from "../../network/model.js";
import type { Value } from "../format/value.js";
import { meanOfPresent, type Inputs, type Layers } from "./layers.js";
import type { Decoder } from "./search.js";

/** What an attention layer looks at. Keys and values are [rows, heads, length, depth]. */
interface Attended {
  keys: Value;
  values: Value;
  bias?: Value;
}

/** Gives the output of the attention layer of this name, for its normalized input. */
type Attention = (name: string, x: Value) => Value;

/** [rows, 1, 1, length]: hides the padding. An empty row shows its first place, as it does in a batch of its own. */
function paddingBias({ isPresent }: Inputs): Value {
  const isLater = isPresent.graph.range(isPresent.size(1)).notEqual(0);
  return isPresent.not().and(isLater).cast("float32").mul(FORBIDDEN).expand(1).expand(1);
}

export class TransformerGraph {
  constructor(
    private readonly layers: Layers,
    private readonly hparams: TransformerBase,
  ) {}

  /** For classes, a vector for each row. */
  summarize(inputs: Inputs): Value {
    return meanOfPresent(this.encode(inputs), inputs.isPresent);
  }

  /** Its state is the keys and the values of each layer, for each beam of each row. */
  decoder(inputs: Inputs | undefined, rows: Value, beams: number, task: Task): Decoder {
    const { numHiddenLayers, numHeads, hiddenSize } = this.hparams;
    const allBeams = rows.mul(beams);
    const ofInputs = inputs && this.attentionTo(inputs);
    // The embeddings of the inputs' own vocabulary come after those of the targets.
    const table = task.inputVocabSize
      ? this.layers.embed(rows.graph.range(task.vocabSize))
      : this.layers.weight("embedding");
    const empty = rows.graph.fill([allBeams, numHeads, 0, hiddenSize / numHeads], 0, "float32");
    return {
      start: Array<Value>(2 * numHiddenLayers).fill(empty),
      next: (ids, position, before) => {
        const state: Value[] = [];
        const ofHistory: Attention = (name, beamsOfRows) => {
          const x = beamsOfRows.reshape([allBeams, 1, hiddenSize]);
          const latest = this.project(name, x);
          const keys = before[state.length].concat(latest.keys, 2);
          const values = before[state.length + 1].concat(latest.values, 2);
          state.push(keys, values);
          return this.attend(name, x, { keys, values }).reshape([rows, beams, hiddenSize]);
        };
        // A row's beams stand where its places would, so they share one copy of the inputs' keys and values.
        const hidden = this.stack("decoder", this.embedAt(ids, position.expand(0)), ofHistory, ofInputs);
        return { logits: hidden.matMul(table, { transposed: true }), state };
      },
    };
  }

  private attentionTo(inputs: Inputs): Attention {
    const encoded = this.encode(inputs);
    const bias = paddingBias(inputs);
    return (name, x) => this.attend(name, x, { ...x.graph.atTop(() => this.project(name, encoded)), bias });
  }

  private encode(inputs: Inputs): Value {
    const { ids } = inputs;
    const bias = paddingBias(inputs);
    const embedded = this.embedAt(ids, ids.graph.range(ids.size(1)));
    return this.stack("encoder", embedded, (name, x) => this.attend(name, x, { ...this.project(name, x), bias }));
  }

  private embedAt(ids: Value, positions: Value): Value {
    const { hiddenSize } = this.hparams;
    const angles = positions.cast("float64").expand(1).mul(waveFrequencies(hiddenSize));
    const waves = angles.map("Sin").concat(angles.map("Cos"), 1).cast("float32");
    const oddColumn = ids.graph.fill([positions.size(0), hiddenSize % 2], 0, "float32");
    return this.layers.embed(ids).mul(Math.sqrt(hiddenSize)).add(waves.concat(oddColumn, 1));
  }

  private stack(stack: string, x: Value, own: Attention, ofInputs?: Attention): Value {
    const { layers } = this;
    const feedForward: Attention = (name, y) =>
      layers.dense(`${name}/output`, layers.dense(`${name}/inner`, y).map("Relu"));
    const sublayers = { self_attention: own, inputs_attention: ofInputs, feed_forward: feedForward };
    for (let layer = 0; layer < this.hparams.numHiddenLayers; layer++) {
      for (const [kind, sublayer] of Object.entries(sublayers)) {
        const name = `${stack}/${layer}/${kind}`;
        if (sublayer) x = x.add(sublayer(name, this.normalize(name, x)));
      }
    }
    return this.normalize(stack, x);
  }

  private normalize(name: string, x: Value): Value {
    const mean = (values: Value): Value => values.reduce("Mean", 2, { keepAxes: true });
    const centred = x.sub(mean(x));
    const standardized = centred.mul(mean(centred.map("Square")).add(NORM_EPSILON).map("Rsqrt"));
    return standardized.mul(this.layers.weight(`${name}/norm/scale`)).add(this.layers.weight(`${name}/norm/bias`));
  }

  private toHeads(name: string, x: Value): Value {
    const { hiddenSize, numHeads } = this.hparams;
    const projected = this.layers.dense(name, x, { bias: false });
    return projected.reshape([x.size(0), x.size(1), numHeads, hiddenSize / numHeads]).transpose([0, 2, 1, 3]);
  }

  private project(name: string, x: Value): Attended {
    return { keys: this.toHeads(`${name}/keys`, x), values: this.toHeads(`${name}/values`, x) };
  }

  private attend(name: string, x: Value, { keys, values, bias }: Attended): Value {
    const { hiddenSize, numHeads } = this.hparams;
    const queries = this.toHeads(`${name}/queries`, x);
    const logits = queries.matMul(keys, { transposed: true }).mul((hiddenSize / numHeads) ** -0.5);
    const weights = (bias ? logits.add(bias) : logits).map("Softmax");
    const joined = weights
      .matMul(values)
      .transpose([0, 2, 1, 3])
      .reshape([x.size(0), x.size(1), hiddenSize]);
    return this.layers.dense(`${name}/output`, joined, { bias: false });
  }
}
