import type { Json } from "../context.js";

/** A builder's split as parts that can be generated apart. Iterating it gives the examples of all, in turn. */
export class PartedExamples<Pair = unknown> implements AsyncIterable<Pair> {
  constructor(
    readonly parts: readonly Json[],
    readonly examplesOf: (index: number) => Iterable<Pair> | AsyncIterable<Pair>,
  ) {}

  async *[Symbol.asyncIterator](): AsyncIterator<Pair> {
    for (const index of this.parts.keys()) yield* this.examplesOf(index);
  }
}
