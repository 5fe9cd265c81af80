// Which of the train split's samples are held out for the eval and test splits.
import { DatasetSplit } from "../../../manifest/constants.js";
import { heldOutSplits } from "../../../problem/splits.js";
import { PythonRandom } from "../../../support/python-random.js";
import type { Job } from "../../job/job.js";
import type { ChunkInfo } from "../chunks/chunk.js";
import { droppedRows, survivorsOf } from "../dedupe-stage.js";
import { callsOf } from "../plan.js";
import { EvenPicker } from "./even-picker.js";
import { Held, readMarks } from "./marks.js";

/** A stratum is a class if the job is stratified, and else all samples. Each list has a number for each stratum. */
interface Census {
  totals: number[];
  /** For each chunk, by its file, the samples that come before it. */
  before: Record<string, number[]>;
}

function isTrainingCall(job: Job, { call }: ChunkInfo): boolean {
  const { forExamples, split } = callsOf(job)[call];
  return forExamples && split === DatasetSplit.TRAIN;
}

function takeCensus(job: Job, chunks: ChunkInfo[]): Census {
  const { settings, fields } = job.spec.definition;
  const classes = settings.stratify ? fields.find((field) => field.type === "class")!.labels : undefined;
  const census: Census = { totals: new Array<number>(classes?.length ?? 1).fill(0), before: {} };
  for (const chunk of chunks.filter((each) => isTrainingCall(job, each))) {
    census.before[chunk.file] = [...census.totals];
    if (!classes) {
      census.totals[0] += survivorsOf(job, chunk);
      continue;
    }
    const dropped = droppedRows(job, chunk);
    for (const [row, label] of readMarks(chunk).entries()) if (!dropped[row]) census.totals[label]++;
  }
  return census;
}

/**
 * How many of each stratum a fraction comes to. What is rounded off in one is carried to the next, so the sum is exact.
 * A split gets at least one sample, and a stratum keeps at least one of its `available`.
 */
function quotas(totals: number[], available: number[], fraction: number | undefined): number[] {
  if (fraction === undefined) return totals.map(() => 0);
  let seen = 0;
  let given = 0;
  return totals.map((total, stratum) => {
    seen += total;
    const due = Math.round(seen * fraction);
    const wanted = (stratum === totals.length - 1 ? Math.max(1, due) : due) - given;
    const quota = Math.max(0, Math.min(available[stratum] - 1, wanted));
    given += quota;
    return quota;
  });
}

/** Gives the split of each of a stratum's samples in turn, from the chunk on. The test split picks first. */
function splitPickers(job: Job, { totals, before }: Census, chunk: ChunkInfo): (() => Held)[] {
  const { evalFraction, testFraction } = job.spec.definition.settings;
  const random = PythonRandom.seeded(BigInt(job.spec.options.seed));
  const [evalSalt, testSalt] = [random.nextWord(), random.nextWord()];
  const tests = quotas(totals, totals, testFraction);
  const rests = totals.map((total, stratum) => total - tests[stratum]);
  const evals = quotas(totals, rests, evalFraction);
  return before[chunk.file].map((first, stratum) => {
    const test = new EvenPicker(totals[stratum], tests[stratum], testSalt + stratum, first);
    const evaluation = new EvenPicker(rests[stratum], evals[stratum], evalSalt + stratum, first - test.picked);
    return () => {
      if (test.next()) return Held.TEST;
      return evaluation.next() ? Held.EVAL : Held.TRAIN;
    };
  });
}

export interface HoldOut {
  /** The `Held` of each of a chunk's rows, or undefined if they all stay in the split that they were generated for. */
  splitsOf(chunk: ChunkInfo, dropped: Uint8Array): ArrayLike<number> | undefined;
}

/** `chunks` gives all of the job's chunks, and is called only by the first thread that needs them. */
export function holdOutOf(job: Job, chunks: () => ChunkInfo[]): HoldOut {
  const { settings } = job.spec.definition;
  return {
    splitsOf(chunk, dropped) {
      if (heldOutSplits(settings).length === 0 || !isTrainingCall(job, chunk)) return undefined;
      if (settings.splitBy !== undefined) return readMarks(chunk);
      const census = job.shared("census", () => takeCensus(job, chunks()));
      const pickers = splitPickers(job, census, chunk);
      const strata = settings.stratify ? readMarks(chunk) : undefined;
      const splits = new Uint8Array(chunk.rows);
      for (let row = 0; row < chunk.rows; row++) if (!dropped[row]) splits[row] = pickers[strata ? strata[row] : 0]();
      return splits;
    },
  };
}
