// Takes a builder's examples, each encoded by its features, into the buckets of one split.
import { ProblemError, SampleError, fromUserCode, runUserCode, type SamplePlace } from "../../problem/errors.js";
import type { KeyedProblem } from "../../problem/kinds/keyed-problem.js";
import type { PartedExamples } from "../../problem/kinds/parted-examples.js";
import { tooLong } from "../../records/record-reader.js";
import { T2TError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";
import { isAsyncIterable, isIterable } from "../../support/iterables.js";
import type { Attempt } from "../job/stage.js";
import { BucketWriter, type KeyedSplit } from "./buckets.js";

export function noExamples(problem: string, split: string): ProblemError {
  return new ProblemError(
    `Problem ${problem}, split ${split}: there are no examples. Leave the split out of splitGenerators.`,
  );
}

export class SplitWriter {
  private readonly buckets: BucketWriter;
  private written = 0;

  constructor(
    private readonly problem: KeyedProblem,
    private readonly split: string,
    private readonly attempt: Attempt,
  ) {
    this.buckets = new BucketWriter(split, attempt.newFile, attempt.job.spec.options);
  }

  get isEmpty(): boolean {
    return this.written === 0;
  }

  /** Whether the split has as many examples as --max_cases allows. */
  get isFull(): boolean {
    return this.written >= (this.attempt.job.spec.options.maxCases ?? Infinity);
  }

  async addPart(parted: PartedExamples, part: number): Promise<void> {
    const where = `${this.where}, part ${part} (${showValue(parted.parts[part])})`;
    const examples = await runUserCode(`${where}: generateExamples failed`, () => parted.examplesOf(part));
    if (!isIterable(examples) && !isAsyncIterable(examples))
      throw new ProblemError(`${where}: a part must give an iterable of [key, example], not ${showValue(examples)}.`);
    await this.add(examples, where, part);
  }

  async addWhole(examples: unknown): Promise<void> {
    if (!isIterable(examples) && !isAsyncIterable(examples)) {
      throw new ProblemError(
        `${this.where}: splitGenerators must give an iterable of [key, example], not ${showValue(examples)}.`,
      );
    }
    await this.add(examples, this.where);
  }

  finish(): KeyedSplit {
    return this.buckets.finish();
  }

  private get where(): string {
    return `Problem ${this.problem.name}, split ${this.split}`;
  }

  private async add(examples: Iterable<unknown> | AsyncIterable<unknown>, where: string, part?: number): Promise<void> {
    const { problem, split, attempt } = this;
    const { maxRecordBytes } = attempt.job.spec.options;
    const place: SamplePlace = { problem: problem.name, split, sample: 0, ...(part !== undefined && { part }) };
    let isWriting = false;
    try {
      for await (const pair of examples) {
        place.sample++;
        const [key, value] = checkedPair(pair, place);
        const example = encode(problem, value, key, where);
        isWriting = true;
        const size = this.buckets.add(key instanceof Uint8Array ? key : String(key), example);
        isWriting = false;
        if (size > maxRecordBytes) throw new SampleError(place, undefined, tooLong(size, maxRecordBytes));
        attempt.onSamples?.(1);
        this.written++;
        if (this.isFull) break;
      }
    } catch (error) {
      throw isWriting ? error : fromUserCode(error, `${where}: generateExamples failed after ${place.sample} examples`);
    }
  }
}

function checkedPair(
  pair: unknown,
  place: SamplePlace,
): [key: string | number | bigint | Uint8Array, example: unknown] {
  if (!Array.isArray(pair) || pair.length !== 2) {
    throw new SampleError(place, undefined, `generateExamples must yield [key, example], not ${showValue(pair)}.`);
  }
  const [key, example] = pair as unknown[];
  if (typeof key === "string" || typeof key === "bigint" || key instanceof Uint8Array) return [key, example];
  if (typeof key === "number" && Number.isSafeInteger(key)) return [key, example];
  throw new SampleError(place, undefined, `a key is a string, a whole number or bytes, not ${showValue(key)}.`);
}

function encode(
  problem: KeyedProblem,
  value: unknown,
  key: unknown,
  where: string,
): ReturnType<KeyedProblem["features"]["toExample"]> {
  try {
    return problem.features.toExample(value, key);
  } catch (error) {
    if (error instanceof T2TError) error.message = `${where}: ${error.message}`;
    throw error;
  }
}
