import type { Variable } from "../backend/types.js";
import { tf } from "../backend/backend.js";
import { ModelError } from "../errors.js";
import { Random } from "./random.js";

export interface FloatArray {
  shape: number[];
  values: Float32Array;
}

export type NamedArrays = Map<string, FloatArray>;

/** How a weight starts: as a constant, or as normal noise of a given deviation. */
export type Initializer = number | { deviation: number };

/** A model's weights by name. Training changes the arrays, and the variables are the back end's copies of them. */
export class Weights {
  readonly arrays: NamedArrays = new Map();
  readonly variables: Map<string, Variable> = new Map();
  private isComplete = false;

  /** The values come from `saved` if it is given, and else from the seed. */
  constructor(
    private readonly seed: number,
    private readonly saved?: NamedArrays,
  ) {}

  get count(): number {
    return [...this.arrays.values()].reduce((sum, { values }) => sum + values.length, 0);
  }

  get(name: string, shape: number[], initializer?: Initializer): Variable {
    const variable = this.variables.get(name) ?? this.make(name, shape, initializer);
    if (String(variable.shape) === String(shape)) return variable;
    throw new ModelError(
      `The weight "${name}" has the shape [${variable.shape}], and is now asked for as [${shape}]. ` +
        (this.saved ? "Has the model's code changed since it was saved?" : "Give each layer a name of its own."),
    );
  }

  /** To be called after the model's first run, which makes its weights. */
  complete(): void {
    this.isComplete = true;
    const unused = [...(this.saved?.keys() ?? [])].find((name) => !this.arrays.has(name));
    if (unused !== undefined) throw changedModel(`no longer uses the saved weight "${unused}"`);
  }

  /** Hands the changed arrays to the back end. */
  upload(): void {
    for (const [name, { values, shape }] of this.arrays)
      tf.tidy(() => this.variables.get(name)!.assign(tf.tensor(values, shape)));
  }

  dispose(): void {
    for (const variable of this.variables.values()) variable.dispose();
  }

  private make(name: string, shape: number[], initializer?: Initializer): Variable {
    if (this.isComplete)
      throw new ModelError(`The weight "${name}" is new. A model must use the same weights for every batch.`);
    if (this.saved && !this.saved.has(name)) throw changedModel(`asks for the weight "${name}", which was not saved`);
    const array = this.saved?.get(name) ?? { shape, values: this.initialValues(shape, initializer) };
    const variable = tf.tidy(() => tf.variable(tf.tensor(array.values, array.shape)));
    this.arrays.set(name, array);
    this.variables.set(name, variable);
    return variable;
  }

  private initialValues(shape: number[], initializer: Initializer | undefined): Float32Array {
    const values = new Float32Array(tf.util.sizeFromShape(shape));
    if (typeof initializer === "number") return values.fill(initializer);
    const columns = shape.at(-1) ?? 1;
    const deviation = initializer?.deviation ?? Math.sqrt(2 / ((shape.at(-2) ?? 1) + columns));
    // The steps of training have the streams from 0 up.
    const random = new Random(this.seed, -1 - this.arrays.size);
    return values.map(() => random.normal() * deviation);
  }
}

function changedModel(how: string): ModelError {
  return new ModelError(`The model ${how}. Restore the code that it was trained with, or train it anew.`);
}
