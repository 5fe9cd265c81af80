// Whole jobs in each format.
import { appendFileSync, readFileSync, readdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { load } from "t2t-ts/datasets";
import { describe, expect, test } from "vitest";
import { verifyDataset } from "../../src/dataset/inspect/verify.js";
import { Problem } from "../../src/problem/kinds/problem.js";
import {
  QuestionAndContext2TextProblem,
  Text2ClassProblem,
  Text2SelfProblem,
  Text2TextProblem,
} from "../../src/problem/kinds/text-kinds.js";
import { readLines, readParallelText } from "../../src/sources/lines/lines.js";
import { snapshot } from "../datasets.js";
import { generateHere, storedExamples } from "../seams/in-process.js";
import { scratch, writeFiles } from "../scratch.js";
import { sentences } from "../texts.js";

const FORMATS = ["parquet", "jsonl", "megatron", "flat", "arrayrecord"];
const LINES = sentences(30);

function problemOf(Kind, settings: object, samples: () => unknown = () => LINES.map((targets) => ({ targets }))) {
  class Lines extends Kind {
    generateSamples() {
      return samples();
    }
  }
  const datasetSplits = [
    { split: "train", shards: 2 },
    { split: "eval", shards: 1 },
  ];
  return Object.assign(new Lines(), { datasetSplits, vocabType: "character" }, settings);
}

function folders(files = {}) {
  const root = scratch(files);
  return { dataDir: join(root, "data"), tmpDir: join(root, "tmp") };
}

async function loaded(dataDir: string) {
  return (await load("lines", { dataDir, split: "train[1:]", download: false })).toArray();
}

describe.each(FORMATS)("%s", (format) => {
  test("is read as the TFRecords are, and a changed byte stops every reader", async () => {
    const [records, options] = [folders(), folders()];
    await generateHere(problemOf(Text2SelfProblem, {}), records);
    const { dataDir, manifest } = await generateHere(problemOf(Text2SelfProblem, { format }), options);
    expect(storedExamples(options.dataDir, "eval")).toEqual(storedExamples(records.dataDir, "eval"));
    expect(await loaded(options.dataDir)).toEqual(await loaded(records.dataDir));
    expect(verifyDataset(options.dataDir, "lines").faults).toEqual([]);
    expect((await generateHere(problemOf(Text2SelfProblem, { format }), options)).generated).toBe(false);

    const path = join(dataDir, manifest.splits[0].shards[1].file);
    const bytes = readFileSync(path);
    bytes[format === "jsonl" ? 14 : 130] ^= 1;
    writeFileSync(path, bytes);
    expect(verifyDataset(options.dataDir, "lines").faults[0].file).toBe(path);
    expect(() => storedExamples(options.dataDir)).toThrow(path);
    await expect(loaded(options.dataDir)).rejects.toThrow(path);
  });
});

test.each(["parquet", "jsonl"])("masked packs in %s are read as those in TFRecords are", async (format) => {
  const pairs = () => LINES.map((line) => ({ inputs: line.slice(0, 9), targets: line.slice(0, 12).toWellFormed() }));
  const wellFormed = () => pairs().map((pair) => ({ ...pair, inputs: pair.inputs.toWellFormed() }));
  const settings = { decoderOnly: true, packedLength: 128, packing: "best_fit" };
  const [records, options] = [folders(), folders()];
  await generateHere(problemOf(Text2TextProblem, settings, wellFormed), records);
  await generateHere(problemOf(Text2TextProblem, { ...settings, format }, wellFormed), options);
  expect(storedExamples(options.dataDir)).toEqual(storedExamples(records.dataDir));
  expect(await loaded(options.dataDir)).toEqual(await loaded(records.dataDir));
});

test.each([
  [Text2TextProblem, { format: "flat" }, /as flat: .* inputs and targets\. Use --format=parquet, where --decoder_only/],
  [Text2TextProblem, { format: "megatron", decoderOnly: true }, /no place for the loss mask/],
  [Text2ClassProblem, { format: "flat", numClasses: 2 }, /a class target.*--targets_column can name the text alone/],
  [Text2SelfProblem, { format: "flat", keepColumns: ["url"] }, /no place for "url"/],
  [Text2SelfProblem, { format: "megatron", packedLength: 9, packedSpacing: 1 }, /Unset packedSpacing/],
  [Text2SelfProblem, { format: "jsonl", packedLength: 9, packedSpacing: 1 }, /Unset packedSpacing/],
  [Text2TextProblem, { format: "parquet", packedLength: 9 }, /cannot keep the pairs in a pack apart/],
  [QuestionAndContext2TextProblem, { format: "jsonl", keepColumns: ["context_ids"] }, /context_ids of its own/],
  [Problem, { format: "parquet", generateEncodedSamples: () => [] }, /Declare the features in exampleReadingSpec/],
])("a format refuses what it cannot hold, before any reading: %#", async (Kind, settings, message) => {
  const problem = problemOf(Kind, settings, () => expect.unreachable());
  await expect(generateHere(problem, folders())).rejects.toThrow(message);
});

test("a layout refuses a format that it lacks", async () => {
  const problem = problemOf(Text2SelfProblem, { format: "flat" });
  await expect(generateHere(problem, { ...folders(), layout: "t2t" })).rejects.toThrow("Leave out --layout");
  await expect(generateHere(problem, { ...folders(), layout: "tfds" })).rejects.toThrow("arrayrecord, parquet");
});

test("naming the default format outdates nothing", async () => {
  const options = folders();
  await generateHere(problemOf(Text2SelfProblem, {}), options);
  expect((await generateHere(problemOf(Text2SelfProblem, { format: "tfrecord" }), options)).generated).toBe(false);
});

describe("a problem's own features", () => {
  function* generateEncodedSamples() {
    for (let row = 0; row < 6; row++) yield { targets: [5, 1], weight: Float32Array.of(0.5), tags: row ? ["a"] : [] };
  }

  test("are refused by a format that would drop them", async () => {
    const problem = problemOf(Text2SelfProblem, { format: "parquet", generateEncodedSamples });
    await expect(generateHere(problem, folders())).rejects.toThrow(/weight.*has no place for a feature/);
  });

  test.each(["tfrecord", "arrayrecord", "parquet"])("are in features.json, in %s", async (format) => {
    const options = { ...folders(), layout: "tfds" };
    const { dataDir } = await generateHere(problemOf(Text2SelfProblem, { format, generateEncodedSamples }), options);
    expect(featureTypes(dataDir)).toEqual({ targets: "int64", weight: "float32", tags: "string" });
    expect(storedExamples(options.dataDir, "eval").texts[0]).toMatchObject({ weight: [0.5], tags: ["a"] });
  });
});

function featureTypes(folder: string) {
  const { features } = JSON.parse(readFileSync(join(folder, "features.json"), "utf8")).featuresDict;
  return Object.fromEntries(Object.keys(features).map((name) => [name, features[name].tensor.dtype]));
}

test("features.json lists kept columns and the loss mask", async () => {
  const samples = () => LINES.map((text, id) => ({ inputs: text, targets: text, id, url: "u" }));
  const problem = problemOf(Text2TextProblem, { decoderOnly: true, keepColumns: ["id:int64", "url"] }, samples);
  const { dataDir } = await generateHere(problem, { ...folders(), layout: "tfds" });
  expect(featureTypes(dataDir)).toEqual({ targets: "int64", targets_loss_mask: "int64", id: "int64", url: "string" });
  expect(JSON.parse(readFileSync(join(dataDir, "dataset_info.json"), "utf8")).supervisedKeys).toBeUndefined();
});

describe("the user's files in a problem's folder", () => {
  const problem = (settings = {}) => problemOf(Text2SelfProblem, { format: "parquet", ...settings });

  test.each(["README.md", "train-00000-of-00001.parquet", "notes.txt", "pos/1.txt"])(
    "%s is kept, and nothing is read, even with --force",
    async (name) => {
      const options = folders({ [`data/lines/${name}`]: "mine" });
      const unread = problemOf(Text2SelfProblem, { format: "parquet" }, () => expect.unreachable());
      await expect(generateHere(unread, { ...options, force: true })).rejects.toThrow("They are kept, even with");
      expect(readFileSync(join(options.dataDir, "lines", name), "utf8")).toBe("mine");
    },
  );

  test("new data replaces only our files, whatever its format", async () => {
    const options = folders();
    const { dataDir } = await generateHere(problem(), options);
    writeFiles(dataDir, { "notes.txt": "mine" });
    await generateHere(problem({ format: "flat", datasetSplits: [{ split: "train", shards: 1 }] }), options);
    expect(readdirSync(dataDir).sort()).toEqual([
      ...["README.md", "lines.manifest.json", "notes.txt", "tokenizer.json", "tokenizer_config.json"],
      ...["train-00000-of-00001.bin", "train-00000-of-00001.ends"],
    ]);
    writeFiles(dataDir, { "test-00000-of-00001.parquet": "mine" });
    await expect(generateHere(problem(), { ...options, force: true })).rejects.toThrow("test-00000-of-00001.parquet");
  });

  test("an edited dataset card outdates nothing, and is not overwritten", async () => {
    const options = folders();
    const card = join((await generateHere(problem(), options)).dataDir, "README.md");
    appendFileSync(card, "Mine.");
    expect((await generateHere(problem(), options)).generated).toBe(false);
    await expect(generateHere(problem(), { ...options, force: true })).rejects.toThrow("has been edited");
    renameSync(card, `${card}.mine`);
    expect((await generateHere(problem(), options)).generated).toBe(true);
  });

  test("data is not replaced by what is made of it", async () => {
    const options = folders();
    const { dataDir } = await generateHere(problem({ format: "jsonl" }), options);
    const before = snapshot(dataDir);
    const shard = join(dataDir, "train-00000-of-00002.jsonl");
    async function* lazily() {
      for await (const targets of readLines(shard)) yield { targets };
    }
    for (const samples of [() => readParallelText(shard, shard), lazily]) {
      const again = problemOf(Text2SelfProblem, { format: "jsonl" }, samples);
      await expect(generateHere(again, { ...options, force: true })).rejects.toThrow(`is read from ${shard}`);
    }
    expect(snapshot(dataDir)).toEqual(before);
  });
});
