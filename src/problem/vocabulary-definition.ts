// Whose vocabulary a text problem uses, and how that is made, as plain data.
import { ProblemError } from "./errors.js";
import type { Field } from "./fields.js";
import { TextProblem, defaultVocabFilename, type VocabularySettings } from "./kinds/text-problem.js";
import { problemRegistry, registrationOf, toProblem } from "./registry/problem-registry.js";
import { VOCABULARY_RULES, readSettings } from "./setting-rules.js";

export interface VocabularyDefinition extends VocabularySettings {
  /** The problem whose vocabulary it is: this one, or the one from `useVocabFromOtherProblem`. */
  owner: string;
  /** The owner's method that it comes from. */
  method: "generateSamples" | "generateTextForVocab" | "loadVocab";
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
): VocabularyDefinition {
  const owner = vocabularyOwner(problem);
  const settings = readSettings<VocabularySettings>(owner, VOCABULARY_RULES, overrides);
  const hasDefaultName =
    owner.vocabFilename === defaultVocabFilename(owner.name, owner.vocabType, owner.approxVocabSize);
  const vocabFilename =
    hasDefaultName && overrides.vocabFilename === undefined
      ? defaultVocabFilename(owner.name, settings.vocabType, settings.approxVocabSize)
      : settings.vocabFilename;
  const ownFilename = registrationOf(owner)?.isBuiltIn ? apartFromUsers(vocabFilename, problem.name) : vocabFilename;
  return {
    ...settings,
    vocabFilename: ownFilename,
    owner: owner.name,
    method: methodOf(owner),
    fields: owner.sampleFields(),
  };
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
