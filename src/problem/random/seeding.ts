// Which stream of random numbers a call of a problem's method gets.
import { DatasetSplit } from "../../manifest/constants.js";
import { PythonRandom } from "../../support/python-random.js";
import type { SeededContext } from "../context.js";
import { NumpyRandom } from "./numpy-random.js";
import { Random } from "./random.js";

export type Generators = Pick<SeededContext, "randomSeed" | "random" | "numpyRandom">;

const SPLITS: readonly DatasetSplit[] = [DatasetSplit.TRAIN, DatasetSplit.EVAL, DatasetSplit.TEST];

/** `part` counts from 0. Tensor2Tensor seeds both generators with the seed itself, and then makes the train split. */
export function seededGenerators(randomSeed: bigint, split: DatasetSplit, part?: number): Generators {
  const isFirstCall = split === DatasetSplit.TRAIN && part === undefined;
  const fitsNumpy = randomSeed === BigInt.asUintN(32, randomSeed);
  // The key's 32-bit words are: two of the seed, the part, the split, and the library.
  const stream = (library: bigint): PythonRandom => {
    const words = (library << 64n) | (BigInt(SPLITS.indexOf(split)) << 32n) | BigInt((part ?? -1) + 1);
    return PythonRandom.seeded((words << 64n) | BigInt.asUintN(64, randomSeed));
  };
  return {
    randomSeed,
    random: new Random(() => (isFirstCall ? PythonRandom.seeded(randomSeed) : stream(1n))),
    numpyRandom: new NumpyRandom(() =>
      isFirstCall && fitsNumpy ? PythonRandom.fromWord(Number(randomSeed)) : stream(2n),
    ),
  };
}
