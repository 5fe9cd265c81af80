// Adam on plain arrays: one pass over each weight, where a back end would make a dozen.
import type { Hparams } from "../network/hparams.js";
import { learningRate } from "../network/schedule.js";
import type { NamedArrays } from "../network/weights.js";

/** The moments of an unused embedding decay for ever, and denormal numbers are slow. */
const NEGLIGIBLE = 1e-30;

function gradientNorm(gradients: Map<string, Float32Array>): number {
  let sum = 0;
  for (const values of gradients.values()) for (let at = 0; at < values.length; at++) sum += values[at] * values[at];
  return Math.sqrt(sum);
}

export class Adam {
  /** `moments` has `NAME/mean` and `NAME/square` for each weight. */
  constructor(
    private readonly weights: NamedArrays,
    private readonly hparams: Hparams,
    readonly moments: NamedArrays = new Map(),
  ) {}

  /** The first step is 1. Returns whether the weights are still finite. */
  update(gradients: Map<string, Float32Array>, step: number): boolean {
    const { optimizerAdamBeta1: beta1, optimizerAdamBeta2: beta2, optimizerAdamEpsilon: epsilon } = this.hparams;
    const { clipGradNorm } = this.hparams;
    const scale = clipGradNorm > 0 ? Math.min(1, clipGradNorm / gradientNorm(gradients)) : 1;
    let total = 0;
    const rate = (learningRate(this.hparams, step) * Math.sqrt(1 - beta2 ** step)) / (1 - beta1 ** step);
    for (const [name, gradient] of gradients) {
      const { values } = this.weights.get(name)!;
      const means = this.moment(name, "mean");
      const squares = this.moment(name, "square");
      for (let at = 0; at < values.length; at++) {
        const slope = gradient[at] * scale;
        const mean = beta1 * means[at] + (1 - beta1) * slope;
        const square = beta2 * squares[at] + (1 - beta2) * slope * slope;
        means[at] = Math.abs(mean) < NEGLIGIBLE ? 0 : mean;
        squares[at] = square < NEGLIGIBLE ? 0 : square;
        values[at] -= (rate * mean) / (Math.sqrt(square) + epsilon);
        total += values[at];
      }
    }
    return Number.isFinite(total);
  }

  private moment(weight: string, kind: string): Float32Array {
    const name = `${weight}/${kind}`;
    const { shape, values } = this.weights.get(weight)!;
    if (!this.moments.has(name)) this.moments.set(name, { shape, values: new Float32Array(values.length) });
    return this.moments.get(name)!.values;
  }
}
