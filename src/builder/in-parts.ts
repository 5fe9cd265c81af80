import { isDeepStrictEqual } from "node:util";
import type { Json } from "../problem/context.js";
import { ProblemError } from "../problem/errors.js";
import { PartedExamples } from "../problem/kinds/parted-examples.js";
import { showValue } from "../support/format.js";
import { isIterable } from "../support/iterables.js";
import { asJson } from "../support/json.js";
import type { KeyedExamples } from "./builder.js";

function isPlainJson(part: unknown): boolean {
  try {
    return isDeepStrictEqual(asJson(part), part);
  } catch {
    return false;
  }
}

/**
 * A split that is generated on all threads, for `splitGenerators` to return:
 * `{ train: inParts(files, (file) => this.generateExamples(file)) }`.
 *
 * Each part is plain JSON, and its examples must not depend on another part's. Each thread or task calls
 * `splitGenerators` once more, and must get the same parts. Keys must be unique across the whole split.
 */
export function inParts<Part, Example>(
  parts: Iterable<Part> & object,
  generate: (part: Part) => KeyedExamples<Example>,
): KeyedExamples<Example> {
  if (!isIterable(parts) || typeof generate !== "function")
    throw new ProblemError("inParts takes a list of parts, and a function that gives the examples of one part.");
  const list = [...parts];
  const odd = list.findIndex((part) => !isPlainJson(part));
  if (odd >= 0) {
    throw new ProblemError(
      `inParts: each part must be plain JSON, such as a path or a range of rows, and ${showValue(list[odd])} is not.`,
    );
  }
  return new PartedExamples(list as Json[], (index) => generate(list[index]));
}
