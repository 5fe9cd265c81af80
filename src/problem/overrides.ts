// Which of the later members a problem's classes have named as ours. ./kinds/later-members.ts says why they must.
import type { LaterMembers } from "./kinds/later-members.js";

const namedByPrototype = new WeakMap<object, Set<string>>();

/**
 * Says that these members of a class, and of its subclasses, are the settings or methods of those names. Otherwise
 * they are the class's own business. Write `@overrides("format", "shuffle")`, or call `overrides("format")(Class)`.
 */
export function overrides<Name extends keyof LaterMembers>(
  ...names: Name[]
): <Class extends abstract new (...args: never[]) => Pick<LaterMembers, Name>>(target: Class) => Class {
  return (target) => {
    nameAsOurs(target.prototype as object, names);
    return target;
  };
}

/** `holder` is a class's prototype, or one problem. */
export function nameAsOurs(holder: object, names: readonly string[]): void {
  namedByPrototype.set(holder, new Set([...(namedByPrototype.get(holder) ?? []), ...names]));
}

export function namedMembers(problem: object): string[] {
  const parent = Object.getPrototypeOf(problem) as object | null;
  return [...(namedByPrototype.get(problem) ?? []), ...(parent ? namedMembers(parent) : [])];
}

/** A later member's value, if the problem has named it. A method comes bound to the problem. */
export function laterMember<Name extends keyof LaterMembers>(
  problem: object,
  name: Name,
): LaterMembers[Name] | undefined {
  if (!namedMembers(problem).includes(name)) return undefined;
  const value: unknown = Reflect.get(problem, name) ?? undefined;
  return (typeof value === "function" ? value.bind(problem) : value) as LaterMembers[Name] | undefined;
}

/** The name that a problem's files go by. */
export function dataNameOf(problem: { name: string }): string {
  const datasetFilename = laterMember(problem, "datasetFilename");
  return typeof datasetFilename === "function" ? datasetFilename() : problem.name;
}
