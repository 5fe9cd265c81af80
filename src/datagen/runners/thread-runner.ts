// Runs units on a pool of threads. A generator stays on the main thread, and hands its batches to the pool.
import type { Problem } from "../../problem/kinds/problem.js";
import { errorMessage } from "../../support/errors.js";
import { plural } from "../../support/format.js";
import { MemoryWatch } from "../../support/memory-watch.js";
import { formatMemory } from "../../support/memory.js";
import { PipelineError } from "../../manifest/errors.js";
import type { Job } from "../job/job.js";
import type { AnyStage, Host } from "../job/stage.js";
import { STAGE_ACTIVITIES } from "../job/stage-names.js";
import { extraForText, leastMemoryFor, threadsForNeeds } from "../job/thread-memory.js";
import { sum } from "../job/unit-sizes.js";
import type { Emit } from "../options.js";
import { pipelineOf } from "../pipelines.js";
import { BoundedPool } from "./bounded-pool.js";
import { HeadStarts } from "./head-starts.js";
import { allowedThreads, threadsWithinFileLimit } from "./pool.js";
import { fromPortable } from "./portable-error.js";
import { runUnit, type Runner } from "./run-unit.js";
import type { Order, Reply } from "./worker.js";
import { networkThreadAddress } from "../../storage/remote/network-thread.js";

const REPORT_SAMPLES_MS = 100;

export class ThreadRunner implements Runner {
  private readonly watch: MemoryWatch;
  private readonly mostThreads: number;
  private readonly pool: BoundedPool;
  private headStarts: HeadStarts | undefined;
  private hasToldOfThreads = false;
  private readonly notice = (message: string): void => this.emit({ type: "notice", message });
  private readonly handedOff = new Set<Promise<unknown>>();
  private failure: { error: unknown; unit: number } | undefined;

  constructor(
    private readonly workers: number,
    private readonly problem: Problem,
    private readonly opened: Map<string, unknown>,
    private readonly emit: Emit,
    maxMemory: number,
  ) {
    this.watch = new MemoryWatch(maxMemory);
    this.mostThreads = allowedThreads(workers, maxMemory);
    this.pool = new BoundedPool(this.mostThreads, this.watch, (error) => this.fail(crashed(error)));
  }

  async run(job: Job, stage: AnyStage, units: number[], onDone: (unit: number) => void): Promise<void> {
    const needs = pipelineOf(job.spec.definition).memoryNeeds?.(job, stage) ?? { eachThread: 0, heavyUnits: [] };
    const { threads, extraBytes } = threadsForNeeds(job.spec.options, needs, this.mostThreads);
    const activity = STAGE_ACTIVITIES[stage.name];
    this.watch.tellOfLikelyExcess(activity, leastMemoryFor(needs), this.notice);
    await this.pool.prepare(units.length, threads, extraBytes);
    if (units.length > threads) this.tellOfFewerThreads();
    let done = job.units(stage).length - units.length;
    let samples = 0;
    let reportedAt = 0;
    const address = { jobFolder: job.folder, stage: stage.name };
    const host: Host = {
      problem: async () => this.problem,
      takeOpened: (key) => {
        const value = this.opened.get(key);
        this.opened.delete(key);
        return value;
      },
      handOff: (handedOff, buffers) => {
        // After one very long sample, more are likely.
        const eachThread =
          needs.eachThread +
          extraForText(
            job.spec.options,
            sum(buffers, ({ byteLength }) => byteLength),
          );
        const fitting = threadsForNeeds(job.spec.options, { ...needs, eachThread }, this.mostThreads);
        return this.handOff({ ...address, handedOff }, buffers, fitting.threads);
      },
      onSamples: (count) => {
        samples += count;
        if (Date.now() - reportedAt < REPORT_SAMPLES_MS) return;
        reportedAt = Date.now();
        this.emit({ type: "progress", stage: stage.name, done, total: job.units(stage).length, samples });
      },
    };
    const runOne = async (index: number): Promise<void> => {
      if (stage.staysWithProblem?.(job.units(stage)[index], job)) await runUnit(job, stage, index, host, this.emit);
      else await this.call({ ...address, unit: index });
      done++;
      onDone(index);
    };
    // Only as many are handed out as can run, so that after a failure those finish, and no more start.
    const queue = units.values();
    const loop = async (): Promise<void> => {
      for (let next = queue.next(); !next.done && !this.failure; next = queue.next()) {
        await runOne(next.value).catch((error: unknown) => this.fail(error, next.value));
      }
    };
    const loops = Array.from({ length: Math.min(threads, units.length) }, loop);
    // A unit on the main thread hands its work to all the others.
    const isHandingOff = units.some((index) => stage.staysWithProblem?.(job.units(stage)[index], job));
    this.headStarts ??= new HeadStarts(job, (order) => this.call(order));
    if (!isHandingOff) await this.headStarts.fillIdleTime(stage, loops, threads);
    await Promise.all(loops);
    await Promise.all(this.handedOff);
    if (this.failure) throw this.failure.error;
    this.watch.notePeak(activity);
  }

  close(): Promise<void> {
    this.watch.tellOfExcess(this.notice);
    return this.pool.close();
  }

  /** For when there is work for more threads than the pool has. */
  private tellOfFewerThreads(): void {
    const { workers } = this;
    const { maxMemory } = this.watch;
    const { threads } = this.pool;
    if (this.hasToldOfThreads || threads === workers) return;
    this.hasToldOfThreads = true;
    const limit = threads === threadsWithinFileLimit() ? "ulimit -n" : `--max_memory=${formatMemory(maxMemory)}`;
    this.emit({
      type: "status",
      message: `Using ${threads} of ${plural(workers, "thread")}, to stay within ${limit}.`,
    });
  }

  /** Of several failures, the earliest unit's is told, so that the message does not depend on timing. */
  private fail(error: unknown, unit = Infinity): void {
    if (!this.failure || unit < this.failure.unit) this.failure = { error, unit };
  }

  private async handOff<Result>(
    order: Order,
    buffers: ArrayBuffer[],
    threads: number,
  ): Promise<{ result: Promise<Result> }> {
    // The generator waits while every worker is busy and one more order is queued, which bounds the memory.
    while (this.handedOff.size > this.pool.threads) {
      this.tellOfFewerThreads();
      await Promise.race(this.handedOff);
    }
    if (this.failure) throw this.failure.error;
    const result = this.call<Result>(order, buffers, threads);
    const settled: Promise<unknown> = result
      .catch((error: unknown) => this.fail(error))
      .finally(() => this.handedOff.delete(settled));
    this.handedOff.add(settled);
    return { result };
  }

  private async call<T>(order: Order, transferList: ArrayBuffer[] = [], mostThreads?: number): Promise<T> {
    const reply = (await this.pool
      .run({ ...order, networkThread: networkThreadAddress() }, transferList, mostThreads)
      .catch((error: unknown) => Promise.reject(crashed(error)))) as Reply<T>;
    if ("error" in reply) throw fromPortable(reply.error);
    return reply.value;
  }
}

function crashed(error: unknown): PipelineError {
  return new PipelineError(
    `A worker thread crashed: ${errorMessage(error)}. Finished work is kept; run again to go on.`,
    {
      cause: error,
    },
  );
}
