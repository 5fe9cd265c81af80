import type { Tensor, Tensor1D, Tensor2D, TensorFlow } from "../backend/types.js";
import { Registry, type Register } from "../../problem/registry/registry.js";
import { tf } from "../backend/backend.js";
import { ModelError } from "../errors.js";
import type { Batch, Sequences } from "./batch.js";
import { Hparams, LIST_ADVICE, type HparamsClass } from "./hparams.js";
import type { Random } from "./random.js";
import type { Initializer, Weights } from "./weights.js";

/** What is to be learned. */
export interface Task {
  /** Text from text, text from nothing, or a class from text. */
  kind: "text" | "language_model" | "class";
  /** Every id is below this, but for those of inputs with a vocabulary of their own. */
  vocabSize: number;
  /** The size of that vocabulary. A model gets its ids with `vocabSize` added, so that they have their own embeddings. */
  inputVocabSize?: number;
  /** The names of the classes. Empty if the targets are text. */
  labels: readonly string[];
}

/** What a model is made with. A constructor of your own passes it on to `super`. */
export interface ModelContext<H extends Hparams = Hparams> {
  /** The chosen set's values, with the overrides. */
  hparams: H;
  /** What is to be learned. */
  task: Task;
  /** @internal */
  weights: Weights;
  /** @internal Set during a step of training. */
  noise?: Random;
}

/** Writes several texts side by side, an id at a time. The tensors that it keeps between calls need `tf.keep`. */
export interface Decoding {
  /** Takes the latest id of each row's `history`. Gives what `body` would for that place: [rows, hiddenSize]. */
  next(ids: Tensor1D): Tensor2D;
  /** Goes on with these rows, in this order. A row may be named twice, or not at all. */
  select(rows: Tensor1D): void;
  /** Frees what it kept. */
  dispose(): void;
}

/**
 * The layers between the ids and the output. The last layer and the loss are added for it: a dense layer for classes,
 * and for text a softmax whose weights are the embeddings.
 */
export abstract class Model<H extends Hparams = Hparams> {
  /** The set that is used if none is named. Any other must have these fields too. */
  static readonly defaultHparams: HparamsClass = Hparams;

  /** The chosen set's values, with the overrides. */
  protected readonly hparams: H;
  /** What is to be learned. */
  protected readonly task: Task;
  readonly #context: ModelContext<H>;

  constructor(context: ModelContext<H>) {
    this.hparams = context.hparams;
    this.task = context.task;
    this.#context = context;
  }

  /**
   * For classes, a vector for each row: [rows, any size]. For text, a vector for each place of `history`, which must
   * not depend on later places: [rows, length, hiddenSize].
   */
  abstract body(batch: Batch): Tensor;

  /** Override this to keep what earlier ids gave. Without it, `body` runs on the whole history for each new id. */
  startDecoding?(inputs: Sequences | undefined): Decoding | undefined;

  /** TensorFlow.js, on the chosen back end. */
  protected get tf(): TensorFlow {
    return tf;
  }

  /** The weight of this name, which is made when it is first asked for. Default start: Glorot's normal noise. */
  protected weight(name: string, shape: number[], initializer?: Initializer): Tensor {
    return this.#context.weights.get(name, shape, initializer);
  }

  /** The embeddings of `ids`, in a new last dimension of `hiddenSize`. Their weight is named "embedding". */
  protected embed(ids: Tensor): Tensor {
    const table = embeddingTable(this.#context);
    return tf.reshape(tf.gather(table, tf.reshape(ids, [-1])), [...ids.shape, this.hparams.hiddenSize]);
  }

  /** A linear layer over the last dimension. Default: with a bias. */
  protected dense(name: string, x: Tensor, units: number, { bias = true }: { bias?: boolean } = {}): Tensor {
    const width = x.shape.at(-1)!;
    const matrix = x.rank === 2 ? x : tf.reshape(x, [-1, width]);
    const product = tf.matMul(matrix, this.weight(`${name}/kernel`, [width, units]));
    const sum = bias ? tf.add(product, this.weight(`${name}/bias`, [units], 0)) : product;
    return x.rank === 2 ? sum : tf.reshape(sum, [...x.shape.slice(0, -1), units]);
  }

  /** In training, zeroes this share of `x`, by the run's seed. A `shape` that broadcasts drops whole slices. */
  protected dropout(x: Tensor, rate: number, shape: number[] = x.shape): Tensor {
    const { noise } = this.#context;
    if (!noise || rate === 0) return x;
    return tf.mul(x, tf.tensor(noise.dropoutMask(tf.util.sizeFromShape(shape), rate), shape));
  }
}

export function embeddingTable(context: ModelContext): Tensor2D {
  const { weights, task, hparams } = context;
  const { hiddenSize } = hparams;
  return weights.get("embedding", [task.vocabSize + (task.inputVocabSize ?? 0), hiddenSize], {
    deviation: hiddenSize ** -0.5,
  }) as Tensor as Tensor2D;
}

/** A class that extends {@link Model}. */
export interface ModelClass {
  new (context: never): Model;
  /** The set that is used if none is named. */
  readonly defaultHparams: HparamsClass;
}

export const modelRegistry = new Registry<ModelClass>("model", LIST_ADVICE, (value, _, where) => {
  if (!(value?.prototype instanceof Model))
    throw new ModelError(`${where}: registerModel takes a class that extends Model, or a model such as Transformer.`);
});

/** Makes a model known by a name, in the ways that `registerProblem` has. */
export const registerModel: Register<ModelClass> = modelRegistry.register;
