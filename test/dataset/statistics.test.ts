import fc from "fast-check";
import { expect, test } from "vitest";
import { SubwordTextEncoder } from "../../encoders/t2t/subword/subword-text-encoder.js";
import { subwordKind } from "../../encoders/t2t/subword-kind.js";
import { HashList } from "../../src/dataset/inspect/hash-list.js";
import { openDataset } from "../../src/dataset/open/open.js";
import { measureDataset } from "../../src/dataset/inspect/statistics.js";
import { classes, ids, written } from "./datasets.js";

test("a dataset's figures are those counted by eye", async () => {
  const rows = (...all: [string, string][]) => all.map(([inputs, label]) => ({ inputs, label }));
  const train = rows(["ab", "no"], ["ab", "no"], ["ab", "no"], ["éé", "yes"]);
  const held = rows(["ab", "no"], ["éé", "no"], ["z", "yes"]);
  const problem = Object.assign(classes(train, held, ["no", "yes"]), { vocabType: "character" });
  const { splits, idCounts } = measureDataset(openDataset(await written(problem)));
  expect(splits).toMatchObject([
    { name: "train", examples: 4, duplicates: 2 },
    { name: "eval", examples: 3, duplicates: 0, inTrain: { examples: 1, inputs: 2 } },
  ]);
  expect(splits[0].longest.entries().flat()).toEqual([3, 3, 5, 1]);
  expect([0, 0.75, 0.76].map((share) => splits[0].longest.quantile(share))).toEqual([3, 3, 5]);
  expect([0, 1].map((id) => splits[0].classes.get("targets").countOf(id))).toEqual([3, 1]);
  expect(splits[0].decoded.get("inputs")).toEqual({ characters: 8, ids: 10, examples: 4 });
  expect(idCounts["a".charCodeAt(0) + 2]).toBe(4);
});

test("hashes count duplicates and overlap as sets do", () => {
  const values = fc.array(fc.constantFrom(0, 1, -1, 2 ** 32, 2n ** 62n), { maxLength: 2 });
  const examples = fc.array(fc.tuple(values, values), { maxLength: 60, size: "max" });
  const keysOf = (all) => all.map((example) => example.join("|"));
  const hashed = (all) => {
    const list = new HashList();
    for (const example of all) list.add(example.map((each) => ids(...each)));
    return list;
  };
  fc.assert(
    fc.property(examples, examples, (a, b) => {
      expect(hashed(a).duplicates()).toBe(a.length - new Set(keysOf(a)).size);
      expect(hashed(a).overlapWith(hashed(b))).toBe(keysOf(a).filter((key) => keysOf(b).includes(key)).length);
    }),
  );
});

test("half a million near-equal examples have no false duplicate", () => {
  const list = new HashList();
  for (let n = 0; n < 500_000; n++) list.add([ids(n % 80, Math.floor(n / 80) % 80, Math.floor(n / 6400), 1)]);
  list.add([ids(0, 0, 0, 1)]);
  expect(list.duplicates()).toBe(1);
});

test("the pieces of any text, one for each id, join to the text", async () => {
  const encoder = await SubwordTextEncoder.buildFromText(["a_b \\\\ ab\\1 12; a\\_ u"], { minCount: 1 });
  const unit = fc.constantFrom(..."ab \\_12;u\né😀");
  fc.assert(
    fc.property(fc.string({ unit }), (text) => {
      const pieces = subwordKind.adopting.wrap(encoder).spans(encoder.encode(text));
      expect(pieces).toHaveLength(encoder.encode(text).length);
      expect(pieces.join("")).toBe(text);
    }),
    { numRuns: 1000 },
  );
});
