import { join } from "node:path";
import { ChoppedTextProblem, generateData, testProblem } from "t2t-ts";
import { expect, test } from "vitest";
import { END, tinyTokenizer } from "../datagen/tiny-tokenizer.js";
import { readShards, shards } from "../datasets.js";
import { scratch } from "../scratch.js";

const FILES = { a: "abc\r\n", b: "\ufeffBBBBB", c: "de", held: "😀é and more" };

function chopped(settings: object = {}, folder = scratch(FILES)) {
  class Chopped extends ChoppedTextProblem {
    readonly sequenceLength = 4;
    override readonly vocabType = "character";
    override readonly datasetSplits = shards(2, 1);
    trainTextFilepaths = () => ["a", "b", "c"].map((name) => join(folder, name));
    devTextFilepaths = () => [join(folder, "held")];
  }
  return Object.assign(new Chopped(), settings);
}

const textsOf = (examples: Record<string, unknown>[]) => examples.map(({ targets }) => targets).sort();

test("files take turns over the streams, run on into each other, and are padded at the end", async () => {
  const dataDir = scratch();
  await generateData(chopped({ maxDevChars: 2 }), { dataDir, tmpDir: scratch(), workers: 1 });
  const bytesOf = (split: string) =>
    readShards(dataDir, `chopped-${split}`).map(({ targets }) => Buffer.from(targets.map((id) => id && id - 2)));
  expect(bytesOf("train").map(String).sort()).toEqual(["\nde\0", "B\0\0\0", "BBBB", "abc\r"]);
  expect(bytesOf("dev").map(String).sort()).toEqual(["é\0\0", "😀"]);
});

test("remainders can be dropped, and are counted", async () => {
  const problem = chopped({ remainderPolicy: "drop", maxDevChars: 1 });
  const { manifest } = await generateData(problem, { dataDir: scratch(), tmpDir: scratch(), workers: 1 });
  expect(manifest.splits.map(({ examples }) => examples)).toEqual([2, 1]);
  expect(manifest.dropped).toEqual({ "remainder shorter than sequenceLength": 2 });
});

test("a model's tokenizer pads with a token of its own", async () => {
  const dataDir = scratch();
  const settings = { tokenizer: tinyTokenizer() };
  const problem = chopped({ filepathToUnicodeStrings: () => ["a"] });
  const { manifest } = await generateData(problem, { dataDir, tmpDir: scratch(), workers: 1, settings });
  expect(readShards(dataDir, "chopped-dev")).toEqual([{ targets: [97, END, END, END] }]);
  expect(manifest.notices).toEqual([]);
});

test("the vocabulary sees only the first characters of the training files", async () => {
  const settings = { vocabType: "tokens", oovToken: "?", maxCharsForVocab: 7, sequenceLength: 2 };
  expect(textsOf((await testProblem(chopped(settings))).train)).toEqual(["?", "abc ?"]);
});

test("a file that the problem opens itself is still an input", async () => {
  const folder = scratch(FILES);
  const problem = chopped({ filepathToUnicodeStrings: () => ["text"] }, folder);
  const { manifest } = await generateData(problem, { dataDir: scratch(), tmpDir: scratch(), workers: 1 });
  expect(manifest.inputs.map(({ path }) => path).sort()).toEqual(Object.keys(FILES).map((name) => join(folder, name)));
});

test.each([
  [{ sequenceLength: 0 }, "sequenceLength must be a whole number of 1 or more"],
  [{ remainderPolicy: "keep" }, 'remainderPolicy must be "pad" or "drop"'],
  [{ devTextFilepaths: () => [] }, "needs a devTextFilepaths method that returns a list of one or more paths"],
  [{ trainTextFilepaths: () => ["nowhere.txt"] }, "nowhere.txt"],
  [{ filepathToUnicodeStrings: () => "one string" }, "must yield whole strings, or return a list of them"],
  [{ datasetSplits: shards(1, 1, 1) }, "has files only for train and eval"],
])("%j is refused: %s", async (settings, message) => {
  await expect(testProblem(chopped(settings))).rejects.toThrow(message);
});
