// Applies the steps that look at one sample at a time.
import { fromUserCode, type SamplePlace } from "../../../problem/errors.js";
import { isCorpusStep, type AnyStep, type SampleBatch, type SampleStep, type StepSample } from "../../../steps/step.js";
import { makeStep } from "../../../steps/steps.js";
import type { Job } from "../../job/job.js";
import { sum } from "../../job/unit-sizes.js";
import type { GeneratorCall } from "../plan.js";
import { TextBatchBuilder, samplesIn } from "../read/sample-batch.js";

/** The job's steps, made once on each thread. */
export function stepsOf(job: Job): AnyStep[] {
  return job.once("steps", () => job.spec.definition.steps.map(makeStep));
}

export interface Stepped {
  /** They have as many rows as before. A row that was dropped is empty. */
  batches: SampleBatch[];
  /** Has 1 for each row that was dropped. */
  skippedRows: Uint8Array;
  /** How many were dropped, by reason. */
  dropped: Map<string, number>;
}

function throughSteps(steps: SampleStep[], given: StepSample, place: SamplePlace): StepSample | string {
  let sample = given;
  try {
    for (const step of steps) {
      const result = step.apply(sample);
      if (typeof result === "string") return result;
      sample = result;
    }
  } catch (error) {
    throw fromUserCode(
      error,
      `Problem ${place.problem}, split ${place.split}: a step failed at sample ${place.sample}`,
    );
  }
  return sample;
}

/** `first` is the place of the first sample. */
export function applySampleSteps(job: Job, call: GeneratorCall, given: SampleBatch[], first: SamplePlace): Stepped {
  const steps = stepsOf(job).filter((step): step is SampleStep => !isCorpusStep(step));
  const skippedRows = new Uint8Array(sum(given, ({ rows }) => rows));
  const dropped = new Map<string, number>();
  if (steps.length === 0 || !call.forExamples) return { batches: given, skippedRows, dropped };

  const builder = new TextBatchBuilder(call.fields, job.spec.options.maxSampleBytes);
  const place = { ...first };
  const batches = given.map((batch) => {
    for (const sample of samplesIn(batch, call.fields)) {
      const result = throughSteps(steps, sample, place);
      if (typeof result === "string") {
        builder.addEmpty();
        skippedRows[place.sample - first.sample] = 1;
        dropped.set(result, (dropped.get(result) ?? 0) + 1);
      } else {
        builder.add(result, place);
      }
      place.sample++;
    }
    return builder.take();
  });
  return { batches, skippedRows, dropped };
}
