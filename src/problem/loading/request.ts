// A problem that someone wants generated, and how much of it can be seen from outside.
import { isDeepStrictEqual } from "node:util";
import type { DatagenConfig } from "../../manifest/manifest.js";
import type { SettingOverrides } from "../definition.js";
import type { Problem } from "../kinds/problem.js";
import { registrationOf } from "../registry/problem-registry.js";
import { locateProblem, type ProblemLocator } from "./locator.js";

export interface ProblemRequest {
  problem: Problem;
  settings?: SettingOverrides;
  /** How another process makes a problem that is data and no class of a user's, as that of `--from` is. */
  locator?: ProblemLocator;
  /** The program's file that asked for the data, which stands for the code of an unregistered problem. */
  caller?: string;
  /** Set if the caller made the instance, and so may have given it anything. */
  madeByCaller?: "problem" | "builder";
  /** The flags that asked for it, for the manifest. */
  config?: DatagenConfig;
}

export function locatorOf({ locator, madeByCaller, problem }: ProblemRequest): ProblemLocator | undefined {
  return locator ?? (madeByCaller === "problem" ? undefined : locateProblem(problem));
}

function holdsOnlyData(problem: Problem): boolean {
  try {
    return isDeepStrictEqual(structuredClone({ ...problem }), { ...problem });
  } catch {
    // A function cannot be cloned.
    return false;
  }
}

/**
 * Whether the samples may depend on state that no recipe can hold, such as a `#private` field or a variable of the
 * program that defines the class. A class vouches for such state with `sourceVersion`.
 */
export function mayHideState({ locator, madeByCaller, problem }: ProblemRequest): boolean {
  if (locator) return false;
  if (!madeByCaller) return !locateProblem(problem) && !problem.sourceVersion;
  // The catalogue's classes have no hidden state of their own.
  if (!registrationOf(problem)?.isBuiltIn) return true;
  return madeByCaller === "problem" && !holdsOnlyData(problem);
}
