// Whose vocabulary a text problem uses, and how that is made, as plain data.
import { ProblemError } from "./errors.js";
import { isLabel, type Field } from "./fields.js";
import { TEXT_DEFAULTS, TextProblem, defaultVocabFilename, type VocabularySettings } from "./kinds/text-problem.js";
import { overridesMethod } from "./mistakes.js";
import { dataNameOf, laterMember } from "./overrides.js";
import { fieldsOf } from "./ported/reading-spec.js";
import { problemRegistry, registrationOf, toProblem } from "./registry/problem-registry.js";
import { VOCABULARY_RULES, readSettings } from "./setting-rules.js";
import { tokenizerKind } from "../../encoders/kinds.js";
import { PUBLISHED_OPTIONS } from "../tokenizers/stored.js";
import type { Training } from "../../encoders/core/tokenizer.js";
import { VocabType } from "../manifest/constants.js";

export interface VocabularyDefinition extends VocabularySettings {
  /** The problem whose vocabulary it is: this one, or the one from `useVocabFromOtherProblem`. */
  owner: string;
  /** The method that it comes from. With "featureEncoders", it is only what the features' own vocabularies rest on. */
  method: "generateSamples" | "generateTextForVocab" | "loadVocab" | "featureEncoders";
  /** With "featureEncoders", those of its settings that the run has given. */
  runSettings?: Partial<VocabularySettings>;
  /** The fields of the owner's samples. */
  fields: Field[];
}

/** The problem at the end of the chain of `useVocabFromOtherProblem`. */
export function vocabularyOwner(problem: TextProblem<unknown>): TextProblem<unknown> {
  const chain = [problem.name];
  for (let owner = problem; ;) {
    const given = owner.useVocabFromOtherProblem;
    if (given === undefined || given === null) return owner;
    const other = toProblem(given);
    if (!(other instanceof TextProblem)) {
      throw new ProblemError(`Problem ${owner.name} uses the vocabulary of ${other.name}, which is no text problem.`);
    }
    if (chain.includes(other.name)) {
      throw new ProblemError(`useVocabFromOtherProblem goes in a circle: ${[...chain, other.name].join(", ")}.`);
    }
    chain.push(other.name);
    owner = other;
  }
}

export function defineVocabulary(
  problem: TextProblem<unknown>,
  overrides: Partial<VocabularySettings>,
  warnings: string[],
): VocabularyDefinition | undefined {
  const owner = vocabularyOwner(problem);
  const settings = readSettings<VocabularySettings>(owner, VOCABULARY_RULES, overrides);
  checkTokenizerSettings(problem.name, settings, overrides, warnings);
  const isByFeature = hasOwnEncoders(problem, owner, overrides);
  if (settings.vocabType === VocabType.NONE) return undefined;
  if (!isByFeature && owner.loadVocab && overrides.approxVocabSize !== undefined)
    warnings.push(
      `${shown("approxVocabSize")} has no effect on the ids, since ${owner.name} brings its own vocabulary.`,
    );
  const ownerName = dataNameOf(owner);
  const runSettings = Object.entries(overrides).filter(
    ([name, value]) => name in VOCABULARY_RULES && value !== undefined,
  );
  const hasDefaultName =
    owner.vocabFilename === defaultVocabFilename(ownerName, owner.vocabType, owner.approxVocabSize);
  const vocabFilename =
    hasDefaultName && overrides.vocabFilename === undefined
      ? defaultVocabFilename(ownerName, settings.vocabType, settings.approxVocabSize)
      : settings.vocabFilename;
  const ownFilename = registrationOf(owner)?.isBuiltIn
    ? apartFromUsers(vocabFilename, dataNameOf(problem))
    : vocabFilename;
  return {
    ...settings,
    vocabFilename: ownFilename,
    owner: ownerName,
    method: isByFeature ? "featureEncoders" : methodOf(owner),
    fields: fieldsOf(owner).fields,
    ...(isByFeature && { runSettings: Object.fromEntries(runSettings) }),
  };
}

/** A run's tokenizer, or its wish for plain text, takes the place of a problem's encoders where it can. */
function hasOwnEncoders(
  problem: TextProblem<unknown>,
  owner: TextProblem<unknown>,
  { tokenizer, vocabType }: Partial<VocabularySettings>,
): boolean {
  const hasLabel = fieldsOf(problem).fields.some(isLabel);
  const hasEncoders = [problem, owner].some(
    (each) => laterMember(each, "featureEncoders") ?? laterMember(each, "getOrCreateVocab"),
  );
  if (!hasLabel && !hasEncoders) return false;
  if (tokenizer === undefined && vocabType !== VocabType.NONE) return true;
  if (!hasLabel && !overridesMethod(problem, "generateEncodedSamples")) return false;
  throw new ProblemError(
    `Problem ${problem.name} rests on its own encoders, so leave out --tokenizer and --vocab_type=none.`,
  );
}

/** The settings of a vocabulary that is built, which mean nothing beside a `tokenizer`. */
const BUILDING_SETTINGS = [
  ...(["vocabType", "approxVocabSize", "exactVocabSize", "maxSamplesForVocab", "maxVocabTokens"] as const),
  ...(["maxSubtokenLength", "oovToken", "specialTokens"] as const),
];

/** The other settings' flags have their names. */
const shown = (setting: string): string => (setting === "approxVocabSize" ? `${setting} (--vocab_size)` : setting);

/** It also takes out of `settings` what a `tokenizer` makes void, so that this has no part in the recipe. */
function checkTokenizerSettings(
  problem: string,
  settings: VocabularySettings,
  overrides: Partial<VocabularySettings>,
  warnings: string[],
): void {
  if (settings.tokenizer === undefined) {
    const stray = PUBLISHED_OPTIONS.find((name) => settings[name] !== undefined);
    if (stray) throw new ProblemError(`Problem ${problem} sets ${stray}, which needs a tokenizer (--tokenizer).`);
    if (settings.vocabType === VocabType.NONE) {
      const unused = BUILDING_SETTINGS.find((name) => name !== "vocabType" && overrides[name] !== undefined);
      if (unused) throw new ProblemError(`Problem ${problem} is to have no vocabulary, so leave out ${shown(unused)}.`);
      return;
    }
    if (settings.specialTokens && !tokenizerKind(settings.vocabType).training)
      throw new ProblemError(`Problem ${problem} sets specialTokens, which its vocabType has no room for.`);
    return;
  }
  for (const name of BUILDING_SETTINGS) {
    if (settings[name] === TEXT_DEFAULTS[name] && overrides[name] === undefined) continue;
    const fault = `${shown(name)} is for a vocabulary that is built, and with a tokenizer none is`;
    if (overrides[name] !== undefined)
      throw new ProblemError(`Problem ${problem}: ${fault}. Leave out one of the two.`);
    // A run's --tokenizer is meant to take the place of the problem's own settings.
    if (overrides.tokenizer === undefined) warnings.push(`${fault}, so it has no effect.`);
    Object.assign(settings, { [name]: TEXT_DEFAULTS[name] });
  }
}

function methodOf(owner: TextProblem<unknown>): VocabularyDefinition["method"] {
  if (owner.loadVocab) return "loadVocab";
  return owner.generateTextForVocab ? "generateTextForVocab" : "generateSamples";
}

/**
 * A user's problem that takes a built-in's name also takes the name of its vocabulary's file. Other built-ins that
 * share that vocabulary then need another name for it.
 */
function apartFromUsers(vocabFilename: string, borrower: string): string {
  return vocabFilename.replace(/^vocab\.(\w+)\./, (start, name: string) =>
    name !== borrower && problemRegistry.isReplaced(name) ? `${start}built_in.` : start,
  );
}

/** How a job's stages build the vocabulary, unless planning settles it. */
export function trainingOf(vocabulary: VocabularyDefinition | undefined): Training | undefined {
  if (!vocabulary || vocabulary.tokenizer !== undefined || vocabulary.method === "featureEncoders") return undefined;
  return tokenizerKind(vocabulary.vocabType).training;
}
