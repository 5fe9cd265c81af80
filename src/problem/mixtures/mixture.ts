//   registerMixture("blend", { parts: { news: 2, captions: 1 }, temperature: 2 });
import type { FormatName } from "../../formats/formats.js";
import { Problem } from "../kinds/problem.js";
import { problemRegistry } from "../registry/problem-registry.js";
import { checkMixtureOptions } from "./checks.js";
import type { MixtureDefinition } from "./definition.js";

/** The options of `registerMixture`. */
export interface MixtureOptions {
  /**
   * The names of problems, of datasets in the data folder, or of other mixtures, each with its weight. In a list, each
   * has the weight 1. Without `temperature` and `rateCap`, a part's weight is its rate.
   */
  parts: readonly string[] | Readonly<Record<string, number>>;
  /** Makes a part's rate `min(its examples × its weight, rateCap) ** (1 / temperature)`. 1 mixes by size. */
  temperature?: number;
  /** The cap in that formula. With it, the temperature is 1 unless it is given. */
  rateCap?: number;
  /** The size of the train split. Default: that of the parts' train splits together. */
  numExamples?: number;
  /** From each of these positions of the train split on, the parts that are named have these weights. Default: none. */
  schedule?: readonly { from: number; parts: Readonly<Record<string, number>> }[];
  /**
   * Makes each example one sequence of its inputs, an id for its part, and its targets, as Tensor2Tensor's
   * `MultiProblem` does. The lengths cut the two sides of a text-to-text example first. Default: false.
   */
  taskIds?: boolean | { maxInputLength?: number; maxTargetLength?: number };
  /** The tokenizer that the parts which are problems are generated with, in place of their own vocabularies. */
  tokenizer?: string;
  /** Joins inputs and targets into one sequence with a loss mask, so that pairs mix with plain text. Default: false. */
  decoderOnly?: boolean;
  /** Packs the mixed examples, up to this many ids. Default: no packing. */
  packedLength?: number;
  /** How they are packed, as for a problem. Default: "t2t". */
  packing?: "t2t" | "concat" | "best_fit";
  /** The format of the shards. Default: "tfrecord". */
  format?: FormatName;
  /** What the data is, in a line. Default: the names of the parts. */
  description?: string;
}

export function weightsOf({ parts }: MixtureOptions): [name: string, weight: number][] {
  return Array.isArray(parts) ? parts.map((name: string) => [name, 1]) : Object.entries(parts);
}

/** A mixture goes wherever a problem does. What it will hold is known only when its parts are there. */
export class Mixture extends Problem {
  readonly #name: string;

  constructor(
    name: string,
    readonly options: MixtureOptions,
    readonly settled?: MixtureDefinition,
  ) {
    super();
    checkMixtureOptions(name, options);
    this.#name = name;
    const partNames = weightsOf(options).map(([part]) => part);
    const description = options.description ?? `A mixture of ${partNames.join(", ")}`;
    Object.assign(this, { description, format: options.format });
  }

  override get name(): string {
    return this.#name;
  }
}

export const MIXTURE_MODULE = import.meta.url;

/** @public Other threads import it by a locator. */
export function makeProblem({ name, options, settled }: Pick<Mixture, "name" | "options" | "settled">): Mixture {
  return new Mixture(name, options, settled);
}

/**
 * Makes a mixture known by a name, which then works wherever a problem's does. Its parts are looked up when it is
 * generated, so they may be registered later.
 */
export function registerMixture(name: string, options: MixtureOptions): void {
  checkMixtureOptions(name, options);
  const kept = structuredClone(options);
  class Registered extends Mixture {
    constructor() {
      super(name, kept);
    }
  }
  problemRegistry.register(Registered, name);
}
