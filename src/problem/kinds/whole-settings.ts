import { showValue } from "../../support/format.js";
import { ProblemError } from "../errors.js";

/** A setting of one kind of problem that must be a whole number of `least` or more. */
export function wholeSetting<P extends { name: string }>(problem: P, name: keyof P & string, least: number): number {
  const value = problem[name];
  if (typeof value === "number" && Number.isSafeInteger(value) && value >= least) return value;
  const found = typeof value === "function" ? "a method. Make it a field or a getter" : showValue(value);
  throw new ProblemError(`Problem ${problem.name}: ${name} must be a whole number of ${least} or more, not ${found}.`);
}
