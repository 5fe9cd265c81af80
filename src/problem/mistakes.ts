// Members of a problem's class that would have no effect.
import { distance } from "fastest-levenshtein";
import { ProblemError } from "./errors.js";
import type { Field } from "./fields.js";
import { ownPrototypes } from "./hidden-getters.js";
import { Problem } from "./kinds/problem.js";
import { TextProblem } from "./kinds/text-problem.js";
import { snakeCase } from "./registry/class-names.js";
import { OVERRIDABLE } from "./setting-rules.js";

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
