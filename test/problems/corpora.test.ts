// Problems of large corpora, on a few lines in their layouts. test/interop compares them with Tensor2Tensor's.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { generateData, type Manifest } from "t2t-ts";
import { expect, test } from "vitest";
import { tarGz } from "../archives.js";
import { shards } from "../datasets.js";
import { scratch } from "../scratch.js";
import { workspace } from "./catalogue.js";
import { enfrFiles, enzhFiles, enzhOptionalFiles, lm1bFiles, storyName } from "./made-up-files.js";

const FEW_SHARDS = { settings: { datasetSplits: shards(1, 1) } };

test("translate_enfr_wmt32k reads all five corpora, also the one that is compressed inside its archive", async () => {
  const settings = { ...FEW_SHARDS.settings, vocabType: "character" } as const;
  const { texts } = await workspace(enfrFiles(0)).generate("translate_enfr_wmt32k", { settings });
  expect(texts("train").filter((text) => text === "end | end")).toHaveLength(5);
});

test("translate_envi_iwslt32k has tst2013 for a test split", async () => {
  const { generate } = workspace({
    "train-en-vi.tgz": tarGz({ "train.en": "rice\n\n", "train.vi": "cơm\nnước\n" }),
    "tst2013.en": "water",
    "tst2013.vi": "nước",
  });
  const { texts } = await generate("translate_envi_iwslt32k", { settings: { datasetSplits: shards(1, 0, 1) } });
  expect([texts("train"), texts("test")]).toEqual([["rice | cơm"], ["water | nước"]]);
});

test("translate_enzh_wmt32k names the corpora that it lacks, and takes one in when it appears", async () => {
  const folders = { dataDir: scratch(), tmpDir: scratch(), manualDir: scratch(enzhFiles(3)) };
  const generate = () => generateData("translate_enzh_wmt32k", { ...folders, ...FEW_SHARDS, workers: 1 });
  const lacking = ({ notices }: Manifest) => notices.join().match(/(?<=is without )\S+(?=\. )/g);
  const first = await generate();
  expect(lacking(first.manifest)).toEqual(["cwmt.tgz", "UNv1.0.en-zh.tar.gz"]);
  writeFileSync(join(folders.tmpDir, "UNv1.0.en-zh.tar.gz"), enzhOptionalFiles(0)["UNv1.0.en-zh.tar.gz"]);
  const second = await generate();
  expect(lacking(second.manifest)).toEqual(["cwmt.tgz"]);
  expect(second.manifest.splits[0].examples).toBe(first.manifest.splits[0].examples + 1);
});

test("languagemodel_lm1b32k writes UNK for unknown words, and follows a changed list of words", async () => {
  const heldOut = { "news.en.heldout-00000-of-00050": "The  rare\u00a0cat .\n" };
  const { generate, manualDir } = workspace({ ...lm1bFiles(0), ...heldOut, "vocab-2016-09-10.txt": "The\ncat\n.\n" });
  const first = await generate("languagemodel_lm1b32k", FEW_SHARDS);
  expect(first.texts("eval")).toEqual(["The UNK cat ."]);
  expect(first.texts("train").filter(Boolean)).toHaveLength(99);
  writeFileSync(join(manualDir, "vocab-2016-09-10.txt"), "rare\n");
  expect((await generate("languagemodel_lm1b32k", FEW_SHARDS)).texts("eval")).toEqual(["UNK rare UNK UNK"]);
});

const STORIES = {
  "cnn_stories.tgz": tarGz({
    [`cnn/stories/${storyName("a")}`]: "A <summary> tag\n\nIt said “no”\n\n@highlight\n\nOne\n\n@highlight\n\nTwo!",
    [`cnn/stories/${storyName("empty")}`]: "\n\n@highlight\n\nOnly this",
  }),
  "dailymail_stories.tgz": tarGz({ [`dailymail/stories/${storyName("b")}`]: "Mail\r\n@highlight\r\nPost\r\n" }),
  "all_train.txt": "a\nempty\nlost\n",
  "all_val.txt": "b\n",
};

test("summarize_cnn_dailymail32k ends sentences, and counts what it leaves out", async () => {
  const { texts, manifest } = await workspace(STORIES).generate("summarize_cnn_dailymail32k", FEW_SHARDS);
  expect(texts("train")).toEqual(["A <summary> tag. It said “no” | One. Two!"]);
  expect(texts("eval")).toEqual(["Mail. | Post."]);
  expect(manifest.dropped).toEqual({
    "URL with no story in the archives": 1,
    "story with no article or no highlights": 1,
  });
  expect(manifest.inputs.filter(({ path }) => path.endsWith(".story"))).toEqual([]);
});

test("summarize_cnn_dailymail32k says where a missing archive goes, and refuses the wrong one", async () => {
  const { "cnn_stories.tgz": _, ...others } = STORIES;
  const generate = (files: typeof others) => workspace(files).generate("summarize_cnn_dailymail32k", FEW_SHARDS);
  await expect(generate(others)).rejects.toThrow(/save it as .*cnn_stories\.tgz\. That folder/);
  const swapped = { ...others, "cnn_stories.tgz": STORIES["dailymail_stories.tgz"] };
  await expect(generate(swapped)).rejects.toThrow("it has no folder cnn/stories");
});

const squadFile = (answers: string[]) =>
  JSON.stringify({
    data: [
      {
        paragraphs: [
          { context: " In May. ", qas: [{ question: "When? ", answers: answers.map((text) => ({ text })) }] },
        ],
      },
    ],
  });

test("squad takes the first answer, and refuses questions with none", async () => {
  const files = { "train-v1.1.json": squadFile([" May", "In May"]), "dev-v1.1.json": squadFile(["In May"]) };
  const { texts } = await workspace(files).generate("squad", FEW_SHARDS);
  expect(texts("train")).toEqual(["In May. | When? | May"]);
  await expect(workspace({ ...files, "dev-v1.1.json": squadFile([]) }).generate("squad")).rejects.toThrow(
    /dev-v1\.1\.json: it is not in the form of SQuAD 1\.1: the question "When\? " has no answer/,
  );
});
