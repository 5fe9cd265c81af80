// Checks on what callers pass, since many come from Python or write plain JavaScript.
import { showValue } from "../platform/index.js";
import { VocabularyError } from "./errors.js";

export function requireText(name: string, value: unknown): asserts value is string {
  if (typeof value !== "string") throw new VocabularyError(`${name} must be a string, not ${showValue(value)}.`);
}

export function requireWholeNumber(name: string, value: unknown, least: number): asserts value is number {
  if (typeof value !== "number" || !(value >= least) || Math.floor(value) !== value) {
    throw new VocabularyError(`${name} must be a whole number of ${least} or more, not ${showValue(value)}.`);
  }
}

export function stringList(name: string, values: Iterable<string>): string[] {
  if (typeof values !== "object" || values === null || !(Symbol.iterator in values)) {
    throw new VocabularyError(`${name} must be a list of strings, not ${showValue(values)}.`);
  }
  return Array.from(values, (value, index) => {
    requireText(`${name}[${index}]`, value);
    return value;
  });
}

/** Refuses an option that would be ignored, such as one in Python's spelling. */
export function requireKnownOptions(owner: string, options: unknown, known: readonly string[]): void {
  const isObject = typeof options === "object" && options !== null && !(Symbol.iterator in options);
  const unknown = isObject ? Object.keys(options).find((name) => !known.includes(name)) : options;
  if (isObject && unknown === undefined) return;
  throw new VocabularyError(
    `${owner} takes its options as { ${known.join(", ")} }, and was given ${showValue(unknown)}.`,
  );
}
