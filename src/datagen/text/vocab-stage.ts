// Settles the vocabulary: builds it, takes it from the problem, or uses the file that is in the data folder.
import { writeFileSync } from "node:fs";
import { tokenizerKind } from "../../../encoders/kinds.js";
import type { VocabularyInfo } from "../../manifest/manifest.js";
import { exists } from "../../storage/files.js";
import { joinPath } from "../../storage/paths.js";
import { sha256 } from "../../support/hash.js";
import { readTokenizerFile, tokenizerOptionsOf } from "../../tokenizers/stored.js";
import type { Job } from "../job/job.js";
import type { SettledVocabulary } from "../job/pipeline.js";
import type { Attempt, Stage } from "../job/stage.js";
import { countStage } from "./count-stage.js";
import { trainTokenizer } from "./counts/training.js";
import { noExamples } from "./no-examples.js";
import { callsOf, jobTokenizer, textSpec } from "./plan.js";
import { readStage } from "./read-stage.js";
import { takeStandIn } from "./vocabulary/stand-in.js";
import type { JobTokenizer } from "./vocabulary/feature-tokenizers.js";
import { keepTokenizer, tokenizerFromCode } from "./vocabulary/from-code.js";
import { fromLoadVocab, type LoadedVocabulary } from "./vocabulary/load-vocab.js";

type Found = LoadedVocabulary & Pick<VocabularyInfo, "cut">;

export const vocabStage: Stage<{ fromProblem: boolean }, SettledVocabulary> = {
  name: "vocab",

  plan(job) {
    const { definition } = job.spec;
    const hasSamples = job
      .results(readStage)
      .flat()
      .some(({ call }) => callsOf(job)[call].forExamples);
    if (!hasSamples && !definition.encodesItself) throw noExamples(job, vocabStage);
    return [{ fromProblem: definition.vocabulary!.method === "loadVocab" }];
  },

  staysWithProblem: ({ fromProblem }) => fromProblem,

  async run({ fromProblem }, attempt) {
    const vocabulary = attempt.job.spec.definition.vocabulary!;
    const found = fromDataFolder(attempt);
    const { tokenizer, origin, own, ...search } = fromProblem
      ? await fromLoadVocab(attempt, found)
      : (found ?? fromCounts(attempt));
    if (own?.isOwnObject) keepTokenizer(attempt.job, tokenizer);
    if (own && tokenizer.files.length === 0)
      return { info: { ...own.info, owner: vocabulary.owner }, paths: [], isOwnObject: true };
    const [{ bytes }] = tokenizer.files;
    const path = attempt.newFile();
    writeFileSync(path, bytes);
    const info = {
      ...{ type: vocabulary.vocabType, size: tokenizer.vocabSize, ...tokenizerOptionsOf(vocabulary) },
      ...{ file: vocabulary.vocabFilename, sha256: sha256(bytes), origin, owner: vocabulary.owner, ...search },
      ...own?.info,
    };
    return { info, paths: [path], isOwnObject: own?.isOwnObject };
  },
};

function fromDataFolder({ job, recorder }: Attempt): Found | undefined {
  const { definition, options, premise } = textSpec(job);
  const vocabulary = definition.vocabulary!;
  const file = vocabulary.vocabFilename;
  const path = joinPath(options.dataDir, file);
  // A problem may write its vocabulary while it generates samples, as Tensor2Tensor's do.
  const hasAppeared = premise!.existing === undefined && exists(path);
  const origin = hasAppeared ? "found" : premise!.origin;
  if (origin === "built") return undefined;

  const { notice, dependsOn } = recorder.context;
  // A dataset with a folder of its own has a copy, so nothing else would show that the original has changed.
  if (definition.home.folder !== undefined) dependsOn(path);
  const warn = (warning: string): void => notice(warning.replace(path, file));
  const tokenizer = tokenizerKind(vocabulary.vocabType).load([readTokenizerFile(path)], vocabulary, warn);
  if (origin === "edited")
    notice(`${file} was edited since it was built, and is used as it is. --force builds it anew.`);
  return { tokenizer, origin };
}

function fromCounts(attempt: Attempt): Found {
  const { job, recorder, scratchFolder } = attempt;
  const countFiles = job.results(countStage);
  if (countFiles.length === 0) throw noExamples(job, vocabStage, "no training text to build its vocabulary from");
  const vocabulary = job.spec.definition.vocabulary!;
  const { notice } = recorder.context;
  const { maxMemory, workers: threads } = job.spec.options;
  const context = { maxMemory, threads, scratchFolder, notice, inPlaceOfACut: () => takeStandIn(attempt) };
  const trained = trainTokenizer(countFiles.flat(), vocabulary, context);
  if (trained.cut) recorder.log.tallies.cutVocabularies = 1;
  if (tokenizerKind(vocabulary.vocabType).training!.expectsFile)
    notice(`There was no ${vocabulary.vocabFilename}, so it was built from the commonest words.`);
  return { ...trained, origin: "built" };
}

/** The job's vocabulary, if it has one. A `vocab` stage must be complete. */
export function settledVocabulary(job: Job): SettledVocabulary | undefined {
  return textSpec(job).plan.readyVocabulary ?? job.results(vocabStage)[0];
}

export async function tokenizerOf(attempt: Attempt): Promise<JobTokenizer | undefined> {
  const vocabulary = settledVocabulary(attempt.job);
  if (vocabulary?.isOwnObject) return tokenizerFromCode(attempt, vocabulary);
  return vocabulary && jobTokenizer(attempt.job, vocabulary);
}
