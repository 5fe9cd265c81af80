import { KeyedProblem } from "../problem/kinds/keyed-problem.js";
import { problemRegistry, splitRegisteredName, toProblem } from "../problem/registry/problem-registry.js";

/** The folder, within a data folder, that a registered builder writes for `name`, `name/config` or `name:version`. */
export function locateBuilder(name: string): string | undefined {
  const problem = problemRegistry.find(splitRegisteredName(name).registered) && toProblem(name);
  return problem instanceof KeyedProblem ? problem.identify().folder : undefined;
}
