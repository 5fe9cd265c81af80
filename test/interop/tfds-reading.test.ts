// Folders that TensorFlow Datasets prepared, read by us.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { UsageError } from "t2t-ts";
import { builderFromDirectory, evenSplits, load } from "t2t-ts/datasets";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { reportPage } from "../../src/cli/tools/report/page.js";
import { readableExample, textRows } from "../../src/dataset/open/connector-views.js";
import { decodedJson } from "../../src/dataset/open/feature-views.js";
import { openDataset } from "../../src/dataset/open/open.js";
import { measureDataset } from "../../src/dataset/inspect/statistics.js";
import { t2t } from "../run.js";
import { FEATURE_CASES, distance, forPython, plain } from "./features.cases.js";
import { python } from "./python.js";

const name = fc.constantFrom("train", "test", "extra-2");
const sliceOf = (bound, unit) =>
  fc
    .tuple(name, fc.option(bound), fc.option(bound))
    // TFDS makes nonsense of a slice that runs backwards, which we refuse.
    .filter(([, from, to]) => from === null || to === null || ((from >= 0 ? to > 0 : to < 0) && from <= to))
    .map(([split, ...bounds]) => `${split}[${bounds.map((each) => (each === null ? "" : each + unit)).join(":")}]`);
const term = fc.oneof(
  name,
  sliceOf(fc.integer({ min: -300, max: 300 }), ""),
  sliceOf(fc.integer({ min: -102, max: 102 }), "%"),
  sliceOf(
    fc
      .integer({ min: -1000, max: 1000 })
      .map((tenths) => tenths / 10)
      .filter((each) => each >= 0 || each < -1),
    "%",
  ),
  sliceOf(fc.integer({ min: -20, max: 22 }), "shard"),
  fc.tuple(name, fc.integer({ min: -20, max: 21 })).map(([split, shard]) => `${split}[${shard}shard]`),
);
const sum = fc.array(term, { minLength: 1, maxLength: 3 }).map((terms) => terms.join(" + "));
const evenPart = (whole) =>
  fc
    .tuple(whole, fc.integer({ min: 1, max: 9 }), fc.nat(), fc.boolean())
    .map(([split, count, index, dropRemainder]) => evenSplits(split, count, { dropRemainder })[index % count]);
const instruction = fc.record({
  name,
  from: fc.integer({ min: 0, max: 50 }),
  to: fc.integer({ min: 50, max: 100 }),
  unit: fc.constant("%"),
  rounding: fc.constantFrom("closest", "pct1_dropremainder"),
});
const SLICES = [
  ...["all", "all+test", "all[:5]", "train[:]", "train[]", "train[5]", "train[5%]", "train[1:2:3]", "train[1_0:2_0]"],
  ...["test[1%:3]", "test[1:3%]", "train[:0shard]", "train[:-0]", "train[1.5:]", "train+", "nothing", "train[:640]"],
  ...fc.sample(fc.oneof(term, sum, evenPart(sum), evenPart(evenPart(term)), instruction), { numRuns: 1500, seed: 6 }),
];
const ORDERS = [
  "train",
  "test",
  "all",
  "train[5:-70]",
  "test+train[16:]",
  "train[:48]+train[40:]+extra-2",
  evenSplits("all", 2)[1],
];

const dataDir = mkdtempSync(join(tmpdir(), "t2t-test-"));
let tfds;
beforeAll(async () => {
  const connectors = FEATURE_CASES.map(({ name, python, examples }) => ({
    name,
    python,
    examples: forPython(examples),
  }));
  const output = await python("tfds-reading.py", [], { dataDir, connectors, slices: SLICES, orders: ORDERS });
  tfds = JSON.parse(output.trimEnd().split("\n").at(-1)!);
});
afterAll(() => rmSync(dataDir, { recursive: true, force: true }));

const many = () => builderFromDirectory<{ n: number }>(join(dataDir, "many", "second", "1.2.0"));
const numbersOf = (dataset) => dataset.map(({ n }) => n).toArray();

describe.each(FEATURE_CASES)("$name", ({ name, tolerance }) => {
  test("we read the same values in the same order", async () => {
    const values = plain(await (await load(name, { dataDir, split: "train" })).toArray());
    if (tolerance) expect(distance(values, tfds.connectors[name])).toBeLessThanOrEqual(tolerance);
    else expect(values).toEqual(tfds.connectors[name]);
  });

  test("the tools show it", () => {
    const dataset = openDataset(dataDir, name);
    const { connector } = dataset;
    const statistics = measureDataset(dataset);
    for (const record of statistics.splits[0].firstExamples) {
      const example = connector.fromExample(record);
      expect(textRows(connector, example)).toHaveLength(connector.leaves().length);
      expect(Object.keys(JSON.parse(decodedJson(readableExample(connector, example))))).toEqual(Object.keys(example));
    }
    expect(reportPage(dataset, statistics)).toContain("<dl>");
  });
});

test("slices hold the same examples, and the same ones are refused", async () => {
  const builder = many();
  const differing = [];
  for (const [at, split] of SLICES.entries()) {
    let ours = null;
    try {
      ours = await numbersOf(builder.asDataset({ split, cycleLength: 1 }));
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
    }
    if (String(ours) !== String(tfds.slices[at]))
      differing.push(`${JSON.stringify(split)}: ${ours?.length}, not ${tfds.slices[at]?.length}`);
  }
  expect(differing).toEqual([]);
  expect(tfds.slices.filter(Boolean).length).toBeGreaterThan(1000);
});

test("shards are interleaved in the same order", async () => {
  expect(await Promise.all(many().asDataset({ split: ORDERS }).map(numbersOf))).toEqual(tfds.orders);
  expect(await numbersOf(many().asDataset({ split: "train[7:]+test", cycleLength: 3, blockLength: 4 }))).toEqual(
    tfds.narrow,
  );
  expect(await numbersOf(await load("ordered", { dataDir, split: "train" }))).toEqual(tfds.ordered);
});

test("the default config, its info, and a padded batch of nested supervised keys", async () => {
  const options = { dataDir, split: "train", asSupervised: true, batchSize: 40, withInfo: true } as const;
  const [batches, info] = await load("many:1.*.*", options);
  expect(info).toMatchObject({ name: "many", config: "second", version: "1.2.0" });
  expect(Object.fromEntries(Object.values(info.splits).map((split) => [split.name, split.shardLengths]))).toEqual(
    tfds.shardLengths,
  );
  expect(plain(await batches.take(1).toArray())).toEqual([tfds.batch]);
});

test("verify passes every folder", async () => {
  const { stdout } = await t2t(["verify", `--data_dir=${dataDir}`, "--json"]);
  const verdicts = stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(verdicts).toHaveLength(FEATURE_CASES.length + 4);
  expect(verdicts.filter(({ ok }) => !ok)).toEqual([]);
});
