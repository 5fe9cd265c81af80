import {
  AlgorithmicProblem,
  Problem,
  generateData,
  getProblem,
  overrides,
  testProblem,
  type AlgorithmicContext,
} from "t2t-ts";
import { load } from "t2t-ts/datasets";
import { expect, test } from "vitest";
import { readShards, shards } from "../datasets.js";
import { collect, scratch } from "../scratch.js";

const small = (name: string, settings = {}) =>
  Object.assign(getProblem(name), { trainSize: 40, devSize: 10, numShards: 2, ...settings });

function yielding(made: object, settings = {}) {
  class Fixed extends AlgorithmicProblem {
    readonly numSymbols = 3;
    *generator() {
      yield made as never;
    }
  }
  return Object.assign(new Fixed(), { numShards: 1, ...settings });
}

test("a symbol's id is two more, and the manifest has the number of ids", async () => {
  const dataDir = scratch();
  const problem = yielding({ inputs: Uint8Array.of(0, 3, 2), targets: [] }, { extraSymbols: 1 });
  const settings = { approxVocabSize: 100 };
  const { manifest } = await generateData(problem, { dataDir, tmpDir: scratch(), workers: 1, settings });
  expect(manifest.notices).toEqual([expect.stringContaining("(--vocab_size) has no effect")]);
  expect(readShards(dataDir, "fixed-train")).toEqual([{ inputs: [2, 5, 4, 1], targets: [1] }]);
  expect(manifest.vocabulary!.size).toBe(6);
});

test.each([
  [{ inputs: [3], targets: [0] }, {}, /sample 1, field "inputs": 3 is no symbol.* from 0 to 2.*extraSymbols/],
  [{ inputs: [0], targets: [0.5] }, {}, /field "targets": 0.5 is no symbol/],
  [{ inputs: "01", targets: [0] }, {}, /must be a list of symbols/],
  [{ inputs: [0] }, {}, /field "targets": it is missing/],
  [{}, { trainSize: 1.5 }, /trainSize must be a whole number of 0 or more, not 1.5/],
  [{}, { numSymbols: undefined }, /numSymbols must be a whole number/],
  [{}, { generator: undefined }, /needs a generator method/],
])("%j with %j is refused", async (made, settings, message) => {
  await expect(testProblem(yielding(made, settings))).rejects.toThrow(message);
});

test.each([
  ["algorithmic_addition_decimal40", 10, (a: bigint, b: bigint) => a + b],
  ["algorithmic_multiplication_binary40", 2, (a: bigint, b: bigint) => a * b],
])("%s is right, also beyond 2^53", async (name, base, operation) => {
  const valueOf = (text: unknown) => BigInt((base === 2 ? "0b" : "") + String(text).split(" ").reverse().join(""));
  const { eval: examples } = await testProblem(small(name));
  expect(examples).toHaveLength(10);
  for (const { inputs, targets } of examples) {
    const [left, right] = String(inputs).split(` ${base} `).map(valueOf);
    expect(valueOf(targets)).toBe(operation(left, right));
  }
});

test("the eval split is the same when the train split is cut short, and the seed changes both", async () => {
  const run = (options: object) => testProblem(small("algorithmic_reverse_decimal40"), options);
  const whole = await run({});
  expect((await run({ maxCases: 15 })).eval).toEqual(whole.eval);
  const other = await run({ randomSeed: -(2n ** 70n) });
  expect(other.train[0]).not.toEqual(whole.train[0]);
  expect(other.eval[0]).not.toEqual(whole.eval[0]);
});

test.each(["parquet", "jsonl", "arrayrecord"] as const)("it is written as %s, and loaded", async (format) => {
  const dataDir = scratch();
  const problem = small("algorithmic_reverse_binary40_test");
  await generateData(problem, { dataDir, tmpDir: scratch(), workers: 1, settings: { format } });
  const examples = await collect(await load(problem.name, { dataDir, split: "train", download: false }));
  expect(examples).toHaveLength(40);
  const symbols = (feature: unknown) => [...(feature as { data: Int32Array }).data.slice(0, -1)];
  for (const { inputs, targets } of examples) expect(symbols(targets)).toEqual(symbols(inputs).reverse());
});

test.each(["parquet", "jsonl"] as const)("a plain Problem that declares its ids is written as %s", async (format) => {
  class Plain extends Problem {
    override readonly datasetSplits = shards(1);
    exampleReadingSpec = () => ({ targets: "int64" }) as const;
    override generateEncodedSamples = () => [{ targets: [5, 1] }];
  }
  overrides("exampleReadingSpec")(Plain);
  expect((await testProblem(Plain, { settings: { format } })).train).toEqual([{ targets: [5, 1] }]);
});

test("a further list of a case is stored as ids if it is declared", async () => {
  const problem = yielding(
    { inputs: [0], targets: [1], hint: [2, 0] },
    { exampleReadingSpec: () => ({ hint: "int64" }) },
  );
  overrides("exampleReadingSpec")(problem.constructor as never);
  expect((await testProblem(problem)).train).toEqual([{ inputs: "0", targets: "1", hint: [4, 2, 1] }]);
});

test.each<[string, (context: AlgorithmicContext) => unknown]>([
  ["Cannot draw from 0 to -1", ({ numpyRandom }) => numpyRandom.randint(0)],
  ["Cannot draw from 0 to 1.5", ({ random }) => random.randrange(2.5)],
  ["Cannot draw from 1 to NaN", ({ random }) => random.randint(1, undefined as never)],
  ["at least one item", ({ random }) => random.choice([])],
  ["must add up to 1", ({ numpyRandom }) => numpyRandom.choice([0, 1], [0.5, 0.4])],
])("a generator refuses: %s", async (message, draw) => {
  await expect(testProblem(yielding({}, { generator: draw }))).rejects.toThrow(message);
});
