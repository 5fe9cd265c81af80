// What can be wrong with a problem whose settings are each fine by themselves.
import { distance } from "fastest-levenshtein";
import { DatasetSplit } from "../manifest/constants.js";
import type { Definition } from "./definition.js";
import { ProblemError } from "./errors.js";
import type { Field } from "./fields.js";
import { ownPrototypes } from "./hidden-getters.js";
import { Problem } from "./kinds/problem.js";
import { TextProblem } from "./kinds/text-problem.js";
import { snakeCase } from "./registry/class-names.js";
import { OVERRIDABLE } from "./setting-rules.js";
import { DEFAULT_FORMAT } from "../formats/formats.js";
import { trainingOf } from "./vocabulary-definition.js";

export function overridesMethod(problem: Problem, name: "generateSamples" | "generateEncodedSamples"): boolean {
  return ![Problem, TextProblem].some(({ prototype }) => Reflect.get(prototype, name) === Reflect.get(problem, name));
}

/** A misspelt override would be ignored in silence. A name in Python's spelling is refused, and a near miss gets a warning. */
export function checkSpelling(problem: Problem): string[] {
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

export function unusedPrefixes(problem: TextProblem<unknown>, fields: Field[]): string[] {
  return (["inputs", "targets"] as const)
    .filter((name) => problem[`${name}Prefix`] !== "")
    .filter((name) => !fields.some((field) => field.name === name && field.type === "text" && field.prefix !== ""))
    .map((name) => `${name}Prefix has no effect on this kind of problem, as in Tensor2Tensor. Put it in the samples.`);
}

export function findConflict(
  problem: Problem,
  { settings, fields, vocabulary, encodesItself, steps, format, layout }: Definition,
): string | undefined {
  if (!encodesItself && !vocabulary) return "needs a generateEncodedSamples method. For text, extend Text2TextProblem";
  if (!encodesItself && !overridesMethod(problem, "generateSamples")) return "needs a generateSamples method";
  if (settings.packedLength && fields.some((field) => field.type !== "text" || field.name === "context")) {
    return "sets packedLength, but only text-to-text and language-model problems can be packed";
  }
  if (steps.length > 0 && encodesItself)
    return `sets ${steps[0].name}, which looks at text, so not with generateEncodedSamples`;
  if (format !== DEFAULT_FORMAT && layout !== "folder")
    return `has the format ${format}, which the layout ${layout} lacks`;
  const splits = settings.datasetSplits.map(({ split }) => split);
  if (settings.evalFraction && (settings.isGeneratePerSplit || splits.toSorted().join() !== "eval,train")) {
    return "sets evalFraction, which needs isGeneratePerSplit = false and just a train and an eval split";
  }
  const training = trainingOf(vocabulary);
  if (vocabulary?.exactVocabSize && !training?.canBeExact) {
    return "sets exactVocabSize, which is for subword vocabularies";
  }
  const learnsFromSamples = vocabulary?.method === "generateSamples" && training && !training.expectsFile;
  if (learnsFromSamples && vocabulary.owner === problem.name && !splits.includes(DatasetSplit.TRAIN)) {
    return "has no train split to build its vocabulary from. Add one, or set useVocabFromOtherProblem";
  }
  return undefined;
}
