// Runs a problem's generator, and turns what it yields into chunks.
import type { TextEncoder } from "../../../../encoders/core/text-encoder.js";
import type { EncodingContext } from "../../../problem/context.js";
import { vocabularyOwner } from "../../../problem/definition.js";
import { ProblemError, fromUserCode, type SamplePlace } from "../../../problem/errors.js";
import type { Problem } from "../../../problem/kinds/problem.js";
import type { TextProblem } from "../../../problem/kinds/text-problem.js";
import { TextSource } from "../../../sources/text-source.js";
import { showValue } from "../../../support/format.js";
import type { Job, Source } from "../../job/job.js";
import type { Task } from "../../job/stage.js";
import { hashFileOf } from "../chunks/chunk.js";
import type { ChunkInfo } from "../chunks/chunk-writer.js";
import { RecordBatchBuilder } from "./record-batch.js";
import {
  BATCH_WEIGHT,
  TextBatchBuilder,
  columnsSuffice,
  fromColumns,
  weightOf,
  type BatchBuilder,
  type SampleBatch,
} from "./sample-batch.js";
import { isAsyncIterable, isIterable } from "../../../support/iterables.js";

/** Chunks start small, so that the workers start soon, and grow, so that fewer tokens are listed again and again. */
const FIRST_CHUNK_WEIGHT = 2 ** 21;
const LARGEST_CHUNK_WEIGHT = 2 ** 23;

/** The problem whose method a source calls. */
export function providerOf(source: Source, problem: Problem): TextProblem<unknown> {
  return source.forExamples ? (problem as TextProblem<unknown>) : vocabularyOwner(problem as TextProblem<unknown>);
}

export function placeBefore(job: Job, source: Source, sample = 0): SamplePlace {
  const { name, vocabulary } = job.spec.definition;
  return { problem: source.forExamples ? name : vocabulary!.owner, split: source.split, sample };
}

/** Marks a failure of our own, such as a full disk, on its way out through the user's generator. */
class SpoolFailure extends Error {}

export class Spooler {
  private readonly source: Source;
  private readonly chunks: Promise<ChunkInfo>[] = [];
  private batches: SampleBatch[] = [];
  private weight = 0;
  private firstPlace: SamplePlace | undefined;
  private samplesLeft: number;

  constructor(
    private readonly task: Task,
    private readonly sourceIndex: number,
    private readonly encoder?: TextEncoder,
  ) {
    this.source = task.job.spec.sources[sourceIndex];
    this.samplesLeft = this.source.limit ?? Infinity;
  }

  /** Generates the source's parts from `first` up to `end`, or all of a source that has none. */
  async generate(first = 0, end = this.source.parts?.length ?? 1): Promise<void> {
    const { source, task } = this;
    const provider = providerOf(source, await task.problem());
    task.recorder.countsDrops = source.forExamples;
    for (let part = first; part < end && this.samplesLeft > 0; part++) {
      const place = { ...placeBefore(task.job, source), ...(source.parts && { part: part + 1 }) };
      const context: EncodingContext = {
        ...task.recorder.context,
        split: source.split,
        part: source.parts?.[part],
        sourceVersion: task.job.spec.recipe.sourceVersions[provider.name],
        encoder: this.encoder!,
      };
      try {
        await this.drain(task.takeOpened?.(source) ?? (await provider[source.method]!(context)), place);
      } catch (error) {
        if (error instanceof SpoolFailure) throw error.cause;
        const where = `split ${source.split}${place.part ? `, part ${place.part}` : ""}`;
        throw fromUserCode(
          error,
          `Problem ${place.problem}, ${where}: ${source.method} failed at sample ${place.sample + 1}`,
        );
      }
    }
  }

  /** Takes samples whose last one stands at `place`. */
  async add(batch: SampleBatch, place: SamplePlace): Promise<void> {
    if (batch.rows === 0) return;
    this.firstPlace ??= { ...place, sample: place.sample - batch.rows + 1 };
    this.batches.push(batch);
    this.weight += weightOf(batch);

    if (this.weight >= Math.min(FIRST_CHUNK_WEIGHT * 2 ** this.chunks.length, LARGEST_CHUNK_WEIGHT)) await this.ship();
  }

  async finish(): Promise<ChunkInfo[]> {
    if (this.batches.length > 0) await this.ship();
    return Promise.all(this.chunks);
  }

  private async drain(samples: unknown, place: SamplePlace): Promise<void> {
    const { fields, method } = this.source;
    const { maxSampleBytes } = this.task.job.spec.options;
    const add = (batch: SampleBatch): Promise<void> =>
      this.add(batch, place).catch((cause: unknown) => Promise.reject(new SpoolFailure("", { cause })));

    if (
      samples instanceof TextSource &&
      method !== "generateEncodedSamples" &&
      columnsSuffice(samples.columns, fields)
    ) {
      for await (const batch of samples.batches()) {
        const rows = Math.min(batch.rows, this.samplesLeft);
        await add(fromColumns({ ...batch, rows }, samples.columns, fields, place, maxSampleBytes));
        this.task.onSamples?.(rows);
        if ((this.samplesLeft -= rows) === 0) break;
      }
      return;
    }

    const builder: BatchBuilder =
      method === "generateEncodedSamples"
        ? new RecordBatchBuilder(this.task.job, this.encoder?.vocabSize ?? 0, this.task.recorder.context.dropped)
        : new TextBatchBuilder(fields, maxSampleBytes);
    const isFullAfter = (sample: unknown): boolean => {
      place.sample++;
      builder.add(sample, place);
      this.samplesLeft--;
      this.task.onSamples?.(1);
      return builder.weight >= BATCH_WEIGHT;
    };
    // Two loops, because `for await` would cost a synchronous generator several promises for each sample.
    if (isIterable(samples)) {
      for (const sample of samples) {
        if (isFullAfter(sample)) await add(builder.take());
        if (this.samplesLeft === 0) break;
      }
    } else if (isAsyncIterable(samples)) {
      for await (const sample of samples) {
        if (isFullAfter(sample)) await add(builder.take());
        if (this.samplesLeft === 0) break;
      }
    } else {
      throw new ProblemError(
        `Problem ${place.problem}: ${method} must yield samples or return an iterable of them, and returned ` +
          `${showValue(samples)}. A generator is written with a star: *${method}().`,
      );
    }
    await add(builder.take());
  }

  private async ship(): Promise<void> {
    const { task, source, batches } = this;
    const { vocabulary, settings } = task.job.spec.definition;
    const file = task.newFile();
    const withHashes = settings.dedupe && source.forExamples;
    if (withHashes) task.made(hashFileOf(file));
    const vocabType = source.method === "generateEncodedSamples" ? undefined : vocabulary?.vocabType;
    const order = { batches, vocabType, withHashes, file, source: this.sourceIndex, place: this.firstPlace! };
    this.batches = [];
    this.weight = 0;
    this.firstPlace = undefined;
    this.chunks.push((await task.spool(order)).chunk);
  }
}
