//   const batches = dataset.shuffle(10_000, { seed: 1 }).repeat().paddedBatch(32).skip(stepsDone);
//   for await (const { inputs, targets } of batches) ...
import { isDeepStrictEqual } from "node:util";
import { UsageError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";
import { isAsyncIterable, isIterable } from "../../support/iterables.js";
import { checkCount, checkFunction, checkOptions, checkSeed } from "../arguments.js";
import { stack, type BatchOptions, type Batched, type ElementSpec, type PaddedBatchOptions } from "./batches.js";
import { bucketed, type TokenBatchOptions } from "./buckets.js";
import {
  concatenated,
  filtered,
  grouped,
  inElementGroups,
  mapped,
  repeated,
  replaying,
  shuffled,
  sliced,
  whole,
  type Operator,
} from "./operator.js";
import { tfAdapter, type TfDataset, type TfDatasetOptions } from "./tf-adapter.js";

const BATCH_OPTIONS = ["dropRemainder", "dtypes"];
const ANY_COUNT = { mayBeInfinite: true };

/** All that is still known of elements that have been changed: whether they were tuples. */
const outline = (spec: ElementSpec): ElementSpec => (Array.isArray(spec) ? spec.map(() => undefined) : undefined);

/**
 * Elements that are streamed when it is iterated. It can be iterated again, and gives the same elements in the same
 * order each time. Its methods give new datasets, and leave it as it is.
 */
export class Dataset<T> implements AsyncIterable<T> {
  readonly #operator: Operator<T>;
  readonly #spec: ElementSpec;

  private constructor(operator: Operator<T>, spec: ElementSpec) {
    this.#operator = operator;
    this.#spec = spec;
  }

  /** @internal */
  static of<T>(operator: Operator<T>, spec?: ElementSpec): Dataset<T> {
    return new Dataset(operator, spec);
  }

  /** The items of an array or another iterable, or of what a function, such as a generator, returns for each pass. */
  static from<T>(source: Iterable<T> | AsyncIterable<T> | (() => Iterable<T> | AsyncIterable<T>)): Dataset<T> {
    if (source instanceof Dataset) return source as Dataset<T>;
    const refusal = (value: unknown): UsageError =>
      new UsageError(`Dataset.from takes an iterable, or a function that returns one, not ${showValue(value)}.`);
    if (typeof source !== "function") {
      if (!isIterable(source) && !isAsyncIterable(source)) throw refusal(source);
      if ("next" in source)
        throw new UsageError("An iterator can be read only once. Give Dataset.from the function that makes it.");
    }
    const fixed = Array.isArray(source) ? [...(source as T[])] : undefined;
    return Dataset.of(
      replaying(fixed?.length, async function* () {
        const items = fixed ?? (typeof source === "function" ? source() : source);
        if (isIterable(items)) yield* inElementGroups(items as Iterable<T>);
        else if (isAsyncIterable(items)) for await (const item of items) yield [item as T];
        else throw refusal(items);
      }),
    );
  }

  /** The number of elements, if it is known without reading them. It may be Infinity. */
  get size(): number | undefined {
    return this.#operator.size;
  }

  /** Starts a pass over the elements. */
  async *[Symbol.asyncIterator](): AsyncGenerator<T, void> {
    for await (const group of whole(this.#operator, 0)) for (const element of group) yield element;
  }

  /** Reads all the elements into memory. */
  async toArray(): Promise<T[]> {
    if (this.size === Infinity) throw new UsageError("This dataset repeats for ever. Call take before toArray.");
    const all: T[] = [];
    for await (const group of whole(this.#operator, 0)) for (const element of group) all.push(element);
    return all;
  }

  /** `convert` may be async. It may be called ahead of the reader, and need not be called for skipped elements. */
  map<const U>(convert: (element: T) => U): Dataset<Awaited<U>> {
    return new Dataset(mapped(this.#operator, checkFunction("map", convert)), outline(this.#spec));
  }

  /** `test` may be async. */
  filter<U extends T>(test: (element: T) => element is U): Dataset<U>;
  filter(test: (element: T) => unknown): Dataset<T>;
  filter(test: (element: T) => unknown): Dataset<T> {
    return this.#with(filtered(this.#operator, checkFunction("filter", test)));
  }

  /** The first `count` elements. */
  take(count: number): Dataset<T> {
    return this.#with(sliced(this.#operator, 0, checkCount("take's count", count, 0, ANY_COUNT)));
  }

  /** Stored examples, and whole repeats of a known size, are stepped over without being decoded. */
  skip(count: number): Dataset<T> {
    return this.#with(sliced(this.#operator, checkCount("skip's count", count, 0, ANY_COUNT), Infinity));
  }

  /** These elements, and then those of `other`. */
  concatenate<U = T>(other: Dataset<U>): Dataset<T | U> {
    if (!(other instanceof Dataset)) throw new UsageError(`concatenate takes a Dataset, not ${showValue(other)}.`);
    const spec = isDeepStrictEqual(this.#spec, other.#spec) ? this.#spec : outline(this.#spec);
    return new Dataset(concatenated<T | U>(this.#operator, other.#operator), spec);
  }

  /** Each repeat is a new epoch, which the shuffles before it order anew. Default: for ever. */
  repeat(count = Infinity): Dataset<T> {
    return this.#with(repeated(this.#operator, checkCount("repeat's count", count, 0, ANY_COUNT)));
  }

  /** The elements in the order of a later epoch: what `repeat` gives after that many whole passes. */
  atEpoch(epoch: number): Dataset<T> {
    checkCount("The epoch", epoch, 0);
    const operator = this.#operator;
    return this.#with({ size: operator.size, read: (pass) => operator.read({ ...pass, epoch: pass.epoch + epoch }) });
  }

  /** Draws each element from the next `bufferSize`. The order depends only on `seed` (default: 0) and the epoch. */
  shuffle(bufferSize: number, options: { seed?: number } = {}): Dataset<T> {
    checkCount("shuffle's bufferSize", bufferSize, 1, { mayBeInfinite: this.size !== Infinity });
    return this.#with(shuffled(this.#operator, bufferSize, checkSeed(checkOptions("shuffle", options, ["seed"]).seed)));
  }

  /** Stacks each `size` elements into tensors. Their shapes must agree. */
  batch(size: number, options: BatchOptions = {}): Dataset<Batched<T>> {
    return this.#batched(size, checkOptions("batch", options, BATCH_OPTIONS), false);
  }

  /** As `batch`, and pads every dimension at its end to the longest in the batch. */
  paddedBatch(size: number, options: PaddedBatchOptions = {}): Dataset<Batched<T>> {
    return this.#batched(
      size,
      checkOptions("paddedBatch", options, [...BATCH_OPTIONS, "paddingValues", "padTo"]),
      true,
    );
  }

  /**
   * Padded batches of elements of like length, whose rows times length is at most `maxTokens`. An element that is
   * longer than that is a batch by itself.
   */
  batchByTokens(maxTokens: number, options: TokenBatchOptions<T> = {}): Dataset<Batched<T>> {
    checkOptions("batchByTokens", options, [
      ...BATCH_OPTIONS,
      "paddingValues",
      "length",
      "boundaries",
      "padToBoundary",
    ]);
    const operator = bucketed(this.#operator, this.#spec, checkCount("maxTokens", maxTokens, 1), options);
    return new Dataset(operator as Operator<Batched<T>>, outline(this.#spec));
  }

  /** A `tf.data.Dataset` of tensors, in which a pair is `{ xs, ys }`. Each pass over it is the next epoch. */
  toTfDataset(options: TfDatasetOptions = {}): TfDataset {
    return tfAdapter()(this.#operator, this.#spec, checkOptions("toTfDataset", options, ["tf"]));
  }

  #with(operator: Operator<T>): Dataset<T> {
    return new Dataset(operator, this.#spec);
  }

  #batched(
    size: number,
    { dropRemainder = false, ...options }: PaddedBatchOptions,
    pads: boolean,
  ): Dataset<Batched<T>> {
    const join = (rows: T[]): Batched<T> => stack(rows, this.#spec, { ...options, pads }) as Batched<T>;
    const operator = grouped(this.#operator, checkCount("The batch size", size, 1), dropRemainder, join);
    return new Dataset(operator, outline(this.#spec));
  }
}
