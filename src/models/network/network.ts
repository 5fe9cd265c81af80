// A model with its weights and its last layer: from batches to losses, gradients and probabilities.
import type { Tensor, Tensor2D } from "../backend/types.js";
import { fromUserCode } from "../../problem/errors.js";
import { tf } from "../backend/backend.js";
import { ModelError } from "../errors.js";
import type { Settings } from "../settings.js";
import {
  historyOf,
  padded,
  tensorsOf,
  type Batch,
  type BatchArrays,
  type SequenceArrays,
  type Sequences,
} from "./batch.js";
import type { Hparams } from "./hparams.js";
import { embeddingTable, modelRegistry, type Decoding, type Model, type ModelContext, type Task } from "./model.js";
import type { Random } from "./random.js";
import { lossToMinimize, score, type Tally } from "./softmax-loss.js";
import type { SpecialIds } from "./special-ids.js";
import { UncachedDecoding } from "./uncached-decoding.js";
import { Weights, type NamedArrays } from "./weights.js";

/** What V8 says of an array that is too long, or that it has no room for. */
const TOO_LARGE = /^Invalid typed array length: \d|^Array buffer allocation failed/;

export class Network {
  readonly weights: Weights;
  readonly hparams: Hparams;
  /** The names of the hparams that the model has asked for. */
  readonly readHparams: Set<string> = new Set();
  private readonly context: ModelContext;
  private readonly model: Model;

  constructor(
    private readonly name: string,
    hparams: Settings,
    readonly task: Task,
    readonly specialIds: SpecialIds,
    start: { seed?: number; saved?: NamedArrays },
  ) {
    const modelClass = modelRegistry.get(name).value;
    this.hparams = hparams as unknown as Hparams;
    this.weights = new Weights(start.seed ?? 0, start.saved);
    this.context = { hparams: notingReads(this.hparams, this.readHparams), task, weights: this.weights };
    try {
      this.model = this.guarded(() => new modelClass(this.context as never));
      tf.tidy(() => void this.outputsOf(smallBatch(task)));
      this.weights.complete();
    } catch (error) {
      this.weights.dispose();
      throw error;
    }
  }

  /** Adds the batch's loss and hits to `tally`. */
  score(batch: BatchArrays, tally: Tally): void {
    tf.tidy(() => score(...this.outputsOf(batch), tally));
  }

  /** As `score`, with dropout. Returns the gradient of each weight that has one. */
  gradients(batch: BatchArrays, noise: Random, tally: Tally): Map<string, Float32Array> {
    const { variables } = this.weights;
    const gradients = new Map<string, Float32Array>();
    this.context.noise = noise;
    try {
      tf.tidy(() => {
        const { grads } = this.guarded(() =>
          tf.variableGrads(
            () => lossToMinimize(...this.outputsOf(batch), tally, this.hparams.labelSmoothing),
            [...variables.values()],
          ),
        );
        for (const [name, variable] of variables)
          if (variable.name in grads) gradients.set(name, grads[variable.name].dataSync<"float32">());
      });
    } finally {
      this.context.noise = undefined;
    }
    return gradients;
  }

  /** For each row, the log-probability of each class. */
  classify(inputs: SequenceArrays): Float32Array {
    return this.logProbabilities(() => this.body({ inputs: this.inputTensors(inputs) }));
  }

  /** For each vector that `compute` gives, the log-probability of each id or class. */
  logProbabilities(compute: () => Tensor): Float32Array {
    // The values are read outside tidy, which would search them one by one for tensors.
    const result = tf.tidy(() => {
      const [hidden, table] = this.lastLayer(this.guarded(compute));
      return tf.logSoftmax(tf.matMul(hidden, table, false, true));
    });
    const values = result.dataSync<"float32">();
    result.dispose();
    return values;
  }

  startDecoding(inputs: SequenceArrays | undefined, { cached = true } = {}): Decoding {
    let decoding: Decoding;
    tf.tidy(() => {
      const tensors = inputs && this.inputTensors(inputs);
      decoding =
        (cached && this.guarded(() => this.model.startDecoding?.(tensors))) ||
        new UncachedDecoding((batch) => this.body(batch), tensors);
    });
    return decoding!;
  }

  private inputTensors(inputs: SequenceArrays): Sequences {
    const { vocabSize, inputVocabSize } = this.task;
    return tensorsOf(inputVocabSize ? { ...inputs, ids: inputs.ids.map((id) => id + vocabSize) } : inputs);
  }

  private body(batch: Batch): Tensor {
    const output = this.guarded(() => this.model.body(batch));
    const wanted = batch.history
      ? [...batch.history.ids.shape, this.hparams.hiddenSize]
      : [batch.inputs!.ids.shape[0], output?.shape?.[1]];
    if (output instanceof tf.Tensor && String(output.shape) === String(wanted)) return output;
    throw new ModelError(
      `For ${batch.history ? "text" : "classes"}, the body of the model ${this.name} must return a tensor of the shape ` +
        `[${batch.history ? "rows, length, hiddenSize" : "rows, size"}], and it returned ` +
        `${output instanceof tf.Tensor ? `[${output.shape.join(", ")}]` : "no tensor"}.`,
    );
  }

  /** The two matrices whose product is the logits. A column of ones makes the last column of weights a bias. */
  private lastLayer(hidden: Tensor): [Tensor2D, Tensor2D] {
    const { kind, vocabSize, inputVocabSize } = this.task;
    if (kind !== "class") {
      const embeddings = embeddingTable(this.context);
      return [hidden as Tensor2D, inputVocabSize ? tf.slice(embeddings, 0, vocabSize) : embeddings];
    }
    const [rows, size] = hidden.shape;
    const table: Tensor = this.weights.get("classes", [this.task.labels.length, size + 1]);
    return [tf.concat([hidden, tf.ones([rows, 1])], 1) as Tensor2D, table as Tensor2D];
  }

  /** The last layer's matrices and the right answers, for the places that are not padding and not masked. */
  private outputsOf({ inputs, targets, lossMask, labels }: BatchArrays): [Tensor2D, Tensor2D, Int32Array] {
    const output = this.body({
      inputs: inputs && this.inputTensors(inputs),
      history: targets && tensorsOf(historyOf(targets, this.specialIds)),
    });
    if (!targets) return [...this.lastLayer(output), labels!];
    const places = targets.ids.map((_, at) => at).filter((at) => targets.segments[at] !== 0 && lossMask?.[at] !== 0);
    const hidden = tf.gather(tf.reshape(output, [-1, this.hparams.hiddenSize]), tf.tensor1d(places, "int32"));
    return [...this.lastLayer(hidden), places.map((at) => targets.ids[at])];
  }

  private guarded<T>(code: () => T): T {
    try {
      return code();
    } catch (error) {
      if (error instanceof RangeError && TOO_LARGE.test(error.message)) {
        throw new ModelError(
          `The model ${this.name} does not fit in memory. Lower the sizes in its hparams, such as hidden_size or batch_size.`,
          { cause: error },
        );
      }
      throw fromUserCode(error, `The model ${this.name} failed on a ${this.task.kind.replace("_", " ")} problem`);
    }
  }
}

/** A view of `hparams`. It has accessors, since a model could not pass a Proxy to `structuredClone`. */
function notingReads(hparams: Hparams, read: Set<string>): Hparams {
  const view = {} as Hparams;
  for (const name of Object.keys(hparams)) {
    const get = (): unknown => {
      read.add(name);
      return Reflect.get(hparams, name);
    };
    const set = (value: unknown): boolean => Reflect.set(hparams, name, value);
    Object.defineProperty(view, name, { get, set, enumerable: true, configurable: true });
  }
  return view;
}

/** A made-up batch on which a model creates its weights. Its sizes all differ, so that a model that mixes up its dimensions fails at once. */
function smallBatch({ kind, vocabSize, inputVocabSize = vocabSize }: Task): BatchArrays {
  const id = Math.min(vocabSize, inputVocabSize) - 1;
  const rowsOf = (length: number): SequenceArrays =>
    padded([Array(length).fill(id), [id]], { padId: undefined, fillerId: 0 });
  return {
    inputs: kind === "language_model" ? undefined : rowsOf(5),
    ...(kind === "class" ? { labels: new Int32Array(2) } : { targets: rowsOf(3) }),
  };
}
