// Hashes of a problem's code, by which a later run notices that it has changed.
import { readFileSync } from "node:fs";
import { basename, dirname, join, relative, sep } from "node:path";
import { inspect } from "node:util";
import { BUILT_IN_CODE, INSTANCE_STATE } from "../../manifest/recipe-keys.js";
import { unlessMissing } from "../../support/files.js";
import { sha256 } from "../../support/hash.js";
import { ownPrototypes } from "../hidden-getters.js";
import { authorOf } from "../kinds/keyed-problem.js";
import type { Problem } from "../kinds/problem.js";
import { CATALOGUE, catalogueClasses } from "../registry/catalogue-files.js";
import { registrationOf } from "../registry/problem-registry.js";
import { earlyReads, userFolderOf, userFolders } from "./user-files.js";

/**
 * The hashes have names that do not depend on where the code lies. They are of a built-in's own files, or of all of a
 * user folder, or else of the problem's classes and the file that registered it (failing that, `caller`).
 */
export function codeFingerprint(problem: Problem, caller?: string): Record<string, string> {
  const registration = registrationOf(problem);
  if (registration?.isBuiltIn) return catalogueFiles(catalogueFileOf(registration.value.name));
  const file = registration?.file ?? caller;
  const folder = userFolderOf(file);
  if (folder) {
    const name = (path: string): string => relative(folder, path).replaceAll(sep, "/") || basename(path);
    return Object.fromEntries([...userFolders.get(folder)!].map(([path, hash]) => [name(path), hash]));
  }
  const content = file && unlessMissing(() => readFileSync(file));
  const classes = ownPrototypes(authorOf(problem)).map(({ constructor }) => String(constructor));
  return { ...(content && { [basename(file)]: sha256(content) }), [`class ${problem.name}`]: sha256(classes.join()) };
}

function catalogueFileOf(className: string): string {
  const file = catalogueClasses("problems").get(className) ?? catalogueClasses("builders").get(className);
  if (file === undefined) throw new Error(`The catalogue registers ${className}, and neither index exports it.`);
  return file;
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
