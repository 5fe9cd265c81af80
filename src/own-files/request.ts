// The problem that `--from`, or `generateFromFiles`, means.
import type { RunOptions } from "../datagen/options.js";
import type { Json } from "../problem/context.js";
import { defineProblem, type SettingOverrides } from "../problem/definition.js";
import type { ProblemRequest } from "../problem/loading/request.js";
import { withTrainShards } from "../problem/train-shards.js";
import { UsageError } from "../support/errors.js";
import { withSession } from "../support/session.js";
import { describeOwnFiles } from "./describe.js";
import type { OwnFiles } from "./description.js";
import type { OwnFilesFlags } from "./flags.js";
import type { OwnFilesOptions, Paths } from "./options.js";
import { outputName } from "./output-name.js";
import { OWN_FILES_MODULE, makeProblem } from "./own-files-problem.js";

const listOf = (paths: Paths | undefined): string[] | undefined => (paths === undefined ? undefined : [paths].flat());

function flagsOf(files: OwnFilesOptions, settings: SettingOverrides, { dataDir, tmpDir }: RunOptions): OwnFilesFlags {
  const { evalFraction, testFraction, splitBy, stratify, header, quoting, delimiter, sheet, records } = files;
  return {
    name: outputName(files),
    train: { from: listOf(files.from)!, targetsFrom: listOf(files.targetsFrom) },
    eval: { from: listOf(files.evalFrom), targetsFrom: listOf(files.evalTargetsFrom) },
    test: { from: listOf(files.testFrom), targetsFrom: listOf(files.testTargetsFrom) },
    evalFraction,
    testFraction,
    splitBy,
    stratify,
    keepColumns: listOf(files.keepColumns),
    hasTokenizer: settings.tokenizer !== undefined,
    hasObjective: settings.objective !== undefined,
    columns: {
      inputs: files.inputsColumn?.toString(),
      targets: files.targetsColumn?.toString(),
      label: files.labelColumn?.toString(),
      messages: files.messagesColumn?.toString(),
    },
    templates: { inputs: files.inputsTemplate, targets: files.targetsTemplate },
    table: { header, quoting, delimiter, sheet, records },
    text: { unit: files.unit, trim: files.trim },
    vocabFile: files.vocabFile,
    vocabType: settings.vocabType,
    numShards: files.numShards,
    dataDir,
    tmpDir,
  };
}

function refuseSecondVocabulary({
  approxVocabSize,
  exactVocabSize,
  maxVocabTokens,
  tokenizer,
}: SettingOverrides): void {
  if ((approxVocabSize ?? exactVocabSize ?? maxVocabTokens) !== undefined)
    throw new UsageError("With --vocab_file no vocabulary is built, so leave out the flags for its size.");
  if (tokenizer !== undefined) throw new UsageError("Pass --vocab_file or --tokenizer, not both.");
}

export async function ownFilesRequest(
  files: OwnFilesOptions,
  settings: SettingOverrides,
  options: RunOptions,
): Promise<ProblemRequest> {
  if (files.vocabFile !== undefined) refuseSecondVocabulary(settings);
  const requestFor = (own: OwnFiles): ProblemRequest => {
    const problem = makeProblem(own);
    return {
      problem,
      settings: withTrainShards(problem, settings, files.numShards, options.layout),
      locator: { module: OWN_FILES_MODULE, args: own as unknown as Json },
    };
  };
  const check = (draft: OwnFiles): void => {
    const request = requestFor(draft);
    defineProblem(request.problem, request.settings, options.layout);
  };
  // This first look at the files reports nothing: the run proper will.
  const quiet = { ...options, dependsOn() {}, notice() {}, dropped() {} };
  return requestFor(await withSession(quiet, () => describeOwnFiles(flagsOf(files, settings, options), check)));
}
