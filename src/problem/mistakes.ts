// Members of a problem's class that would have no effect.
import { distance } from "fastest-levenshtein";
import { didYouMean } from "../support/suggest.js";
import { ProblemError } from "./errors.js";
import type { Field } from "./fields.js";
import { membersOf } from "./hidden-getters.js";
import { Problem } from "./kinds/problem.js";
import { TextProblem } from "./kinds/text-problem.js";
import { namedMembers } from "./overrides.js";
import { snakeCase } from "./registry/class-names.js";
import { LATER_MEMBERS, OVERRIDABLE } from "./setting-rules.js";

/** Our own versions of `generateEncodedSamples` that take their special ids from the tokenizer, and need no warning. */
export const FOR_ANY_TOKENIZER = new WeakSet<object>();

export function overridesMethod(problem: Problem, name: "generateSamples" | "generateEncodedSamples"): boolean {
  return ![Problem, TextProblem].some(({ prototype }) => Reflect.get(prototype, name) === Reflect.get(problem, name));
}

function isNearly(snakeCased: string, name: string): boolean {
  // Few names get past this, and the library's tables take time to set up.
  const bareLength = snakeCased.replaceAll("_", "").length;
  return Math.abs(bareLength - name.length) <= 1 && distance(snakeCase(name), snakeCased) <= 1;
}

/** A misspelt override would be ignored in silence. A name in Python's spelling is refused, and a near miss gets a warning. */
export function checkSpelling(problem: Problem): string[] {
  const members = membersOf(problem);
  const warnings: string[] = [];
  for (const member of new Set(members)) {
    if (OVERRIDABLE.includes(member)) continue;
    const spelled = snakeCase(member);
    const meant = OVERRIDABLE.find((name) => name.length > 9 && isNearly(spelled, name));
    if (!meant) continue;
    // A class written for the first release may have a later member's name in any spelling.
    if (member === snakeCase(meant) && !LATER_MEMBERS.includes(meant))
      throw new ProblemError(`Problem ${problem.name}: rename ${member} to ${meant}.`);
    if (!members.includes(meant))
      warnings.push(`${member} is no setting or method of a problem. Did you mean ${meant}?`);
  }
  return warnings;
}

/** A later member that `overrides` does not name is the class's own, which its author may not have meant. */
export function unnamedMembers(problem: Problem): string[] {
  const named = namedMembers(problem);
  const unknown = named.find((name) => !LATER_MEMBERS.includes(name));
  if (unknown !== undefined) {
    const advice = OVERRIDABLE.includes(unknown) ? " It works as it is." : didYouMean(String(unknown), LATER_MEMBERS);
    throw new ProblemError(`Problem ${problem.name}: overrides does not take ${String(unknown)}.${advice}`);
  }
  const members = membersOf(problem);
  return LATER_MEMBERS.filter((name) => members.includes(name) && !named.includes(name)).map(
    (name) =>
      `${name} is taken as a member of your own, and has no effect. ` +
      `For the one that t2t-ts knows, put @overrides("${name}") before the class.`,
  );
}

export function unusedPrefixes(problem: TextProblem<unknown>, fields: Field[]): string[] {
  return (["inputs", "targets"] as const)
    .filter((name) => problem[`${name}Prefix`] !== "")
    .filter((name) => !fields.some((field) => field.name === name && field.type === "text" && field.prefix !== ""))
    .map((name) => `${name}Prefix has no effect on this kind of problem, as in Tensor2Tensor. Put it in the samples.`);
}
