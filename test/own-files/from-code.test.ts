import { join } from "node:path";
import { Text2SelfProblem, generateFromFiles, registerProblem } from "t2t-ts";
import { load } from "t2t-ts/datasets";
import { expect, test } from "vitest";
import { OWN_FILES_FLAGS } from "../../src/cli/datagen/own-files-flags.js";
import { OWN_FILES_OPTION_NAMES } from "../../src/own-files/options.js";
import { datagen } from "../run.js";
import { collect, scratch } from "../scratch.js";
import { PAIRS, lines } from "./helpers.js";

function project() {
  const cwd = scratch({ "pairs.tsv": lines([["en", "de"], ...PAIRS], "\t") });
  return { cwd, options: { from: join(cwd, "pairs.tsv"), dataDir: join(cwd, "data"), tmpDir: join(cwd, "tmp") } };
}

test("generateFromFiles makes what --from makes", async () => {
  const { cwd, options } = project();
  const settings = { approxVocabSize: 100, format: "jsonl", dedupe: true } as const;
  const asked = { ...options, inputsColumn: 1, targetsTemplate: "<{en}>", evalFraction: 0.5, numShards: 2, settings };
  const { manifest } = await generateFromFiles(asked);
  expect(manifest.splits.map(({ examples, shards }) => [examples, shards.length])).toEqual([
    [3, 2],
    [3, 1],
  ]);

  const flags = [`--from=${options.from}`, "--inputs_column=1", "--targets_template=<{en}>", "--eval_fraction=0.5"];
  const more = ["--num_shards=2", "--vocab_size=100", "--format=jsonl", "--dedupe", "--data_dir=data", "--tmp_dir=tmp"];
  expect((await datagen([...flags, ...more], { cwd })).stdout).toContain("up to date");
});

test("it has an option for each flag of --from", () => {
  const inFlags = OWN_FILES_OPTION_NAMES.map((name) => name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`));
  expect(inFlags).toEqual(expect.arrayContaining(Object.keys(OWN_FILES_FLAGS)));
});

test.each([
  [{ from: undefined }, /from must be a path or a list of paths/],
  [{ evalFraction: 10 }, /evalFraction must be a number from 0 up to 1, not 10/],
  [{ targetColumn: "de" }, /no option targetColumn.*targetsColumn/],
  [{ settings: { evalFraction: 0.5 } }, /evalFraction beside from/],
])("it refuses %j", async (wrong, message) => {
  await expect(generateFromFiles({ ...project().options, ...wrong })).rejects.toThrow(message);
});

test("load takes a registered class", async () => {
  class Word extends Text2SelfProblem {
    vocabType = "character";
    datasetSplits = [{ split: "train", shards: 1 }];
    generateSamples() {
      return [{ targets: "a" }];
    }
  }
  const { from: _, ...folders } = project().options;
  await expect(load(Word, folders)).rejects.toThrow(/@registerProblem before Word/);
  const examples = await collect(await load(registerProblem(Word), { ...folders, split: "train", workers: 1 }));
  expect(examples.map(({ targets }) => [...targets.data])).toEqual([[99, 1]]);
});
