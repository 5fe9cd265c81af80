// Tensor2Tensor's made-up tasks. They draw their numbers in its order, so a seed gives its examples.
import {
  AlgorithmicProblem,
  ProblemError,
  registerProblem,
  type AlgorithmicCase,
  type AlgorithmicContext,
  type NumpyRandom,
} from "../src/api.js";

function listOf(length: number, draw: () => number): number[] {
  const list: number[] = [];
  while (list.length < length) list.push(draw());
  return list;
}

/** Lists of 1 to `maxLength` symbols, in which all lengths and all symbols are equally likely. */
function* uniformLists({ numSymbols, maxLength, numCases, numpyRandom }: AlgorithmicContext): Iterable<number[]> {
  for (let made = 0; made < numCases; made++)
    yield listOf(numpyRandom.randint(1, maxLength + 1), () => numpyRandom.randint(numSymbols));
}

/** `algorithmic_identity_binary40`: copies bits. */
@registerProblem
export class AlgorithmicIdentityBinary40 extends AlgorithmicProblem {
  override readonly description: string = "Copy up to 40 bits, and up to 400 in the eval split.";
  override readonly numSymbols: number = 2;

  /** Random symbols, and the same again. */
  override *generator(context: AlgorithmicContext): Iterable<AlgorithmicCase> {
    for (const inputs of uniformLists(context)) yield { inputs, targets: inputs };
  }
}

/** `algorithmic_identity_decimal40`: copies digits. */
@registerProblem
export class AlgorithmicIdentityDecimal40 extends AlgorithmicIdentityBinary40 {
  override readonly description: string = "Copy up to 40 digits, and up to 400 in the eval split.";
  override readonly numSymbols: number = 10;
}

/** `algorithmic_identity_vocab95_train20_eval30`: copies short lists of many symbols. */
@registerProblem
export class AlgorithmicIdentityVocab95Train20Eval30 extends AlgorithmicIdentityBinary40 {
  override readonly description: string = "Copy up to 20 of 95 symbols, and up to 30 in the eval split.";
  override readonly numSymbols: number = 95;
  override readonly trainLength: number = 20;
  override readonly devLength: number = 30;
  override readonly trainSize: number = 1_000_000;
}

/** `algorithmic_reverse_binary40`: reverses bits. */
@registerProblem
export class AlgorithmicReverseBinary40 extends AlgorithmicProblem {
  override readonly description: string = "Reverse up to 40 bits, and up to 400 in the eval split.";
  override readonly numSymbols: number = 2;

  /** Random symbols, and the same backwards. */
  override *generator(context: AlgorithmicContext): Iterable<AlgorithmicCase> {
    for (const inputs of uniformLists(context)) yield { inputs, targets: inputs.toReversed() };
  }
}

/** `algorithmic_reverse_decimal40`: reverses digits. */
@registerProblem
export class AlgorithmicReverseDecimal40 extends AlgorithmicReverseBinary40 {
  override readonly description: string = "Reverse up to 40 digits, and up to 400 in the eval split.";
  override readonly numSymbols: number = 10;
}

/** `algorithmic_reverse_binary40_test`: small enough to try a model in seconds. */
@registerProblem
export class AlgorithmicReverseBinary40Test extends AlgorithmicReverseBinary40 {
  override readonly description: string = "Reverse up to 10 bits, with only 1,000 training examples.";
  override readonly trainLength: number = 10;
  override readonly devLength: number = 10;
  override readonly trainSize: number = 1000;
  override readonly devSize: number = 100;
  override readonly numShards: number = 1;
}

/** Draws ranks from 1 to `count`, each with a probability in proportion to rank^-exponent. */
function zipfRanks(count: number, exponent: number, random: NumpyRandom): () => number {
  const upToRank = new Float64Array(count + 1);
  for (let rank = 1; rank <= count; rank++) upToRank[rank] = upToRank[rank - 1] + rank ** -exponent;
  const shares = upToRank.map((weight) => weight / upToRank[count]);
  return () => {
    const drawn = random.random();
    let [low, high] = [0, count];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (shares[middle] < drawn) low = middle + 1;
      else high = middle;
    }
    return low;
  };
}

/** `algorithmic_reverse_nlplike8k`: reverses lists whose symbols are as unevenly spread as words are. */
@registerProblem
export class AlgorithmicReverseNlplike8k extends AlgorithmicProblem {
  override readonly description: string = "Reverse about 35 of 8,000 symbols that follow Zipf's law.";
  override readonly numSymbols: number = 8000;
  /** The symbols are ranks, which start at 1. */
  override readonly extraSymbols: number = 1;
  override readonly trainLength: number = 70;
  override readonly devLength: number = 70;
  /** The higher it is, the more often the commonest symbols come. */
  readonly zipfExponent: number = 1.3;

  /** Lengths are normal around half of `maxLength`. */
  override *generator({ numSymbols, maxLength, numCases, numpyRandom }: AlgorithmicContext): Iterable<AlgorithmicCase> {
    const drawRank = zipfRanks(numSymbols, this.zipfExponent, numpyRandom);
    for (let made = 0; made < numCases; made++) {
      const length = Math.floor(Math.abs(numpyRandom.normal(maxLength / 2, maxLength / 10)) + 1);
      const inputs = listOf(length, drawRank);
      yield { inputs, targets: inputs.toReversed() };
    }
  }
}

/** `algorithmic_reverse_nlplike32k`: the same with more symbols. */
@registerProblem
export class AlgorithmicReverseNlplike32k extends AlgorithmicReverseNlplike8k {
  override readonly description: string = "Reverse about 35 of 32,000 symbols that follow Zipf's law.";
  override readonly numSymbols: number = 32_000;
  override readonly zipfExponent: number = 1.05;
}

/** A number's digits, the lowest first. Only 0 itself has 0 as its highest digit. */
function randomDigits(length: number, base: number, random: NumpyRandom): number[] {
  const lower = listOf(length - 1, () => random.randint(base));
  return [...lower, random.randint(length === 1 ? 0 : 1, base)];
}

function valueOf(digits: number[], base: bigint): bigint {
  return digits.reduceRight((higher, digit) => higher * base + BigInt(digit), 0n);
}

function digitsOf(value: bigint, base: bigint): number[] {
  const digits = [Number(value % base)];
  for (let rest = value / base; rest > 0n; rest /= base) digits.push(Number(rest % base));
  return digits;
}

/** Two numbers with the symbol `base` between them, and what `operation` makes of them. */
function* arithmetic(
  { numSymbols: base, maxLength, numCases, numpyRandom }: AlgorithmicContext,
  operation: (left: bigint, right: bigint) => bigint,
): Iterable<AlgorithmicCase> {
  if (maxLength < 3 || base < 2)
    throw new ProblemError("Arithmetic needs a trainLength and devLength of 3 or more, and numSymbols of 2 or more.");
  const bigBase = BigInt(base);
  for (let made = 0; made < numCases; made++) {
    const leftLength = numpyRandom.randint(1, Math.floor(maxLength / 2) + 1);
    const rightLength = numpyRandom.randint(1, maxLength - leftLength);
    const [left, right] = [leftLength, rightLength].map((length) => randomDigits(length, base, numpyRandom));
    const result = operation(valueOf(left, bigBase), valueOf(right, bigBase));
    yield { inputs: [...left, base, ...right], targets: digitsOf(result, bigBase) };
  }
}

/** `algorithmic_addition_binary40`: adds two binary numbers. */
@registerProblem
export class AlgorithmicAdditionBinary40 extends AlgorithmicProblem {
  override readonly description: string = "Add two binary numbers, written with the lowest bit first.";
  override readonly numSymbols: number = 2;
  /** It stands between the two numbers. */
  override readonly extraSymbols: number = 1;

  /** Two numbers in base `numSymbols`, and their sum. */
  override generator(context: AlgorithmicContext): Iterable<AlgorithmicCase> {
    return arithmetic(context, (left, right) => left + right);
  }
}

/** `algorithmic_addition_decimal40`: adds two decimal numbers. */
@registerProblem
export class AlgorithmicAdditionDecimal40 extends AlgorithmicAdditionBinary40 {
  override readonly description: string = "Add two decimal numbers, written with the lowest digit first.";
  override readonly numSymbols: number = 10;
}

/** `algorithmic_multiplication_binary40`: multiplies two binary numbers. */
@registerProblem
export class AlgorithmicMultiplicationBinary40 extends AlgorithmicProblem {
  override readonly description: string = "Multiply two binary numbers, written with the lowest bit first.";
  override readonly numSymbols: number = 2;
  /** It stands between the two numbers. */
  override readonly extraSymbols: number = 1;

  /** Two numbers in base `numSymbols`, and their product. */
  override generator(context: AlgorithmicContext): Iterable<AlgorithmicCase> {
    return arithmetic(context, (left, right) => left * right);
  }
}

/** `algorithmic_multiplication_decimal40`: multiplies two decimal numbers. */
@registerProblem
export class AlgorithmicMultiplicationDecimal40 extends AlgorithmicMultiplicationBinary40 {
  override readonly description: string = "Multiply two decimal numbers, written with the lowest digit first.";
  override readonly numSymbols: number = 10;
}
