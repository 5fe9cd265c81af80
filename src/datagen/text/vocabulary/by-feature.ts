// Settles the vocabularies of a problem with `featureEncoders` or `getOrCreateVocab`. This is part of planning, so
// that all later stages have a ready tokenizer.
import { isDeepStrictEqual } from "node:util";
import { VocabularyError } from "../../../../encoders/core/errors.js";
import { VocabType } from "../../../manifest/constants.js";
import { ProblemError } from "../../../problem/errors.js";
import { commonEncoder, isEncoder, namedEncoders } from "../../../problem/ported/feature-encoders.js";
import { isLabel, isNumeric, type Field } from "../../../problem/fields.js";
import type { FeatureEncoders, FeatureVocabulary } from "../../../problem/kinds/ported-members.js";
import {
  defaultVocabFilename,
  type TextProblem,
  type VocabularySettings,
} from "../../../problem/kinds/text-problem.js";
import { overridesMethod } from "../../../problem/mistakes.js";
import { nameAsOurs } from "../../../problem/overrides.js";
import { VOCABULARY_RULES, readSettings } from "../../../problem/setting-rules.js";
import { vocabularyOwner } from "../../../problem/vocabulary-definition.js";
import { errorCode } from "../../../support/errors.js";
import { didYouMean } from "../../../support/suggest.js";
import type { FeatureEncoder } from "../../../tokenizers/own-encoder.js";
import type { Planning, SettledVocabulary } from "../../job/pipeline.js";
import { buildVocabulary, keepEncoder, trainingSamples, type VocabularyOrder } from "./settling.js";

const isMissingFile = (error: unknown): boolean =>
  error instanceof Error && (errorCode(error) === "ENOENT" || isMissingFile(error.cause));

/**
 * Tensor2Tensor's problems often write a vocabulary's file when they start to generate, and read it in
 * `featureEncoders`. So if a file is missing, each generator is started in turn, and the problem is asked again.
 */
async function onceFilesAreThere<T>(planning: Planning, ask: () => Promise<T>): Promise<T> {
  const methods = (["generateSamples", "generateEncodedSamples"] as const).filter((method) =>
    overridesMethod(planning.problem, method),
  );
  for (const method of methods) {
    try {
      return await ask();
    } catch (error) {
      if (!isMissingFile(error)) throw error;
      const samples = trainingSamples(planning, planning.problem as TextProblem<unknown>, method, error as Error);
      await samples.next();
      await samples.return();
    }
  }
  return ask();
}

/** A class problem that has its classes needs no encoder for them, but Tensor2Tensor's give one. */
function checkNames(given: FeatureEncoders, { name: problem, fields }: Planning["definition"]): void {
  for (const [name, encoder] of Object.entries(given)) {
    const field = fields.find((each) => each.name === name);
    const refusal = (fault: string): ProblemError => new ProblemError(`Problem ${problem}: featureEncoders ${fault}`);
    if (!field) {
      const advice = didYouMean(
        name,
        fields.map((each) => each.name),
      );
      throw refusal(
        `has ${name}, which is no text feature.${advice || ' Declare it as "text" in exampleReadingSpec.'}`,
      );
    }
    if (field.type === "real") throw refusal(`has ${name}, whose numbers need no encoder. Leave it out.`);
    if (field.type !== "class") continue;
    const isSame =
      isEncoder(encoder) &&
      encoder.vocabSize === field.labels.length &&
      field.labels.every((label, id) => encoder.decode([id]) === label);
    if (!isSame)
      throw refusal(`has other classes for ${name} than numClasses and classLabels say. Give them in one place.`);
  }
}

/** A feature's settings rest on the problem's, and a run's own come before both. */
function orderFor(planning: Planning, given: FeatureVocabulary, fields: Field[]): VocabularyOrder {
  const common = planning.definition.vocabulary!;
  const feature = fields[0].name;
  const name = `${planning.definition.name}, in featureEncoders for ${feature}`;
  const known = [...Object.keys(VOCABULARY_RULES), "generateTextForVocab"];
  const unknown = Object.keys(given).find((key) => !known.includes(key));
  if (unknown !== undefined)
    throw new ProblemError(`Problem ${name}: ${unknown} is no setting of a vocabulary.${didYouMean(unknown, known)}`);
  const holder = { ...common, ...given, name };
  nameAsOurs(holder, known);
  const settings = readSettings<VocabularySettings>(holder, VOCABULARY_RULES, common.runSettings!);
  if (settings.vocabType === VocabType.NONE)
    throw new ProblemError(`Problem ${name}: a vocabulary cannot be of the type none.`);
  const label = `${common.owner}.${feature}`;
  const vocabFilename =
    given.vocabFilename ?? defaultVocabFilename(label, settings.vocabType, settings.approxVocabSize);
  return {
    vocabulary: { ...common, ...settings, vocabFilename, fields },
    label,
    texts: given.generateTextForVocab?.bind(given),
  };
}

function commonOrder({ definition, problem }: Planning): VocabularyOrder {
  const owner = vocabularyOwner(problem as TextProblem<unknown>);
  return { vocabulary: definition.vocabulary!, label: definition.name, texts: owner.generateTextForVocab?.bind(owner) };
}

function refuseClashes(settled: SettledVocabulary[], problem: string): void {
  const clash = settled.find(({ info }) =>
    settled.some((other) => other.info.file === info.file && other.info.sha256 !== info.sha256),
  );
  if (clash) throw new VocabularyError(`Problem ${problem} has two vocabularies with the file ${clash.info.file}.`);
}

export async function settleByFeature(planning: Planning): Promise<SettledVocabulary> {
  const { definition, recorder } = planning;
  const problem = planning.problem as TextProblem<unknown>;
  const named = await onceFilesAreThere(planning, () => namedEncoders(problem, recorder.context));
  checkNames(named, definition);
  const texts = definition.fields.filter((field) => !isNumeric(field));
  const hasOthers = texts.some(({ name }) => !named[name]);
  const common = hasOthers
    ? await onceFilesAreThere(planning, () => commonEncoder(problem, recorder.context))
    : undefined;

  // Features that are given the same object share one vocabulary.
  const sharers = new Map<FeatureEncoder | FeatureVocabulary | undefined, Field[]>();
  for (const field of texts) {
    const source = named[field.name] ?? common;
    sharers.set(source, [...(sharers.get(source) ?? []), field]);
  }
  const unused = Object.keys(definition.vocabulary!.runSettings!).find((name) => name !== "exactVocabSize");
  if (unused && [...sharers.keys()].every((source) => source && isEncoder(source)))
    throw new ProblemError(`Problem ${definition.name} brings its own encoders, so a run cannot set ${unused}.`);

  const byFeature: Record<string, SettledVocabulary> = {};
  for (const [source, fields] of sharers) {
    const feature = source === common ? undefined : fields[0].name;
    const settled =
      source && isEncoder(source)
        ? keepEncoder(planning, source, feature)
        : await buildVocabulary(planning, source ? orderFor(planning, source, fields) : commonOrder(planning));
    for (const { name } of fields) byFeature[name] = settled;
  }
  const all = Object.values(byFeature);
  refuseClashes(all, definition.name);
  const isOwnObject = all.some((each) => each.isOwnObject);
  // Two objects that were loaded from one file are one vocabulary.
  const isOne = sharers.size === 1 || (!isOwnObject && all.every(({ info }) => isDeepStrictEqual(info, all[0].info)));
  if (isOne && !texts.some(isLabel)) return all[0];
  if (definition.settings.decoderOnly)
    throw new ProblemError(`Problem ${definition.name} sets decoderOnly, which needs one vocabulary for all features.`);
  const [largest] = all.sort((a, b) => b.info.size - a.info.size);
  return { info: largest.info, paths: [], byFeature, isOwnObject };
}
