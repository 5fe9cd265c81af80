// What a mixture's options may hold. A user folder is loaded without type checks.
import { faultOfName } from "../../manifest/problem-names.js";
import { showValue } from "../../support/format.js";
import { didYouMean } from "../../support/suggest.js";
import { ProblemError } from "../errors.js";
import { FACT_RULES, PROBLEM_RULES, VOCABULARY_RULES, type Rule } from "../setting-rules.js";

type Entries = Record<string, unknown>;

const isObject = (value: unknown): value is Entries =>
  typeof value === "object" && value !== null && Object.getPrototypeOf(value) === Object.prototype;
const isCount = (value: unknown): value is number => Number.isSafeInteger(value) && (value as number) >= 1;
const isWeight = (value: unknown): boolean => Number.isFinite(value) && (value as number) >= 0;
const isName = (value: unknown): boolean => typeof value === "string" && value !== "";
const areWeights = (value: unknown): value is Entries =>
  isObject(value) && Object.keys(value).every(isName) && Object.values(value).every(isWeight);
const hasOnly = (value: Entries, keys: string[]): boolean => Object.keys(value).every((key) => keys.includes(key));

const aboveZero: Rule = { wanted: "a number above 0", holds: (value) => isWeight(value) && value !== 0 };

const RULES: Record<string, Rule> = {
  parts: {
    wanted: 'different names, as in ["a", "b"], or names with weights of 0 or more, as in { a: 2, b: 1 }',
    holds(value) {
      if (Array.isArray(value)) return value.length > 0 && value.every(isName) && new Set(value).size === value.length;
      return areWeights(value) && Object.keys(value).length > 0;
    },
  },
  temperature: aboveZero,
  rateCap: aboveZero,
  numExamples: { wanted: "a whole number of 1 or more", holds: isCount },
  schedule: {
    wanted: "a list such as [{ from: 1000, parts: { a: 0, b: 1 } }], whose positions are above 0 and rise",
    holds: (value) =>
      Array.isArray(value) &&
      value.every(
        (step: unknown, index) =>
          isObject(step) &&
          hasOnly(step, ["from", "parts"]) &&
          areWeights(step.parts) &&
          isCount(step.from) &&
          (index === 0 || step.from > value[index - 1].from),
      ),
  },
  taskIds: {
    wanted: "true, false, or { maxInputLength, maxTargetLength } with whole numbers of 1 or more",
    holds: (value) =>
      typeof value === "boolean" ||
      (isObject(value) &&
        hasOnly(value, ["maxInputLength", "maxTargetLength"]) &&
        Object.values(value).every((length) => length === undefined || isCount(length))),
  },
  tokenizer: VOCABULARY_RULES.tokenizer,
  decoderOnly: PROBLEM_RULES.decoderOnly,
  packedLength: PROBLEM_RULES.packedLength,
  packing: PROBLEM_RULES.packing,
  format: PROBLEM_RULES.format,
  description: FACT_RULES.description,
};

export function mixtureError(name: string, fault: string): ProblemError {
  return new ProblemError(`Mixture ${name}: ${fault}.`);
}

export function checkMixtureOptions(name: string, options: unknown): void {
  const fault = faultOfName(name);
  if (fault) throw new ProblemError(`${showValue(name)} cannot name a mixture: ${fault}.`);
  if (!isObject(options))
    throw mixtureError(name, `its options must be an object such as { parts: ["a", "b"] }, not ${showValue(options)}`);
  const unknown = Object.keys(options).find((option) => !Object.hasOwn(RULES, option));
  if (unknown !== undefined)
    throw new ProblemError(`Mixture ${name} has no option ${unknown}.${didYouMean(unknown, Object.keys(RULES))}`);
  for (const [option, { wanted, holds }] of Object.entries(RULES)) {
    const value = options[option];
    if (!holds(value) && (value !== undefined || option === "parts"))
      throw mixtureError(name, `${option} must be ${wanted}, not ${showValue(value)}`);
  }
  const names = Array.isArray(options.parts) ? options.parts : Object.keys(options.parts as Entries);
  const scheduled = ((options.schedule ?? []) as { parts: Entries }[]).flatMap(({ parts }) => Object.keys(parts));
  const stray = scheduled.find((part) => !names.includes(part));
  if (stray !== undefined)
    throw mixtureError(name, `its schedule names ${showValue(stray)}, which is none of its parts`);
}
