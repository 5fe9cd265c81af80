// Settles the vocabulary: builds it, takes it from the problem, or uses the file that is there.
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { ByteTextEncoder } from "../../../encoders/t2t/byte-text-encoder.js";
import { SubwordTextEncoder } from "../../../encoders/t2t/subword/subword-text-encoder.js";
import type { TextEncoder } from "../../../encoders/core/text-encoder.js";
import { TokenTextEncoder } from "../../../encoders/t2t/token-text-encoder.js";
import { VocabType } from "../../manifest/constants.js";
import { vocabularyOwner, type VocabularyDefinition } from "../../problem/definition.js";
import { ProblemError, runUserCode } from "../../problem/errors.js";
import type { TextProblem } from "../../problem/kinds/text-problem.js";
import { hashRange } from "../../manifest/fingerprints.js";
import type { Job, PlannedStage } from "../job/job.js";
import type { VocabularyInfo } from "../../manifest/manifest.js";
import { hashIfPresent } from "./vocabulary-origin.js";
import { buildVocabulary, loadEncoder, type Made } from "../../tokenizers/vocabulary.js";
import { countStage, mergeCounts } from "./count-stage.js";
import { readStage } from "./read-stage.js";
import type { Stage, Task } from "../job/stage.js";
import { formatCount } from "../../support/format.js";
import { mergeLogs } from "../job/work-log.js";
import { dedupeStage } from "./dedupe-stage.js";

interface Settled {
  info: VocabularyInfo;
  /** A copy of the file in the work folder. */
  path: string;
}

export const vocabStage: Stage<{ fromProblem: boolean; countFiles: string[] }, Settled> = {
  name: "vocab",

  plan(job) {
    const { claim, definition, sources } = job.spec;
    if (
      !definition.encodesItself &&
      !job
        .results(readStage)
        .flat()
        .some(({ source }) => sources[source].forExamples)
    ) {
      throw noExamples(job, [readStage]);
    }
    return claim
      ? [{ fromProblem: definition.vocabulary!.source === "loadVocab", countFiles: job.results(countStage) }]
      : [];
  },

  staysWithProblem: ({ fromProblem }) => fromProblem,

  async run({ fromProblem, countFiles }, task) {
    const { definition, options, claim } = task.job.spec;
    const vocabulary = definition.vocabulary!;
    const { vocabType: type, vocabFilename: file, oovToken, owner } = vocabulary;
    const { notice } = task.recorder.context;
    const path = task.newFile();
    const describe = (size: number, origin: VocabularyInfo["origin"]): VocabularyInfo => {
      return { type, size, oovToken, file, sha256: hashRange(path), origin, owner };
    };

    const existing = join(options.dataDir, file);
    // A problem may write its vocabulary while it generates samples, as Tensor2Tensor's do.
    const hasAppeared = claim!.existing === undefined && hashIfPresent(existing) !== undefined;
    if (claim!.origin !== "built" || hasAppeared) {
      const { vocabSize } = loadEncoder({ type, oovToken }, existing, (warning) =>
        notice(warning.replace(existing, file)),
      );
      copyFileSync(existing, path);
      if (definition.tfds) task.recorder.context.dependsOn(existing);
      if (claim!.origin === "edited")
        notice(`${file} was edited since it was built, and is used as it is. --force builds it anew.`);
      return { path, info: describe(vocabSize, hasAppeared ? "found" : claim!.origin) };
    }
    const { encoder, ...search } = fromProblem
      ? await takeFromProblem(task)
      : build(task.job, countFiles, vocabulary, notice);
    encoder.save(path);
    return { path, info: { ...describe(encoder.vocabSize, "built"), ...search } };
  },
};

/** `stages` are those that may have dropped samples so far. */
export function noExamples(
  job: Job,
  stages: PlannedStage<unknown, unknown>[],
  what = "no examples at all",
): ProblemError {
  const { sources, definition, log } = job.spec;
  const { dropped } = mergeLogs([log, ...stages.flatMap((stage) => job.outcomes(stage)).map((outcome) => outcome.log)]);
  const reasons = Object.entries(dropped).map(([reason, count]) => `${formatCount(count)} dropped: ${reason}`);
  const files = sources.flatMap(({ lines }) => lines?.groups.flat() ?? []);
  const cause =
    reasons.join("; ") || (files.length > 0 ? `${files.slice(0, 4).join(", ")}: no lines` : "are its files empty?");
  return new ProblemError(`Problem ${definition.name} has ${what} (${cause}). Nothing was written.`);
}

function build(
  job: Job,
  countFiles: string[],
  vocabulary: VocabularyDefinition,
  notice: (message: string) => void,
): Made {
  if (countFiles.length === 0) {
    throw noExamples(job, [readStage, dedupeStage], "no training text to build its vocabulary from");
  }
  const made = buildVocabulary(mergeCounts(countFiles), vocabulary, notice, job.spec.options.workers);
  if (vocabulary.vocabType === VocabType.TOKEN) {
    notice(`There was no ${vocabulary.vocabFilename}, so it was built from the commonest words.`);
  }
  return made;
}

async function takeFromProblem(task: Task): Promise<Made> {
  const owner = vocabularyOwner((await task.problem()) as TextProblem<unknown>);
  const encoder = await runUserCode(`Problem ${owner.name}: loadVocab failed`, () =>
    owner.loadVocab!(task.recorder.context),
  );
  const wanted =
    task.job.spec.definition.vocabulary!.vocabType === VocabType.SUBWORD ? SubwordTextEncoder : TokenTextEncoder;
  if (encoder instanceof wanted) return { encoder };
  throw new ProblemError(`Problem ${owner.name}: for its vocabType, loadVocab must return a ${wanted.name}.`);
}

/** The job's vocabulary, if it has one. */
export function settledVocabulary(job: Job): Settled | undefined {
  if (job.spec.definition.vocabulary?.vocabType !== VocabType.CHARACTER) return job.results(vocabStage)[0];
  return { path: "", info: { type: VocabType.CHARACTER, size: new ByteTextEncoder().vocabSize } };
}

export function encoderOf(job: Job): TextEncoder | undefined {
  const settled = settledVocabulary(job);
  return settled && job.once("encoder", () => loadEncoder(settled.info, settled.path));
}
