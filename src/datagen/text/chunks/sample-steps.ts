// Takes a chunk's samples through the job's steps, and writes beside the chunk what later stages need to know of that.
import { writeFileSync } from "node:fs";
import { ProblemError, fromUserCode, type SamplePlace } from "../../../problem/errors.js";
import type { Problem } from "../../../problem/kinds/problem.js";
import type { SampleStep, StepSample } from "../../../steps/step.js";
import type { Job } from "../../job/job.js";
import { sum } from "../../job/unit-sizes.js";
import { EXAMPLES_OF_A_REASON, dropsFileOf, excerptFileOf, excerptOf, hasFunnel } from "../cleaning/drop-files.js";
import { originalsFileOf, writeDrops, type ChunkDrops } from "../cleaning/drop-files.js";
import { Fate, editedBatch } from "../cleaning/edited-batch.js";
import { corpusStepsOf, sampleStepsOf, type Numbered } from "../cleaning/job-steps.js";
import { writeKeyFile } from "../cleaning/key-files.js";
import { Originals } from "../cleaning/originals.js";
import { WrongResult } from "../cleaning/own-steps.js";
import { RowFileWriter } from "../cleaning/row-files.js";
import { callsOf } from "../plan.js";
import { TextBatchBuilder, samplesIn, type ColumnBatch } from "../read/sample-batch.js";
import { keyFileOf, skippedFileOf } from "./chunk.js";

/** The samples of one chunk, as they were read. */
export interface ChunkSamples {
  file: string;
  /** The index of the job's generator call that they came from. */
  call: number;
  batches: ColumnBatch[];
  /** The place of each batch's first sample. */
  places: SamplePlace[];
}

export interface Stepped {
  /** They have as many rows as before. A row that was dropped is empty. */
  batches: ColumnBatch[];
  /** Has 1 for each row that was dropped. */
  skippedRows: Uint8Array;
  skipped: number;
  /** The files that were written beside the chunk's own. */
  files: string[];
}

/** The way of one chunk's samples through the steps that look at one sample at a time. */
class SamplePass {
  readonly drops: ChunkDrops;
  private readonly causeIndexes = new Map<string, number>();

  constructor(
    private readonly job: Job,
    private readonly steps: Numbered<SampleStep>,
    rows: number,
  ) {
    this.drops = { causes: [], changed: job.spec.definition.steps.map(() => 0), rows: new Int32Array(rows) };
  }

  /** Returns undefined if the sample is dropped. */
  apply(given: StepSample, row: number, place: SamplePlace): StepSample | undefined {
    const context = { split: place.split };
    let sample = given;
    for (const [index, step] of this.steps) {
      let result: StepSample | string;
      try {
        result = step.apply(sample, context);
      } catch (error) {
        throw this.failure(error, index, place);
      }
      if (typeof result === "string") return this.drop(sample, row, index, result);
      if (result !== sample) this.drops.changed[index]++;
      sample = result;
    }
    return sample;
  }

  private drop(sample: StepSample, row: number, step: number, reason: string): undefined {
    const { causes, rows } = this.drops;
    const key = `${step} ${reason}`;
    if (!this.causeIndexes.has(key)) {
      this.causeIndexes.set(key, causes.length);
      causes.push({ step, reason, count: 0, examples: [] });
    }
    const index = this.causeIndexes.get(key)!;
    const cause = causes[index];
    rows[row] = index + 1;
    cause.count++;
    if (cause.count <= EXAMPLES_OF_A_REASON) cause.examples.push(excerptOf(sample, this.job.spec.definition.fields));
  }

  private failure(error: unknown, step: number, { problem, split, part, sample }: SamplePlace): Error {
    const where = `Problem ${problem}, split ${split}${part ? `, part ${part}` : ""}`;
    const doing = `${where}: the step ${this.job.spec.definition.steps[step].name} failed at sample ${sample}`;
    return error instanceof WrongResult ? new ProblemError(`${doing}: ${error.message}`) : fromUserCode(error, doing);
  }
}

/** A caller that has the problem at hand passes it, for the problem's own steps. */
export async function applySteps(job: Job, chunk: ChunkSamples, problem?: () => Promise<Problem>): Promise<Stepped> {
  const { definition, options } = job.spec;
  const skippedRows = new Uint8Array(sum(chunk.batches, ({ rows }) => rows));
  const stepped: Stepped = { batches: chunk.batches, skippedRows, skipped: 0, files: [] };
  if (!callsOf(job)[chunk.call].forExamples) return stepped;
  const beside = (path: string): string => {
    stepped.files.push(path);
    return path;
  };
  if (options.dropped !== undefined) originalsOf(job, chunk).write(beside(originalsFileOf(chunk.file)));
  if (definition.steps.length === 0) return stepped;

  const sampleSteps = await sampleStepsOf(job, problem);
  if (sampleSteps.length > 0) {
    const pass = new SamplePass(job, sampleSteps, skippedRows.length);
    stepped.batches = throughPass(job, chunk, pass);
    stepped.skipped = sum(pass.drops.causes, ({ count }) => count);
    skippedRows.set(pass.drops.rows.map(Math.sign));
    writeDrops(beside(dropsFileOf(chunk.file)), pass.drops);
    if (stepped.skipped > 0) writeFileSync(beside(skippedFileOf(chunk.file)), skippedRows);
  }

  for (const [index, step] of corpusStepsOf(job)) {
    const parts = stepped.batches.map((batch) => step.keys(batch));
    const keys = parts.length === 1 ? parts[0] : Buffer.concat(parts);
    writeKeyFile(beside(keyFileOf(chunk.file, index)), keys, skippedRows);
  }
  if (corpusStepsOf(job).length > 0 && hasFunnel(definition))
    excerptsOf(job, chunk).write(beside(excerptFileOf(chunk.file)));
  return stepped;
}

function throughPass(job: Job, { batches, places }: ChunkSamples, pass: SamplePass): ColumnBatch[] {
  const { definition, options } = job.spec;
  const { fields } = definition;
  const changed = new TextBatchBuilder(fields, options.maxSampleBytes);
  let rowsBefore = 0;
  return batches.map((batch, index) => {
    const place = { ...places[index] };
    const fates = new Uint8Array(batch.rows);
    let row = 0;
    for (const given of samplesIn(batch, fields)) {
      const sample = pass.apply(given, rowsBefore + row, place);
      if (sample !== given) fates[row] = sample ? Fate.CHANGED : Fate.DROPPED;
      if (fates[row] === Fate.CHANGED) changed.add(sample, place);
      row++;
      place.sample++;
    }
    rowsBefore += batch.rows;
    return editedBatch(batch, fates, changed.take());
  });
}

function originalsOf(job: Job, { call, batches, places }: ChunkSamples): RowFileWriter {
  const { fields } = callsOf(job)[call];
  const originals = new Originals(fields, job.spec.started.cwd);
  const file = new RowFileWriter(sum(batches, ({ rows }) => rows));
  for (const [index, batch] of batches.entries()) {
    const first = places[index];
    let row = 0;
    for (const sample of samplesIn(batch, fields)) {
      file.add(originals.describe(sample, batch, row, { ...first, sample: first.sample + row }));
      row++;
    }
  }
  return file;
}

function excerptsOf({ spec }: Job, { batches }: ChunkSamples): RowFileWriter {
  const { fields } = spec.definition;
  const file = new RowFileWriter(sum(batches, ({ rows }) => rows));
  for (const batch of batches)
    for (const sample of samplesIn(batch, fields)) file.add(JSON.stringify(excerptOf(sample, fields)));
  return file;
}
