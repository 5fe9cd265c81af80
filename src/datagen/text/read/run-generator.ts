// Calls one of a problem's generators, checks what it yields, and passes that on in batches.
import type { TextEncoder } from "../../../../encoders/core/text-encoder.js";
import type { SeededContext } from "../../../problem/context.js";
import { ProblemError, fromUserCode, type SamplePlace } from "../../../problem/errors.js";
import { seededGenerators } from "../../../problem/random/seeding.js";
import { TextSource } from "../../../sources/text-source.js";
import type { SampleBatch } from "../../../steps/step.js";
import { showValue } from "../../../support/format.js";
import { isAsyncIterable, isIterable } from "../../../support/iterables.js";
import type { Attempt } from "../../job/stage.js";
import type { GeneratorCall } from "../plan.js";
import { openedKey, providerOf, type Opened } from "./generator-calls.js";
import { RecordBatchBuilder } from "./record-batch.js";
import { BATCH_WEIGHT, TextBatchBuilder, columnsSuffice, fromColumns, type BatchBuilder } from "./sample-batch.js";
import { placeBefore, type SampleCollector } from "./sample-collector.js";
import { DatasetSplit } from "../../../manifest/constants.js";
import type { FeatureEncodingContext } from "../../../problem/kinds/ported-members.js";
import { watchFor, type EncoderWatch } from "../vocabulary/encoder-watch.js";
import { strayKeyCheck } from "./stray-keys.js";

interface Caller {
  attempt: Attempt;
  call: GeneratorCall;
  collector: SampleCollector;
  /** For `generateEncodedSamples` of a text problem, that of each text feature. */
  encoders: Record<string, TextEncoder>;
}

/** Marks a failure of our own, such as a full disk, on its way out through the user's generator. */
class CollectorFailure extends Error {}

/** Generates a call's parts from `first` up to `end`. A call without parts counts as having one. */
export async function runGenerator(caller: Caller, { first, end }: { first: number; end: number }): Promise<void> {
  const { attempt, call, encoders } = caller;
  const provider = providerOf(call, await attempt.problem());
  attempt.recorder.countsDrops = call.forExamples;
  let wanted = call.limit ?? Infinity;
  for (let part = first; part < end && wanted > 0; part++) {
    const place = { ...placeBefore(attempt.job, call), ...(call.parts && { part: part + 1 }) };
    const watch = watchFor(attempt, encoders, call.split === DatasetSplit.TRAIN && part === 0);
    const watched = watch ? Object.fromEntries(Object.keys(encoders).map((name) => [name, watch.encoder])) : encoders;
    const context: FeatureEncodingContext & SeededContext = {
      ...attempt.recorder.context,
      ...seededGenerators(BigInt(attempt.job.spec.options.seed), call.split, call.parts && part),
      split: call.split,
      part: call.parts?.[part],
      sourceVersion: attempt.job.spec.recipe.sourceVersions[provider.name],
      encoder: Object.values(watched)[0],
      encoders: watched,
    };
    try {
      const opened = attempt.takeOpened?.(openedKey(call)) as Opened | undefined;
      opened?.recorder.forwardTo(attempt.recorder);
      const samples = opened?.samples ?? (await provider[call.method]!(context));
      const isColumns = samples instanceof TextSource && call.method !== "generateEncodedSamples";
      if (isColumns && columnsSuffice(samples.columns, call.fields)) await takeBatches(caller, samples, place, wanted);
      else await takeSamples(caller, samples, place, wanted, watch);
      watch?.warnings().forEach(context.notice);
    } catch (error) {
      if (error instanceof CollectorFailure) throw error.cause;
      const where = `Problem ${place.problem}, split ${call.split}${place.part ? `, part ${place.part}` : ""}`;
      throw fromUserCode(error, `${where}: ${call.method} failed at sample ${place.sample + 1}`);
    }
    wanted -= place.sample;
  }
}

function collect({ collector }: Caller, batch: SampleBatch, place: SamplePlace): Promise<void> {
  return collector.add(batch, place).catch((cause: unknown) => Promise.reject(new CollectorFailure("", { cause })));
}

/** The quick way, for a reader: no string or object is made for a sample. `place` counts the samples. */
async function takeBatches(
  caller: Caller,
  source: TextSource<unknown>,
  place: SamplePlace,
  wanted: number,
): Promise<void> {
  const { attempt, call } = caller;
  const { maxSampleBytes } = attempt.job.spec.options;
  for await (const batch of source.batches()) {
    const rows = Math.min(batch.rows, wanted - place.sample);
    await collect(caller, fromColumns({ ...batch, rows }, source.columns, call.fields, place, maxSampleBytes), place);
    attempt.onSamples?.(rows);
    if (place.sample === wanted) break;
  }
}

async function takeSamples(
  caller: Caller,
  samples: unknown,
  place: SamplePlace,
  wanted: number,
  watch: EncoderWatch | undefined,
): Promise<void> {
  const { attempt, call, encoders } = caller;
  const checkKeys = strayKeyCheck(call, attempt);
  const builder: BatchBuilder =
    call.method === "generateEncodedSamples"
      ? new RecordBatchBuilder(attempt, encoders, watch)
      : new TextBatchBuilder(call.fields, attempt.job.spec.options.maxSampleBytes);
  const add = (sample: unknown): void => {
    place.sample++;
    builder.add(sample, place);
    checkKeys?.(sample as object);
    attempt.onSamples?.(1);
  };
  // There are two loops, because `for await` would cost a synchronous generator several promises for each sample.
  if (isIterable(samples)) {
    for (const sample of samples) {
      add(sample);
      if (builder.weight >= BATCH_WEIGHT) await collect(caller, builder.take(), place);
      if (place.sample === wanted) break;
    }
  } else if (isAsyncIterable(samples)) {
    for await (const sample of samples) {
      add(sample);
      if (builder.weight >= BATCH_WEIGHT) await collect(caller, builder.take(), place);
      if (place.sample === wanted) break;
    }
  } else {
    throw new ProblemError(
      `Problem ${place.problem}: ${call.method} must yield samples or return an iterable of them, and returned ` +
        `${showValue(samples)}. A generator is written with a star: *${call.method}().`,
    );
  }
  await collect(caller, builder.take(), place);
}
