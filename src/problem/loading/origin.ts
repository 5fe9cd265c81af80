// Where a problem's code comes from: to notice that it changed, and to make the problem again on another thread.
import { readFileSync } from "node:fs";
import { basename, dirname, join, relative, sep } from "node:path";
import { inspect } from "node:util";
import { unlessMissing } from "../../support/files.js";
import { sha256 } from "../../support/hash.js";
import type { Json } from "../context.js";
import { vocabularyOwner } from "../definition.js";
import { ownPrototypes } from "../hidden-getters.js";
import { authorOf } from "../kinds/keyed-problem.js";
import {
  instantiate,
  loadCatalogue,
  problemRegistry,
  registrationOf,
  splitRegisteredName,
  toProblem,
} from "../registry/problem-registry.js";
import type { Problem } from "../kinds/problem.js";
import { CATALOGUE } from "../stack.js";
import { TextProblem } from "../kinds/text-problem.js";
import { loadUserDir } from "./user-dir.js";
import { earlyReads, userFolderOf, userFolders } from "./user-files.js";

/** `module` exports `makeProblem(args)`. */
export interface ProblemLocator {
  module: string;
  args: Json;
}

/** Starts the names of the catalogue's files in a fingerprint. */
const BUILT_IN_CODE = "t2t-ts:";
const INSTANCE_STATE = "the instance's fields";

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
  await loadCatalogue([]);
  for (const folder of folders) await loadUserDir(folder);
  const { registered, suffix } = splitRegisteredName(name);
  if (!isBuiltIn) return toProblem(name);
  if (!problemRegistry.findBuiltIn(registered)) await loadCatalogue();
  return instantiate(problemRegistry.findBuiltIn(registered)!, suffix);
}

export async function reviveProblem({ module, args }: ProblemLocator): Promise<Problem> {
  return ((await import(module)) as { makeProblem(args: Json): Promise<Problem> }).makeProblem(args);
}

/**
 * Hashes of a problem's code, by names that do not depend on where it lies: all of a user folder, or else the file
 * that registered it (failing that, `caller`), and its classes.
 */
export function codeFingerprint(problem: Problem, caller?: string): Record<string, string> {
  const file = registrationOf(problem)?.file ?? caller;
  const folder = userFolderOf(file);
  if (folder) {
    const name = (path: string): string => relative(folder, path).replaceAll(sep, "/") || basename(path);
    return Object.fromEntries([...userFolders.get(folder)!].map(([path, hash]) => [name(path), hash]));
  }
  if (file?.startsWith(CATALOGUE)) return catalogueFiles(file);
  const content = file && unlessMissing(() => readFileSync(file));
  const hashes = content ? { [basename(file)]: sha256(content) } : {};

  return {
    ...hashes,
    [`class ${problem.name}`]: sha256(
      ownPrototypes(authorOf(problem))
        .map(({ constructor }) => String(constructor))
        .join(),
    ),
  };
}

/** Whether a fingerprint is of the catalogue's code alone. */
export function isBuiltInCode(fingerprint: Record<string, string>): boolean {
  const files = Object.keys(fingerprint).filter((name) => name !== INSTANCE_STATE);
  return files.length > 0 && files.every((name) => name.startsWith(BUILT_IN_CODE));
}

/** The files that a problem of a user folder may have read before the run began. */
export function readsBeforeRun(problem: Problem): string[] {
  return userFolderOf(registrationOf(problem)?.file) ? [...earlyReads] : [];
}

/** A file of the catalogue, and those of the catalogue that it imports. */
function catalogueFiles(file: string, hashes: Record<string, string> = {}): Record<string, string> {
  const name = BUILT_IN_CODE + relative(CATALOGUE, file).replaceAll(sep, "/");
  if (!file.startsWith(CATALOGUE) || name in hashes) return hashes;
  const source = readFileSync(file, "utf8");
  hashes[name] = sha256(source);
  for (const [, path] of source.matchAll(/(?:from |import\()"(\.[^"]+)"/g))
    catalogueFiles(join(dirname(file), path), hashes);
  return hashes;
}

/** What an instance was constructed with, as far as its fields show. */
export function stateFingerprint(problem: Problem): Record<string, string> {
  const fields = inspect({ ...authorOf(problem) }, { depth: null, maxArrayLength: null, maxStringLength: null });
  return { [INSTANCE_STATE]: sha256(fields) };
}
