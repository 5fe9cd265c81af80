// Generates the splits that a builder gave `inParts`. Examples are sorted by their keys afterwards, so it does not
// matter which thread made which.
import type { ProblemContext } from "../../problem/context.js";
import { ProblemError, runUserCode } from "../../problem/errors.js";
import type { KeyedProblem } from "../../problem/kinds/keyed-problem.js";
import { PartedExamples } from "../../problem/kinds/parted-examples.js";
import type { Job } from "../job/job.js";
import type { Attempt, Stage } from "../job/stage.js";
import type { Recorder } from "../job/work-log.js";
import { joinSplits, type KeyedSplit } from "./buckets.js";
import { buildStage, type SharedSplit } from "./build-stage.js";
import { FeatureWatch, digestOfParts } from "./sameness.js";
import { SplitWriter, noExamples } from "./split-writer.js";

/** Parts differ in size, so each worker gets several units. */
const UNITS_FOR_A_WORKER = 8;

/** The parts of one split from `first` up to `end`. */
interface PartsUnit {
  split: string;
  first: number;
  end: number;
}

/** What `splitGenerators` returned on this thread. It serves all of the thread's units, one after another. */
interface Opened {
  splits: Record<string, unknown>;
  features: FeatureWatch;
  /** Makes the context that the builder was given report to the unit that is running. */
  reportTo(recorder: Recorder): void;
}

export const partsStage: Stage<PartsUnit, KeyedSplit> = {
  name: "parts",

  plan(job) {
    const [{ shared }] = job.results(buildStage);
    return shared.flatMap(({ name: split, parts }) => {
      const step = Math.ceil(parts / (UNITS_FOR_A_WORKER * job.spec.options.workers));
      const unitAt = (_: unknown, at: number): PartsUnit => ({
        split,
        first: at * step,
        end: Math.min(parts, (at + 1) * step),
      });
      return Array.from({ length: Math.ceil(parts / step) }, unitAt);
    });
  },

  async run({ split, first, end }, attempt) {
    const problem = (await attempt.problem()) as KeyedProblem;
    const opened = await attempt.job.once("opened splits", () => openAgain(problem, attempt));
    opened.reportTo(attempt.recorder);
    const examples = opened.splits[split] as PartedExamples;
    const writer = new SplitWriter(problem, split, attempt);
    for (let part = first; part < end; part++) await writer.addPart(examples, part);
    opened.features.refuseChange(attempt);
    return writer.finish();
  },
};

async function openAgain(problem: KeyedProblem, attempt: Attempt): Promise<Opened> {
  let { recorder } = attempt;
  const context: ProblemContext = {
    ...recorder.context,
    dependsOn: (path) => recorder.context.dependsOn(path),
    notice: (message) => recorder.context.notice(message),
    dropped: (reason, count) => recorder.context.dropped(reason, count),
  };
  // The first call has counted what splitGenerators leaves out.
  recorder.countsDrops = false;
  const splits = await runUserCode(`Problem ${problem.name}: splitGenerators failed`, () =>
    problem.openSplits(context),
  );
  const [{ shared, featuresDigest }] = attempt.job.results(buildStage);
  for (const split of shared) refuseOtherParts(problem, split, splits[split.name]);
  recorder.countsDrops = true;
  const features = new FeatureWatch(problem, attempt);
  if (features.digest !== featuresDigest) throw unrepeatable(problem, "set other labels or another vocabulary");
  return {
    splits,
    features,
    reportTo(next) {
      recorder = next;
    },
  };
}

function refuseOtherParts(problem: KeyedProblem, { name, digest }: SharedSplit, examples: unknown): void {
  if (examples instanceof PartedExamples && digestOfParts(examples) === digest) return;
  throw unrepeatable(problem, `gave other parts for the split ${name}`);
}

function unrepeatable({ name }: KeyedProblem, how: string): ProblemError {
  return new ProblemError(
    `Problem ${name}: splitGenerators ${how} when it was called again for another thread or task. With inParts it ` +
      "must do the same each time, so sort what it lists, and use nothing random. If its inputs have changed, pass --force.",
  );
}

/** All of a builder's splits, in its order, each with the examples of all its parts. */
export function keyedSplitsOf(job: Job): KeyedSplit[] {
  return job.once("keyed splits", () => {
    const [{ names, splits }] = job.results(buildStage);
    const all = [...splits, ...job.results(partsStage)];
    return names.map((name) => {
      const pieces = all.filter((piece) => piece.name === name);
      if (pieces.every(({ spillFiles }) => spillFiles.length === 0)) throw noExamples(job.spec.definition.name, name);
      return joinSplits(pieces);
    });
  });
}
