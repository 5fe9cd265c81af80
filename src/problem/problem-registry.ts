import { showValue } from "../support/format.js";
import { ProblemError, fromUserCode } from "./errors.js";
import { uncoverGetters } from "./hidden-getters.js";
import { AS_PROBLEM, isBuilderClass, type BuilderClass } from "./keyed-problem.js";
import { faultOfName, parseProblemName, setNameOfClass } from "./names.js";
import { Problem, type ProblemClass } from "./problem.js";
import { Registry, type Register } from "./registry.js";

function isProblemClass(value: unknown): value is ProblemClass {
  return typeof value === "function" && value.prototype instanceof Problem;
}

function admit(value: unknown, name: string, where: string): void {
  if (!isProblemClass(value) && !isBuilderClass(value)) {
    throw new ProblemError(`${where}: registerProblem takes a class that extends a problem or a builder of t2t-ts.`);
  }
  const fault = faultOfName(name, isBuilderClass(value));
  if (fault)
    throw new ProblemError(`${where}: "${name}" cannot name a problem: ${fault}. Use registerProblem("name").`);
  setNameOfClass(value, name);
}

export const problemRegistry = new Registry<ProblemClass | BuilderClass>(
  "problem",
  "`t2t list` shows them all.",
  admit,
);

/**
 * Makes a problem or a builder known by a name: the one given, or else its class's in snake case. Write
 * `@registerProblem`, `@registerProblem()` or `@registerProblem("name")`, or call `registerProblem(Class)` or
 * `registerProblem(Class, "name")`.
 */
export const registerProblem: Register<ProblemClass | BuilderClass> = problemRegistry.register;

/** The names of the registered problems, sorted. The built-in builders join them once `t2t-ts/datasets` is imported. */
export function listProblems(): string[] {
  return problemRegistry.all().map(({ name }) => name);
}

/** An instance of the problem registered as `name`. With `_rev` or `_copy`, it is the base problem. */
export function getProblem(name: string): Problem {
  return toProblem(name);
}

/** `imdb_reviews/bytes:1.0.0` as the registered name and the rest. */
export function splitRegisteredName(name: string): { registered: string; suffix: string } {
  const [, head, suffix] = /^([^/:]*)(.*)$/s.exec(name)!;
  return { registered: parseProblemName(head).base, suffix };
}

/**
 * Registers the catalogue, which lies above this folder and so is loaded by the package's name, as a user's file
 * would. Its builders cost start-up time, and are left out if all of `names` are known without them.
 */
export async function loadCatalogue(names?: readonly string[]): Promise<void> {
  const [problems, builders] = ["t2t-ts", "t2t-ts/datasets"];
  await import(problems);
  if (!names?.every((name) => problemRegistry.find(splitRegisteredName(name).registered))) await import(builders);
}

/** A problem as an instance, a class or a registered name. */
export type ProblemLike = Problem | ProblemClass | string;

export function toProblem(given: ProblemLike): Problem {
  if (given instanceof Problem) return uncoverGetters(given);
  const { registered, suffix } = splitRegisteredName(typeof given === "string" ? given : "");
  const entry = typeof given === "string" ? problemRegistry.get(registered) : undefined;
  const constructor: unknown = entry?.value ?? given;
  try {
    if (entry && isBuilderClass(constructor)) return constructor[AS_PROBLEM](entry.name, suffix);
    if (!isProblemClass(constructor)) {
      throw new ProblemError(`Expected a problem, its class or its name, not ${showValue(given)}.`);
    }
    if (suffix)
      throw new ProblemError(`${registered} is a problem, and has no configs or versions. Leave out "${suffix}".`);
    const problem = uncoverGetters(new constructor());
    // One class may be registered under several names.
    if (entry && problem.name !== entry.name) Object.defineProperty(problem, "name", { value: entry.name });
    return problem;
  } catch (error) {
    throw fromUserCode(error, `Problem ${entry?.name ?? (constructor as ProblemClass).name} could not be made`);
  }
}
