// What each setting may hold. A user folder is loaded without type checks, so these are all that stand in the way.
import { withoutForbidden } from "../support/files.js";
import { DatasetSplit, VocabType } from "../manifest/constants.js";
import type { AllSettings } from "./kinds/later-members.js";
import type { PortedMembers } from "./kinds/ported-members.js";
import type { VocabularySettings } from "./kinds/text-problem.js";
import type { ClassSettings } from "./kinds/text-kinds.js";
import type { ProblemFacts } from "../manifest/manifest.js";
import { TOKENIZER_KINDS } from "../../encoders/kinds.js";
import { SHARD_FORMATS } from "../formats/formats.js";
import { LONGEST_RUN } from "../steps/words/word-hashes.js";
import { showValue } from "../support/format.js";
import { ProblemError } from "./errors.js";
import { namedMembers } from "./overrides.js";

export interface Rule {
  wanted: string;
  holds(value: unknown): boolean;
  /** Whether the setting came after the first release. */
  isLater?: boolean;
}

const MAX_SHARDS = 99_999;

const isWhole = (value: unknown, least: number, most = 2 ** 31 - 1): boolean =>
  Number.isInteger(value) && (value as number) >= least && (value as number) <= most;
const isText = (value: unknown): value is string => typeof value === "string" && value.isWellFormed();
const isListOf = <T>(value: unknown, isItem: (item: unknown) => item is T): value is T[] =>
  Array.isArray(value) && value.every(isItem);
const isUnique = (values: unknown[]): boolean => new Set(values).size === values.length;

const flag: Rule = { wanted: "true or false", holds: (value) => typeof value === "boolean" };
const text: Rule = { wanted: "a string", holds: isText };
const whole = (least: number): Rule => ({
  wanted: `a whole number of ${least} or more`,
  holds: (value) => isWhole(value, least),
});
const optional = ({ wanted, holds }: Rule): Rule => ({ wanted, holds: (value) => value === undefined || holds(value) });
/** For a setting that is read only from a class that names it in `overrides`. Every new setting must be one. */
const later = (rule: Rule): Rule => ({ ...optional(rule), isLater: true });
const word: Rule = { wanted: "a string that is not empty", holds: (value) => isText(value) && value !== "" };
const fraction: Rule = {
  wanted: "a number above 0 and below 1",
  holds: (value) => typeof value === "number" && value > 0 && value < 1,
};
const names: Rule = {
  wanted: "a list of different strings",
  holds: (value) => Array.isArray(value) && value.every(isText) && isUnique(value),
};

export const FACT_RULES: Record<keyof ProblemFacts, Rule> = {
  description: optional(text),
  homepage: optional(text),
  citation: optional(text),
  license: optional(text),
};

export const PROBLEM_RULES: Record<keyof AllSettings, Rule> = {
  datasetSplits: {
    wanted: `a list of { split, shards }, with each of "train", "eval" and "test" at most once, and 1 to ${MAX_SHARDS} shards`,
    holds: (value) =>
      Array.isArray(value) &&
      value.length > 0 &&
      value.every(
        (entry) => Object.values(DatasetSplit).includes(entry?.split) && isWhole(entry.shards, 1, MAX_SHARDS),
      ) &&
      isUnique(value.map((entry) => entry.split)),
  },
  isGeneratePerSplit: flag,
  evalFraction: optional(fraction),
  testFraction: later(fraction),
  splitBy: later(word),
  stratify: later(flag),
  shuffle: later(flag),
  alreadyShuffled: flag,
  packedLength: optional(whole(1)),
  packing: later({
    wanted: '"t2t", "concat" or "best_fit"',
    holds: (value) => ["t2t", "concat", "best_fit"].includes(value as string),
  }),
  packedSpacing: whole(0),
  dedupe: flag,
  maxLength: optional(whole(1)),
  truncate: later(flag),
  decoderOnly: later(flag),
  objective: later({
    wanted: '"span_corruption" or "prefix_lm"',
    holds: (value) => value === "span_corruption" || value === "prefix_lm",
  }),
  noiseDensity: later(fraction),
  meanSpanLength: later({
    wanted: "a number of 1 or more",
    holds: (value) => Number.isFinite(value) && (value as number) >= 1,
  }),
  keepColumns: later(names),
  chatTemplate: later(word),
  format: later({
    wanted: `one of ${[...SHARD_FORMATS.keys()].join(", ")}`,
    holds: (value) => SHARD_FORMATS.has(value as string),
  }),
  filters: later({
    wanted: `a list of filters, such as ["gopher_quality:min_words=20"]`,
    holds: (value) => isListOf(value, isText),
  }),
  steps: later({
    wanted: "a list of functions",
    holds: (value) => Array.isArray(value) && value.every((step) => typeof step === "function"),
  }),
  nearDedupe: later(flag),
  nearDedupeThreshold: later({
    wanted: "a number from 0.3 to 0.99",
    holds: (value) => typeof value === "number" && value >= 0.3 && value <= 0.99,
  }),
  decontaminate: later({ wanted: "a list of files, globs or folders", holds: (value) => isListOf(value, isText) }),
  decontaminateNgram: later({
    wanted: `a whole number from 3 to ${LONGEST_RUN}`,
    holds: (value) => isWhole(value, 3, LONGEST_RUN),
  }),
  inputSpaceId: whole(0),
  targetSpaceId: whole(0),
};

export const VOCABULARY_RULES: Record<keyof VocabularySettings, Rule> = {
  tokenizer: later({ ...word, wanted: "a path, or a model's name on the Hub" }),
  addEos: later(flag),
  eosToken: later(word),
  splitSpecialTokens: later(flag),
  specialTokens: later(names),
  vocabType: {
    wanted: "VocabType.SUBWORD, VocabType.CHARACTER, VocabType.TOKEN, VocabType.BPE or VocabType.NONE",
    holds(value) {
      if (value === VocabType.NONE) return true;
      // A kind that has a file, and cannot build it, is not chosen by its type.
      const kind = TOKENIZER_KINDS.get(value as string);
      return kind !== undefined && (kind.training !== undefined || kind.recognizes === undefined);
    },
  },
  approxVocabSize: whole(1),
  exactVocabSize: flag,
  vocabFilename: {
    wanted: `a file's name, with no folder and none of <>:"|?*`,
    holds: (value) =>
      isText(value) &&
      withoutForbidden(value) === value &&
      /^(?!\.\.?$)[^\\/\0]+$/.test(value) &&
      !/\.manifest\.json$|-\d{5}-of-\d{5}$/.test(value),
  },
  oovToken: optional({ wanted: "a word with no white space", holds: (value) => isText(value) && /^\S+$/.test(value) }),
  additionalReservedTokens: names,
  maxSamplesForVocab: optional(whole(1)),
  maxVocabTokens: optional(whole(1)),
  maxSubtokenLength: whole(2),
};

/** The settings that shape a sample's fields. Not every kind of problem has them all. */
export const FIELD_RULES: Record<"inputsPrefix" | "targetsPrefix" | "ntasks" | keyof ClassSettings, Rule> = {
  inputsPrefix: text,
  targetsPrefix: text,
  numClasses: optional(whole(1)),
  classLabels: optional(names),
  ntasks: optional(whole(1)),
};

const method: Rule = { wanted: "a method", holds: (value) => typeof value === "function" };

export const PORTED_RULES: Record<keyof PortedMembers, Rule> = {
  featureEncoders: later(method),
  getOrCreateVocab: later(method),
  exampleReadingSpec: later(method),
  preprocessExample: later(method),
  datasetFilename: later(method),
  hasInputs: later(flag),
};

export function readSettings<Settings>(
  problem: { name: string },
  rules: Record<keyof Settings, Rule>,
  overrides: object,
): Settings {
  const named = namedMembers(problem);
  const entries = Object.entries<Rule>(rules).map(([name, { wanted, holds, isLater }]) => {
    const isRead = !isLater || named.includes(name);
    const value: unknown =
      Reflect.get(overrides, name) ?? (isRead ? Reflect.get(problem, name) : undefined) ?? undefined;
    if (holds(value)) return [name, value];
    const found = typeof value === "function" ? "a method. Make it a field or a getter" : showValue(value);
    throw new ProblemError(`Problem ${problem.name}: ${name} must be ${wanted}, not ${found}.`);
  });
  return Object.fromEntries(entries) as Settings;
}

/** Every member that a problem may override. */
export const OVERRIDABLE: readonly string[] = [
  ...[PROBLEM_RULES, VOCABULARY_RULES, FIELD_RULES, PORTED_RULES].flatMap(Object.keys),
  "useVocabFromOtherProblem",
  "generateSamples",
  "generateEncodedSamples",
  "generateTextForVocab",
  "loadVocab",
  "sourceVersion",
];

/** The members that count only in a class that names them in `overrides`. */
export const LATER_MEMBERS: readonly string[] = Object.entries({
  ...PROBLEM_RULES,
  ...VOCABULARY_RULES,
  ...PORTED_RULES,
}).flatMap(([name, { isLater }]) => (isLater ? name : []));
