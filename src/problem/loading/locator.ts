// How another thread or process makes a problem again.
import type { Json } from "../context.js";
import type { Problem } from "../kinds/problem.js";
import { TextProblem } from "../kinds/text-problem.js";
import {
  instantiate,
  loadBuiltIn,
  problemRegistry,
  registrationOf,
  splitRegisteredName,
  toProblem,
} from "../registry/problem-registry.js";
import { vocabularyOwner } from "../vocabulary-definition.js";
import { loadUserDir } from "./user-dir.js";
import { userFolderOf, userFolders } from "./user-files.js";

/** `module` exports `makeProblem(args)`. */
export interface ProblemLocator {
  module: string;
  args: Json;
}

/** For a problem from the catalogue or a user folder. A program's own file cannot be loaded without running it. */
export function locateProblem(problem: Problem): ProblemLocator | undefined {
  const entry = registrationOf(problem);
  // Without the program, the name of a vocabulary's owner would mean nothing, or the built-in that it replaces.
  const owner = problem instanceof TextProblem ? registrationOf(vocabularyOwner(problem)) : undefined;
  if (!entry || [entry, owner ?? entry].some(({ isBuiltIn, file }) => !isBuiltIn && !userFolderOf(file)))
    return undefined;
  const args: Address = { name: problem.name, isBuiltIn: entry.isBuiltIn, folders: [...userFolders.keys()] };
  return { module: import.meta.url, args };
}

type Address = { name: string; isBuiltIn: boolean; folders: string[] };

/** @public Other threads import it by a locator. */
export async function makeProblem({ name, isBuiltIn, folders }: Address): Promise<Problem> {
  for (const folder of folders) await loadUserDir(folder);
  const { registered, suffix } = splitRegisteredName(name);
  if (!isBuiltIn) return toProblem(name);
  await loadBuiltIn(registered);
  return instantiate(problemRegistry.findBuiltIn(registered)!, suffix);
}

export async function reviveProblem({ module, args }: ProblemLocator): Promise<Problem> {
  return ((await import(module)) as { makeProblem(args: Json): Promise<Problem> }).makeProblem(args);
}
