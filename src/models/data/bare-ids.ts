// Data that is only ids, with no vocabulary. A model gets a list of words for it, in which the id 7 is the word "7".
import { EOS_ID, RESERVED_TOKENS } from "../../../encoders/core/text-encoder.js";
import { TokenTextEncoder } from "../../../encoders/t2t/token-text-encoder.js";
import { describingProblem } from "../../builder/problem-vocabulary.js";
import { firstRecords } from "../../dataset/open/from-shards.js";
import type { StoredDataset } from "../../dataset/open/stored-dataset.js";
import { withWordVocabulary } from "../../dataset/open/word-vocabulary.js";
import { readExamples } from "../../dataset/read/shards.js";
import { readManifest } from "../../manifest/manifest.js";
import { parseProblemName } from "../../manifest/problem-names.js";
import { AlgorithmicProblem } from "../../problem/kinds/algorithmic-problem.js";
import { namesIn } from "../../storage/files.js";
import { formatCount } from "../../support/format.js";
import { ModelError } from "../errors.js";
import type { IdExample } from "./training-data.js";

/** Each id up to the highest gets a row of weights. */
const HIGHEST_ID = 2 ** 22;

export interface BareIds {
  /** The data, with the list of words as its vocabulary. */
  stored: StoredDataset;
  /** From the stored ids to those of that vocabulary. */
  toModelIds(example: IdExample): IdExample;
  notice: string;
}

/** Whether the data never had a vocabulary, as opposed to one that cannot be found. */
function needsNoVocabulary(stored: StoredDataset): boolean {
  const { name, folder, vocabulary, tfds } = stored;
  if (vocabulary || stored.featureVocabularies || stored.connector) return false;
  const manifest = readManifest(folder, tfds?.name ?? parseProblemName(name).base);
  if (manifest) return manifest.vocabulary === undefined;
  return !describingProblem(stored) && !namesIn(folder).some((file) => file.startsWith("vocab."));
}

/** The features that are sequences of ids. Empty if a model cannot learn from the data. */
function sequencesOf(stored: StoredDataset): string[] {
  const records = firstRecords(stored).flatMap((record) => stored.unpack(record));
  const sides = ["inputs", "targets"].filter((side) => records.some((record) => record[side]));
  const areIds = records.every((record) => sides.every((side) => record[side]?.kind === "int64"));
  if (!areIds || !sides.includes("targets")) return [];
  return sides.filter((side) => stored.features.get(side)?.kind !== "class");
}

/** `isFramed` says that every sequence ends with Tensor2Tensor's end id, and has no other reserved id. */
function survey(stored: StoredDataset, sides: string[]): { highest: number; isFramed: boolean } {
  let highest = 0;
  let isFramed = true;
  for (const split of stored.splits) {
    for (const example of readExamples(stored, split)) {
      for (const side of sides) {
        const ids = (example[side]?.values ?? []) as (number | bigint)[];
        const stray = ids.find((id) => !(id >= 0 && id <= HIGHEST_ID && Number.isInteger(id)));
        if (stray !== undefined) {
          throw new ModelError(
            `${stored.name} has no vocabulary, and its split ${split.name} has ${stray} in its ${side}. ` +
              `A model learns from ids that go from 0 to at most ${formatCount(HIGHEST_ID)}.`,
          );
        }
        for (const id of ids) highest = Math.max(highest, Number(id));
        isFramed &&= ids.at(-1) === EOS_ID && ids.findIndex((id) => id < RESERVED_TOKENS.length) === ids.length - 1;
      }
    }
  }
  return { highest, isFramed };
}

/** Moves the ids past the reserved ones, and ends them, so that 0 and 1 are learned like any other. */
function framed(ids: Int32Array): Int32Array {
  const result = new Int32Array(ids.length + 1).fill(EOS_ID);
  result.set(ids.map((id) => id + RESERVED_TOKENS.length));
  return result;
}

/** Undefined unless `stored` is such data. It reads every split once. */
export function bareIdsOf(stored: StoredDataset): BareIds | undefined {
  const problem = describingProblem(stored);
  if (problem instanceof AlgorithmicProblem) {
    return {
      stored: withWordVocabulary(stored, problem.loadVocab(), ["inputs", "targets"]),
      toModelIds: (example) => example,
      notice: `The model reads and writes the symbols of ${problem.name} as numbers with spaces between them.`,
    };
  }
  const sides = needsNoVocabulary(stored) ? sequencesOf(stored) : [];
  if (sides.length === 0) return undefined;
  const { highest, isFramed } = survey(stored, sides);
  // A pack has no room for more ids.
  const keepsIds = isFramed || stored.isPacked;
  const lowest = keepsIds ? RESERVED_TOKENS.length : 0;
  const words = Array.from({ length: highest + 1 - lowest }, (_, at) => String(lowest + at));
  const reserved = keepsIds ? " The id 0 is padding, and 1 ends a sequence." : "";
  return {
    stored: withWordVocabulary(stored, new TokenTextEncoder(words), sides),
    toModelIds: (example) =>
      keepsIds ? example : { ...example, ...Object.fromEntries(sides.map((side) => [side, framed(example[side])])) },
    notice:
      `${stored.name} has no vocabulary, so the model reads and writes its ids as numbers with spaces between them, ` +
      `from ${lowest} to ${highest}.${reserved}`,
  };
}
