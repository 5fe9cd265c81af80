import { pathToFileURL } from "node:url";
import { showValue } from "../../support/format.js";
import { ProblemError, fromUserCode } from "../errors.js";
import { uncoverGetters } from "../hidden-getters.js";
import { AS_PROBLEM, authorOf, isBuilderClass, type BuilderClass } from "../kinds/keyed-problem.js";
import { faultOfName, parseProblemName } from "../../manifest/problem-names.js";
import { catalogueClasses } from "./catalogue-files.js";
import { setNameOfClass, snakeCase } from "./class-names.js";
import { Problem, type ProblemClass } from "../kinds/problem.js";
import { Registry, type Register, type Registration } from "./registry.js";

type ProblemEntry = Registration<ProblemClass | BuilderClass>;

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
 * `registerProblem(Class, "name")`. It may take a built-in's name, and then replaces that one.
 */
export const registerProblem: Register<ProblemClass | BuilderClass> = problemRegistry.register;

/** What the catalogue registers its problems with. */
export const registerBuiltInProblem: Register<ProblemClass | BuilderClass> = problemRegistry.registerBuiltIn;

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

/** The catalogue lies above this folder, and so it is loaded by the package's name, as a user's file would load it. */
const ENTRY_POINTS = { problems: "t2t-ts", builders: "t2t-ts/datasets" };

/** Registers the built-in of this name, if there is one, and as few others as can be. */
export async function loadBuiltIn(registered: string): Promise<void> {
  if (problemRegistry.findBuiltIn(registered)) return;
  const fileAmong = (kind: keyof typeof ENTRY_POINTS): string | undefined =>
    [...catalogueClasses(kind)].find(([className]) => snakeCase(className) === registered)?.[1];
  const file = fileAmong("problems");
  if (file !== undefined) await import(pathToFileURL(file).href);
  else if (fileAmong("builders") !== undefined) await import(ENTRY_POINTS.builders);
}

/**
 * Registers the built-ins that `names` mean. If one of them is then still unknown, or there is no list, it registers all,
 * so that a pattern can match and an error can name the nearest.
 */
export async function loadCatalogue(names?: readonly string[]): Promise<void> {
  const wanted = names?.map((name) => splitRegisteredName(name).registered);
  for (const name of wanted ?? []) if (!problemRegistry.find(name)) await loadBuiltIn(name);
  if (wanted?.every((name) => problemRegistry.find(name))) return;
  for (const entryPoint of Object.values(ENTRY_POINTS)) await import(entryPoint);
}

/** A problem as an instance, a class or a registered name. */
export type ProblemLike = Problem | ProblemClass | string;

export function toProblem(given: ProblemLike): Problem {
  if (given instanceof Problem) return uncoverGetters(given);
  if (isProblemClass(given)) return made(given.name, () => uncoverGetters(new given()));
  if (typeof given !== "string")
    throw new ProblemError(`Expected a problem, its class or its name, not ${showValue(given)}.`);
  const { registered, suffix } = splitRegisteredName(given);
  return instantiate(problemRegistry.get(registered), suffix);
}

/** `suffix` is a builder's `/config:version`. */
export function instantiate({ name, value }: ProblemEntry, suffix: string): Problem {
  return made(name, () => {
    if (isBuilderClass(value)) return value[AS_PROBLEM](name, suffix);
    if (suffix) throw new ProblemError(`${name} is a problem, and has no configs or versions. Leave out "${suffix}".`);
    const problem = uncoverGetters(new value());
    // One class may be registered under several names.
    return problem.name === name ? problem : Object.defineProperty(problem, "name", { value: name });
  });
}

function made(name: string, make: () => Problem): Problem {
  try {
    return make();
  } catch (error) {
    throw fromUserCode(error, `Problem ${name} could not be made`);
  }
}

/** What registered a problem's class under its name, if anything did. It may be a built-in that a user's hides. */
export function registrationOf(problem: Problem): ProblemEntry | undefined {
  const { registered } = splitRegisteredName(problem.name);
  const entries = [problemRegistry.find(registered), problemRegistry.findBuiltIn(registered)];
  return entries.find((entry) => entry?.value === authorOf(problem).constructor);
}
