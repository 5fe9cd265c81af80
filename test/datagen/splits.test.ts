import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { runJob, splitsOf } from "./jobs.js";

const THREE = { datasetSplits: splitsOf({ train: 2, eval: 1, test: 1 }), evalFraction: 0.1, testFraction: 0.2 };
const numbers = (count: number, from = 0) => Array.from({ length: count }, (_, at) => ({ targets: `n${from + at}` }));

function textsBySplit({ shards, dataset }, feature = "targets") {
  const decode = (record) => dataset.vocabulary.tokenizer.decode(record[feature], { stripExtraneous: true });
  return Object.fromEntries(Object.entries(shards).map(([split, records]) => [split, records.flat().map(decode)]));
}

test("the shares are exact, no sample is lost, and the parts that samples come in do not matter", () =>
  fc.assert(
    fc.asyncProperty(fc.integer({ min: 10, max: 300 }), fc.integer({ min: 7, max: 60 }), async (count, partSize) => {
      const settings = { ...THREE, vocabType: "character" };
      const whole = textsBySplit(await runJob("Text2SelfProblem", numbers(count), settings));
      expect([whole.eval.length, whole.test.length]).toEqual([Math.round(count * 0.1), Math.round(count * 0.2)]);
      expect(Object.values(whole).flat().sort()).toEqual(
        numbers(count)
          .map(({ targets }) => targets)
          .sort(),
      );

      // Long samples, so that there are many chunks.
      const padding = " ".repeat(Math.ceil(2 ** 21 / partSize));
      const padded = numbers(Math.min(count, 3 * partSize)).map(({ targets }) => ({ targets: targets + padding }));
      const short = numbers(padded.length);
      const words = {
        ...THREE,
        vocabType: "tokens",
        oovToken: "<UNK>",
        generateTextForVocab: () => short.map(({ targets }) => targets),
      };
      const [inChunks, inOne] = [
        await runJob("Text2SelfProblem", padded, words),
        await runJob("Text2SelfProblem", short, words),
      ];
      expect(inChunks.shards).toEqual(inOne.shards);
    }),
    { numRuns: 3 },
  ));

test("the vocabulary sees held-out text with evalFraction alone, and not with a newer setting", async () => {
  const words = { vocabType: "tokens", oovToken: "<UNK>" };
  const wordsIn = async (settings, samples = numbers(50)) => {
    const { dataDir, manifest } = await runJob("Text2SelfProblem", samples, { ...words, ...settings });
    return readFileSync(join(dataDir, manifest.vocabulary.file), "utf8").match(/^n\d+$/gm).length;
  };
  const two = { datasetSplits: splitsOf({ train: 1, eval: 1 }), evalFraction: 0.1 };
  expect(await wordsIn(two)).toBe(50);
  expect(await wordsIn(THREE)).toBe(35);
  expect(await wordsIn({ ...THREE, maxSamplesForVocab: 20 })).toBe(20);
  const perSplit = { ...THREE, testFraction: undefined, isGeneratePerSplit: true };
  expect(await wordsIn(perSplit, ({ split }) => (split === "train" ? numbers(50) : numbers(9, 50)))).toBe(45);

  const job = await runJob("Text2SelfProblem", numbers(50), { ...words, ...THREE });
  expect(new Set(textsBySplit(job).test)).toEqual(new Set(["<UNK>"]));
  expect(textsBySplit(job).train).not.toContain("<UNK>");
});

test("splitBy keeps a group together, and adding samples moves none", async () => {
  const rows = (count, from) => numbers(count, from).map((row, at) => ({ ...row, user: (from + at) % 200 }));
  const settings = { ...THREE, vocabType: "character", splitBy: "user" };
  const splits = textsBySplit(await runJob("Text2SelfProblem", rows(1000, 0), settings));
  const users = Object.values(splits).map((texts) => new Set(texts.map((text) => Number(text.slice(1)) % 200)).size);
  expect(users[0] + users[1] + users[2]).toBe(200);
  expect([Math.abs(users[1] - 20) < 13, Math.abs(users[2] - 40) < 17]).toEqual([true, true]);

  const byText = { ...settings, splitBy: "targets" };
  const before = textsBySplit(await runJob("Text2SelfProblem", numbers(300, 1), byText));
  const after = textsBySplit(await runJob("Text2SelfProblem", numbers(301), byText));
  for (const split of Object.keys(before)) expect(after[split].filter((text) => text !== "n0")).toEqual(before[split]);
});

test("stratify holds out the same share of each class", async () => {
  const labelOf = (at: number) => (at % 20 === 3 ? "rare" : at < 500 ? "early" : "late");
  const samples = numbers(1000).map(({ targets }, at) => ({ inputs: targets, label: labelOf(at) }));
  const settings = { ...THREE, vocabType: "character", stratify: true, classLabels: ["rare", "early", "late"] };
  const { shards } = await runJob("Text2ClassProblem", samples, settings);
  const counts = (split) =>
    [0, 1, 2].map((label) => shards[split].flat().filter(({ targets }) => targets[0] === label).length);
  expect([counts("eval"), counts("test")]).toEqual([
    [5, 48, 47],
    [10, 95, 95],
  ]);
});
