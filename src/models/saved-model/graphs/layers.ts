// The layers of ../../network/model.ts and ../../architectures/layers.ts, as nodes of a graph.
import { ModelError } from "../../errors.js";
import type { NamedArrays } from "../../network/weights.js";
import type { Variables } from "../format/saved-model.js";
import type { Value } from "../format/value.js";

/** What a model reads: [rows, length] each. */
export interface Inputs {
  ids: Value;
  /** False on padding. */
  isPresent: Value;
}

export class Layers {
  constructor(
    private readonly variables: Variables,
    private readonly saved: NamedArrays,
  ) {}

  weight(name: string): Value {
    const array = this.saved.get(name);
    if (!array) throw notBuiltIn(`lacks the weight "${name}"`);
    return this.variables.read(name, array);
  }

  /** To be called when the graph is whole. */
  checkAllUsed(): void {
    const unused = [...this.saved.keys()].find((name) => !this.variables.arrays.has(name));
    if (unused !== undefined) throw notBuiltIn(`has the further weight "${unused}"`);
  }

  embed(ids: Value): Value {
    return this.weight("embedding").gather(ids);
  }

  /** Over the last axis. */
  dense(name: string, x: Value, { bias = true } = {}): Value {
    const product = x.matMul(this.weight(`${name}/kernel`));
    return bias ? product.add(this.weight(`${name}/bias`)) : product;
  }
}

function notBuiltIn(how: string): ModelError {
  return new ModelError(
    `This model ${how}, so it is not the built-in model of its name, and only those can be written as a SavedModel.`,
  );
}

/** The mean of the vectors, [rows, length, size], that `isPresent` marks. A row without any gives 0. */
export function meanOfPresent(vectors: Value, isPresent: Value): Value {
  const weights = isPresent.cast("float32");
  const shares = weights.div(weights.reduce("Sum", 1, { keepAxes: true }).atLeast(1));
  return vectors.mul(shares.expand(2)).reduce("Sum", 1);
}
