import { isDeepStrictEqual } from "node:util";
import { ProblemError } from "./errors.js";
import { Problem } from "./kinds/problem.js";
import { TextProblem } from "./kinds/text-problem.js";

type Members = Record<string, unknown>;

/**
 * JavaScript puts a parent's field on the instance, where it hides a subclass's getter of the same name. This moves
 * such a field to the parent's prototype, so that the getter wins and can read the field through `super`.
 */
export function uncoverGetters<T extends { name: string }>(problem: T): T {
  for (const name of Object.keys(problem)) {
    const owner = prototypeWithGetter(problem, name);
    if (!owner) continue;
    const parentPrototype = Object.getPrototypeOf(owner) as { constructor: new () => Members };
    let parent: Members;
    try {
      parent = new parentPrototype.constructor();
    } catch {
      throw new ProblemError(`Problem ${problem.name} has both a field and a getter for ${name}. Make both fields.`);
    }
    // Otherwise the field is from below the getter, and rightly overrides it.
    if (!Object.hasOwn(parent, name) || !isDeepStrictEqual(parent[name], (problem as unknown as Members)[name]))
      continue;
    if (!Object.hasOwn(parentPrototype, name)) {
      Object.defineProperty(parentPrototype, name, { value: parent[name], writable: true, configurable: true });
    }
    delete (problem as unknown as Members)[name];
  }
  return problem;
}

function prototypeWithGetter(problem: object, name: string): object | undefined {
  for (const prototype of ownPrototypes(problem)) {
    if (Object.getOwnPropertyDescriptor(prototype, name)?.get) return prototype;
  }
  return undefined;
}

/** The prototypes of a problem's classes, the most derived first, short of the base classes. */
export function ownPrototypes(problem: object): object[] {
  const bases = [Problem.prototype, TextProblem.prototype, Object.prototype];
  const prototypes: object[] = [];
  for (let next: object = Object.getPrototypeOf(problem); !bases.includes(next); next = Object.getPrototypeOf(next)) {
    prototypes.push(next);
  }
  return prototypes;
}

/** The names of what a problem and its own classes define. */
export function membersOf(problem: object): string[] {
  return [problem, ...ownPrototypes(problem)].flatMap(Object.getOwnPropertyNames);
}
