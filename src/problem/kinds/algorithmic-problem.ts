// Problems whose samples are made up, as lists of symbols. Symbol 7 is the word "7" of a vocabulary of words, and so has
// the id 9. That makes them text problems to the formats, the readers and the models.
//
//   @registerProblem
//   class Doubling extends AlgorithmicProblem {
//     readonly numSymbols = 10;
//     *generator({ numCases, random }: AlgorithmicContext) {
//       for (let made = 0; made < numCases; made++) {
//         const symbol = random.randrange(10);
//         yield { inputs: [symbol], targets: [symbol, symbol] };
//       }
//     }
//   }
import { EOS_ID, RESERVED_TOKENS } from "../../../encoders/core/text-encoder.js";
import { TokenTextEncoder } from "../../../encoders/t2t/token-text-encoder.js";
import { DatasetSplit, SpaceID, VocabType } from "../../manifest/constants.js";
import { showValue } from "../../support/format.js";
import type { SeededContext } from "../context.js";
import { ProblemError, SampleError, type SamplePlace } from "../errors.js";
import { fieldValue } from "../fields.js";
import { seededGenerators, type Generators } from "../random/seeding.js";
import type { SplitShards } from "./problem.js";
import { Text2TextProblem, type Text2TextSample } from "./text-kinds.js";
import { wholeSetting } from "./whole-settings.js";

/** What the `generator` of an `AlgorithmicProblem` yields. A symbol is a whole number from 0 up to `numSymbols`. */
export interface AlgorithmicCase {
  /** The symbols that a model is given. */
  inputs: ArrayLike<number>;
  /** The symbols that it learns to write. */
  targets: ArrayLike<number>;
}

/** What the `generator` of an `AlgorithmicProblem` is given. */
export interface AlgorithmicContext<Part = unknown> extends SeededContext<Part> {
  /** The problem's `numSymbols`. */
  numSymbols: number;
  /** `trainLength` for the train split, else `devLength`. */
  maxLength: number;
  /** `trainSize` for the train split, else `devSize`. */
  numCases: number;
}

export interface AlgorithmicProblem {
  /** Further symbols, which follow those that the generator draws from, such as a separator. Default: 0. */
  readonly extraSymbols: number;
  /** The generator's `maxLength` for the train split. Default: 40. */
  readonly trainLength: number;
  /** Its `maxLength` for the other splits. Default: 400. */
  readonly devLength: number;
  /** Its `numCases` for the train split. Default: 100,000. */
  readonly trainSize: number;
  /** Its `numCases` for the other splits. Default: 10,000. */
  readonly devSize: number;
  /** The number of train shards, unless `datasetSplits` is set. Default: 10. */
  readonly numShards: number;
}

const LEAST_VALUES = {
  numSymbols: 1,
  extraSymbols: 0,
  trainLength: 1,
  devLength: 1,
  trainSize: 0,
  devSize: 0,
  numShards: 1,
};

/** The generators as a problem's whole train split left them, until its eval split takes them. */
const afterTraining = new WeakMap<AlgorithmicProblem, Generators>();

/** Lists of symbols in, lists of symbols out, made up from the run's seed: copying, reversing, arithmetic. */
export abstract class AlgorithmicProblem extends Text2TextProblem {
  /** How many symbols there are. */
  abstract readonly numSymbols: number;

  /** Yields `context.numCases` cases. It must draw its numbers from `context.random` or `context.numpyRandom`. */
  abstract generator(context: AlgorithmicContext): Iterable<AlgorithmicCase>;

  /** The symbols, as words. */
  override loadVocab(): TokenTextEncoder {
    return new TokenTextEncoder(Array.from({ length: symbolCount(this) }, (_, symbol) => String(symbol)));
  }

  /** The cases as text, such as "1 0 1". As in Tensor2Tensor, the eval split draws on from where the train split ends. */
  override *generateSamples(given: SeededContext): Iterable<Text2TextSample> {
    const { split, part } = given;
    const context =
      split === DatasetSplit.EVAL && part === undefined ? { ...given, ...pastTraining(this, given) } : given;
    const count = symbolCount(this);
    const place = { problem: this.name, split, sample: 0 };
    for (const made of casesOf(this, context)) {
      place.sample++;
      yield toSample(made, count, place);
    }
    const { randomSeed, random, numpyRandom } = context;
    if (split === DatasetSplit.TRAIN && part === undefined)
      afterTraining.set(this, { randomSeed, random, numpyRandom });
  }
}

function setting(problem: AlgorithmicProblem, name: keyof typeof LEAST_VALUES): number {
  return wholeSetting(problem, name, LEAST_VALUES[name]);
}

function symbolCount(problem: AlgorithmicProblem): number {
  return setting(problem, "numSymbols") + setting(problem, "extraSymbols");
}

function casesOf(problem: AlgorithmicProblem, context: SeededContext): Iterable<AlgorithmicCase> {
  if (typeof problem.generator !== "function")
    throw new ProblemError(`Problem ${problem.name} needs a generator method.`);
  const isTrain = context.split === DatasetSplit.TRAIN;
  return problem.generator({
    ...context,
    numSymbols: setting(problem, "numSymbols"),
    maxLength: setting(problem, isTrain ? "trainLength" : "devLength"),
    numCases: setting(problem, isTrain ? "trainSize" : "devSize"),
  });
}

/** If the train split was cut short, as by --max_cases, it is drawn again, so that the eval split stays the same. */
function pastTraining(problem: AlgorithmicProblem, context: SeededContext): Generators {
  const kept = afterTraining.get(problem);
  afterTraining.delete(problem);
  if (kept?.randomSeed === context.randomSeed) return kept;
  const generators = seededGenerators(context.randomSeed, DatasetSplit.TRAIN);
  const cases = casesOf(problem, { ...context, ...generators, split: DatasetSplit.TRAIN, dropped() {} });
  const iterator = cases[Symbol.iterator]();
  while (!iterator.next().done);
  return generators;
}

function toSample(made: AlgorithmicCase, count: number, place: SamplePlace): Text2TextSample {
  const symbolsOf = (key: string): number[] => checkedSymbols(made, key, count, place);
  const texts = { inputs: symbolsOf("inputs").join(" "), targets: symbolsOf("targets").join(" ") };
  // Tensor2Tensor makes ids of any further list too.
  const further = Object.keys(made)
    .filter((key) => !Object.hasOwn(texts, key))
    .map((key) => [key, [...symbolsOf(key).map((symbol) => symbol + RESERVED_TOKENS.length), EOS_ID]] as const);
  return { ...texts, ...Object.fromEntries(further) };
}

function checkedSymbols(made: AlgorithmicCase, key: string, count: number, place: SamplePlace): number[] {
  const value = fieldValue(made, key, place);
  if (!Array.isArray(value) && !ArrayBuffer.isView(value))
    throw new SampleError({ ...place }, key, `it must be a list of symbols, not ${showValue(value)}.`);
  const symbols = Array.from(value as ArrayLike<number>);
  const stray = symbols.findIndex((symbol) => !Number.isInteger(symbol) || symbol < 0 || symbol >= count);
  if (stray < 0) return symbols;
  const advice = symbols[stray] >= count ? " Raise numSymbols, or set extraSymbols for a separator." : "";
  const problem = `${showValue(symbols[stray])} is no symbol. Symbols are the whole numbers from 0 to ${count - 1}.`;
  throw new SampleError({ ...place }, key, problem + advice);
}

Object.assign(AlgorithmicProblem.prototype, {
  extraSymbols: 0,
  trainLength: 40,
  devLength: 400,
  trainSize: 100_000,
  devSize: 10_000,
  numShards: 10,
  vocabType: VocabType.TOKEN,
  isGeneratePerSplit: true,
  alreadyShuffled: true,
  inputSpaceId: SpaceID.DIGIT_0,
  targetSpaceId: SpaceID.DIGIT_1,
});
Object.defineProperty(AlgorithmicProblem.prototype, "datasetSplits", {
  get(this: AlgorithmicProblem): SplitShards[] {
    return [
      { split: DatasetSplit.TRAIN, shards: setting(this, "numShards") },
      { split: DatasetSplit.EVAL, shards: 1 },
    ];
  },
  // For compilers that turn a field into an assignment.
  set(this: object, value: SplitShards[]): void {
    Object.defineProperty(this, "datasetSplits", { value, writable: true, enumerable: true, configurable: true });
  },
});
