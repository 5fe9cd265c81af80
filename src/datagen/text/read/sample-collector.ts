// Collects the batches of one generator call, and has a chunk written whenever there are enough of them.
import type { SamplePlace } from "../../../problem/errors.js";
import { batchBuffers } from "../../../sources/files/buffer-pool.js";
import type { Job } from "../../job/job.js";
import type { Attempt } from "../../job/stage.js";
import type { ChunkInfo } from "../chunks/chunk.js";
import type { ChunkOrder, WrittenChunk } from "../chunks/chunk-writer.js";
import type { GeneratorCall } from "../plan.js";
import { weightOf, type ColumnBatch } from "./sample-batch.js";
import { scaled } from "../../job/thread-memory.js";
import { addCounts } from "../../job/work-log.js";
import { applySteps } from "../chunks/sample-steps.js";
import { stepsStayWithProblem } from "../cleaning/job-steps.js";
import { TrialSample, type TrialShare } from "./trial-sample.js";

/** Chunks start small, so that the workers start soon. They grow, so that fewer pieces are listed again and again. */
const FIRST_CHUNK_WEIGHT = 2 ** 21;
const LARGEST_CHUNK_WEIGHT = 2 ** 23;

/** The place of the last sample before those that a call is about to give. */
export function placeBefore(job: Job, call: GeneratorCall, sample = 0): SamplePlace {
  const { name, vocabulary } = job.spec.definition;
  return { problem: call.forExamples ? name : vocabulary!.owner, split: call.split, sample };
}

/** Takes the samples of a chunk in place of the stage's `assist`, on the thread that has read them. */
export type ChunkTaker = (order: ChunkOrder) => Promise<WrittenChunk>;

export class SampleCollector {
  private readonly chunks: Promise<WrittenChunk>[] = [];
  private batches: ColumnBatch[] = [];
  private weight = 0;
  private places: SamplePlace[] = [];
  private readonly trialSample: TrialSample | undefined;

  /** `call` is an index into the job's calls. */
  constructor(
    private readonly attempt: Attempt,
    private readonly call: number,
    private readonly options: { startsSmall: boolean; take?: ChunkTaker; trial?: TrialShare } = { startsSmall: true },
  ) {
    if (attempt.job.spec.options.dryRunDir !== undefined) this.trialSample = new TrialSample(options.trial);
  }

  /** Takes samples whose last one stands at `place`. */
  async add(batch: ColumnBatch, place: SamplePlace): Promise<void> {
    if (batch.rows === 0) return;
    if (this.trialSample) this.trialSample.offer(batch, place);
    else await this.collect(batch, place);
  }

  private async collect(batch: ColumnBatch, place: SamplePlace): Promise<void> {
    this.places.push({ ...place, sample: place.sample - batch.rows + 1 });
    this.batches.push(batch);
    this.weight += weightOf(batch);
    const largest = scaled(this.attempt.job.spec.options, LARGEST_CHUNK_WEIGHT);
    const enough = this.options.startsSmall ? Math.min(FIRST_CHUNK_WEIGHT * 2 ** this.chunks.length, largest) : largest;
    if (this.weight >= enough) await this.orderChunk();
  }

  async finish(): Promise<ChunkInfo[]> {
    const tried = this.trialSample?.finish(this.attempt.recorder.log, this.call) ?? [];
    for (const { batch, place } of tried) await this.collect(batch, place);
    if (this.batches.length > 0) await this.orderChunk();
    const written = await Promise.all(this.chunks);
    for (const { otherFiles, tallies } of written) {
      addCounts(this.attempt.recorder.log.tallies, tallies);
      otherFiles.forEach(this.attempt.made);
    }
    return written.map(({ info }) => info);
  }

  private async orderChunk(): Promise<void> {
    const { attempt, batches, places, call } = this;
    const file = this.options.take ? attempt.newPath() : attempt.newFile();
    const order: ChunkOrder = { file, call, batches, places };
    this.batches = [];
    this.weight = 0;
    this.places = [];
    if (stepsStayWithProblem(attempt.job)) {
      order.stepped = await applySteps(attempt.job, order, attempt.problem);
      order.batches = order.stepped.batches;
    }
    const giveBack = (): void => batches.forEach(({ bytes }) => batchBuffers.giveBack(bytes));
    if (this.options.take) {
      this.chunks.push(Promise.resolve(await this.options.take(order)));
      giveBack();
      return;
    }
    const buffers = order.batches.flatMap(({ bytes, bounds }) => [bytes.buffer, bounds.buffer] as ArrayBuffer[]);
    const { result } = await attempt.handOff<WrittenChunk>(order, buffers);
    this.chunks.push(result);
    // A failure is told by `finish`.
    result.then(giveBack, () => {});
  }
}
