// A problem as plain data, checked. Everything after this point works from the definition, not from the class.
import { distance } from "fastest-levenshtein";
import { showValue } from "../support/format.js";
import { DatasetSplit, VocabType } from "../manifest/constants.js";
import { ProblemError, fromUserCode } from "./errors.js";
import type { Field } from "./fields.js";
import { ownPrototypes } from "./hidden-getters.js";
import { faultOfName, snakeCase } from "../manifest/problem-names.js";
import { problemRegistry, registrationOf, toProblem } from "./registry/problem-registry.js";
import { Problem, type ProblemFacts, type ProblemSettings } from "./kinds/problem.js";
import { FACT_RULES, FIELD_RULES, OVERRIDABLE, PROBLEM_RULES, VOCABULARY_RULES, type Rule } from "./setting-rules.js";
import { TextProblem, defaultVocabFilename, type VocabularySettings } from "./kinds/text-problem.js";
import { KeyedProblem, type TfdsIdentity } from "./kinds/keyed-problem.js";
import { textIdentity } from "./tfds-identity.js";

/** Settings that a run may give in place of the problem's own. */
export type SettingOverrides = Partial<ProblemSettings & VocabularySettings>;

export interface VocabularyDefinition extends VocabularySettings {
  /** The problem whose vocabulary it is: this one, or the one from `useVocabFromOtherProblem`. */
  owner: string;
  /** The owner's method that it comes from. */
  source: "generateSamples" | "generateTextForVocab" | "loadVocab";
  /** The fields of the owner's samples. */
  fields: Field[];
}

export interface Definition {
  name: string;
  facts: ProblemFacts;
  settings: ProblemSettings;
  /** Empty for a problem that is no text problem. */
  fields: Field[];
  vocabulary: VocabularyDefinition | undefined;
  /** Whether the examples come from the problem's own `generateEncodedSamples`. */
  encodesItself: boolean;
  /** Set if the dataset is written in TensorFlow Datasets' layout. */
  tfds?: TfdsIdentity;
  /** Whether it is a builder's, whose splits and examples the pipeline learns by running it. */
  isKeyed?: boolean;
  /** For a builder, the shard counts that a run asks for, by split. */
  fixedShards?: Record<string, number>;
  /** Things that look like mistakes, but need not be. */
  warnings: string[];
}

/** "t2t" is Tensor2Tensor's flat folder of shards, and "tfds" TensorFlow Datasets' folder for each version. */
export type Layout = "t2t" | "tfds";

export function defineProblem(problem: Problem, overrides: SettingOverrides = {}, layout?: Layout): Definition {
  try {
    if (problem instanceof KeyedProblem) return defineBuilder(problem, overrides, layout);
    const { name } = problem;
    const fault = faultOfName(name, layout === "tfds");
    if (fault) throw new ProblemError(`"${name}" cannot name a problem: ${fault}. Use registerProblem("name").`);
    const warnings = checkSpelling(problem);
    const isText = problem instanceof TextProblem;
    if (isText) readSettings(problem, FIELD_RULES, {});
    const definition: Definition = {
      name,
      facts: readSettings(problem, FACT_RULES, {}),
      settings: readSettings(problem, PROBLEM_RULES, overrides),
      fields: isText ? problem.sampleFields() : [],
      vocabulary: isText ? defineVocabulary(problem, overrides) : undefined,
      encodesItself: overridesMethod(problem, "generateEncodedSamples"),
      warnings,
    };
    if (isText) warnings.push(...unusedPrefixes(problem, definition.fields));
    const conflict = findConflict(problem, definition);
    if (conflict) throw new ProblemError(`Problem ${name} ${conflict}.`);
    return layout === "tfds" ? { ...definition, tfds: textIdentity(definition) } : definition;
  } catch (error) {
    throw fromUserCode(error, `A setting of ${problem.constructor.name} failed`);
  }
}

function defineBuilder(
  problem: KeyedProblem,
  { datasetSplits, ...others }: SettingOverrides,
  layout?: Layout,
): Definition {
  const { name } = problem;
  const stray = Object.entries(others).find(([, value]) => value !== undefined)?.[0];
  if (stray || layout === "t2t") {
    throw new ProblemError(
      `${name} is a builder, so ${stray ? `the setting ${stray}` : "the layout t2t"} does not apply to it.`,
    );
  }
  return {
    name,
    facts: readSettings(problem, FACT_RULES, {}),
    settings: readSettings(problem, PROBLEM_RULES, { datasetSplits }),
    fields: [],
    vocabulary: undefined,
    encodesItself: true,
    tfds: problem.identify(),
    isKeyed: true,
    fixedShards: datasetSplits && Object.fromEntries(datasetSplits.map(({ split, shards }) => [split, shards])),
    warnings: [],
  };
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

function defineVocabulary(problem: TextProblem<unknown>, overrides: SettingOverrides): VocabularyDefinition {
  const owner = vocabularyOwner(problem);
  const settings = readSettings<VocabularySettings>(owner, VOCABULARY_RULES, overrides);
  const hasDefaultName =
    owner.vocabFilename === defaultVocabFilename(owner.name, owner.vocabType, owner.approxVocabSize);
  const vocabFilename =
    hasDefaultName && overrides.vocabFilename === undefined
      ? defaultVocabFilename(owner.name, settings.vocabType, settings.approxVocabSize)
      : settings.vocabFilename;
  const source = owner.loadVocab
    ? "loadVocab"
    : owner.generateTextForVocab
      ? "generateTextForVocab"
      : "generateSamples";
  const ownFilename = registrationOf(owner)?.isBuiltIn ? apartFromUsers(vocabFilename, problem.name) : vocabFilename;
  return { ...settings, vocabFilename: ownFilename, owner: owner.name, source, fields: owner.sampleFields() };
}

/** A user's problem writes the file of the built-in that it replaces, so those who share the built-in's need another. */
function apartFromUsers(vocabFilename: string, borrower: string): string {
  return vocabFilename.replace(/^vocab\.(\w+)\./, (start, name: string) =>
    name !== borrower && problemRegistry.isReplaced(name) ? `${start}built_in.` : start,
  );
}

function readSettings<Settings>(problem: Problem, rules: Record<keyof Settings, Rule>, overrides: object): Settings {
  const entries = Object.entries<Rule>(rules).map(([name, { wanted, holds }]) => {
    const value: unknown = Reflect.get(overrides, name) ?? Reflect.get(problem, name) ?? undefined;
    if (holds(value)) return [name, value];
    const found = typeof value === "function" ? "a method. Make it a field or a getter" : showValue(value);
    throw new ProblemError(`Problem ${problem.name}: ${name} must be ${wanted}, not ${found}.`);
  });
  return Object.fromEntries(entries) as Settings;
}

function overridesMethod(problem: Problem, name: "generateSamples" | "generateEncodedSamples"): boolean {
  return ![Problem, TextProblem].some(({ prototype }) => Reflect.get(prototype, name) === Reflect.get(problem, name));
}

/** A misspelt override would be ignored without a word. A Python name is surely one; a near miss may be a helper. */
function checkSpelling(problem: Problem): string[] {
  const members = [problem, ...ownPrototypes(problem)].flatMap(Object.getOwnPropertyNames);
  const warnings: string[] = [];
  for (const member of new Set(members)) {
    if (OVERRIDABLE.includes(member)) continue;
    const meant = OVERRIDABLE.find((name) => name.length > 9 && distance(snakeCase(name), snakeCase(member)) <= 1);
    if (!meant) continue;
    if (member === snakeCase(meant)) throw new ProblemError(`Problem ${problem.name}: rename ${member} to ${meant}.`);
    if (!members.includes(meant))
      warnings.push(`${member} is no setting or method of a problem. Did you mean ${meant}?`);
  }
  return warnings;
}

function unusedPrefixes(problem: TextProblem<unknown>, fields: Field[]): string[] {
  return (["inputs", "targets"] as const)
    .filter((name) => problem[`${name}Prefix`] !== "")
    .filter((name) => !fields.some((field) => field.name === name && field.type === "text" && field.prefix !== ""))
    .map((name) => `${name}Prefix has no effect on this kind of problem, as in Tensor2Tensor. Put it in the samples.`);
}

function findConflict(
  problem: Problem,
  { settings, fields, vocabulary, encodesItself }: Definition,
): string | undefined {
  if (!encodesItself && !vocabulary) return "needs a generateEncodedSamples method. For text, extend Text2TextProblem";
  if (!encodesItself && !overridesMethod(problem, "generateSamples")) return "needs a generateSamples method";
  if (settings.packedLength && fields.some((field) => field.type !== "text" || field.name === "context")) {
    return "sets packedLength, but only text-to-text and language-model problems can be packed";
  }
  if (settings.dedupe && encodesItself) return "sets dedupe, which compares text, so not with generateEncodedSamples";
  const splits = settings.datasetSplits.map(({ split }) => split);
  if (settings.evalFraction && (settings.isGeneratePerSplit || splits.toSorted().join() !== "eval,train")) {
    return "sets evalFraction, which needs isGeneratePerSplit = false and just a train and an eval split";
  }
  if (vocabulary?.exactVocabSize && vocabulary.vocabType !== VocabType.SUBWORD) {
    return "sets exactVocabSize, which is for subword vocabularies";
  }
  const learnsFromSamples = vocabulary?.source === "generateSamples" && vocabulary.vocabType === VocabType.SUBWORD;
  if (learnsFromSamples && vocabulary.owner === problem.name && !splits.includes(DatasetSplit.TRAIN)) {
    return "has no train split to build its vocabulary from. Add one, or set useVocabFromOtherProblem";
  }
  return undefined;
}
