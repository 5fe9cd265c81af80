import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Enwik8 } from "t2t-ts";
import { expect, test } from "vitest";
import { tarGz, zip } from "../archives.js";
import { writeFiles } from "../scratch.js";
import { workspace } from "./catalogue.js";

const REVIEWS: [string, string][] = [
  ["aclImdb/README", "About"],
  ["aclImdb/test/neg/0_1.txt", "Dull"],
  ["aclImdb/train/urls_pos.txt", "http://example.org/"],
  ["aclImdb/train/pos/0_9.txt", " Superb<br />twice\u0085"],
  ["aclImdb/train/pos/._0_9.txt", "litter"],
  ["aclImdb/train/pos/1_8.txt", "Très bon"],
  ["aclImdb/train/neg/0_2.txt", "Awful"],
  ["aclImdb/train/unsup/0_0.txt", "Unlabelled"],
];

test.each(["sentiment_imdb", "sentiment_imdb_characters"])("%s takes the labelled reviews", async (name) => {
  const { texts, manifest } = await workspace({ "aclImdb_v1.tar.gz": tarGz(REVIEWS) }).generate(name);
  expect(texts("train")).toEqual(["Awful | neg", "Superb<br />twice | pos", "Très bon | pos"]);
  expect(texts("eval")).toEqual(["Dull | neg"]);
  expect(manifest.vocabulary!.type).toBe(name.endsWith("characters") ? "character" : "subwords");
  const repacked = await workspace({ "aclImdb_labelled.tar.gz": tarGz([...REVIEWS].reverse()) }).generate(name);
  expect(repacked.manifest.splits).toEqual(manifest.splits);
});

test("sentiment_imdb refuses an archive of something else", async () => {
  const { generate } = workspace({ "aclImdb_v1.tar.gz": tarGz({ "a.txt": "a" }) });
  await expect(generate("sentiment_imdb")).rejects.toThrow(/aclImdb_v1.tar.gz: it has no reviews/);
});

test("languagemodel_ptb10k keeps ids 0 and 1 free of words", async () => {
  const archive = tarGz({
    "./simple-examples/data/ptb.train.txt": " the cat saw the <unk> \n the end \n",
    "./simple-examples/data/ptb.valid.txt": " the dog \n",
    "./simple-examples/data/ptb.test.txt": " cat \n",
    "./simple-examples/data/ptb.char.train.txt": "t h e\n",
  });
  const { texts, ids } = await workspace({ "simple-examples.tgz": archive }).generate("languagemodel_ptb10k");
  expect(texts("train")).toEqual(["the cat saw the <unk>", "the end"]);
  expect(ids("eval")).toEqual([{ targets: [3, 2, 1] }]);
  expect(texts("test")).toEqual(["cat"]);
});

test("languagemodel_wikitext103 orders its words by count, and counts empty lines", async () => {
  const archive = zip({
    "wikitext-103/wiki.train.tokens": " \n = Tea = \n \n Tea is <unk> = \n",
    "wikitext-103/wiki.valid.tokens": " is Tea <unk> = \n",
    "wikitext-103/wiki.test.tokens": " Tea \n \n",
  });
  const { generate } = workspace({ "wikitext-103-v1.zip": archive });
  const { texts, ids, manifest } = await generate("languagemodel_wikitext103");
  expect(texts("train")).toEqual(["= Tea =", "Tea is <unk> ="]);
  expect(ids("eval")).toEqual([{ targets: [5, 3, 4, 2, 1] }]);
  expect(texts("test")).toEqual(["Tea"]);
  expect(manifest.dropped).toEqual({ "empty line": 3 });
});

test("enwik8 is cut by bytes, 90 to 5 to 5, into windows that overlap in training", async () => {
  const bytes = Buffer.from(Array.from({ length: 200 }, (_, at) => at + 56));
  const { generate } = workspace({ "enwik8.zip": zip({ enwik8: bytes }) });
  const windows = (examples: Record<string, number[]>[]) =>
    examples.map(({ targets }) => [targets[0] - 58, targets.length]).sort((a, b) => a[0] - b[0]);
  const whole = await generate("enwik8");
  expect(whole.ids("train")).toEqual([{ targets: [...bytes.subarray(0, 180)].map((byte) => byte + 2) }]);
  expect((await generate("enwik8")).generated).toBe(false);

  class Short extends Enwik8 {
    override readonly sequenceLength = 8;
  }
  const { ids } = await generate(Short);
  expect(windows(ids("train"))).toEqual(Array.from({ length: 90 }, (_, n) => [2 * n, Math.min(8, 180 - 2 * n)]));
  expect(windows([...ids("eval"), ...ids("test")]).flat()).toEqual([180, 8, 188, 2, 190, 8, 198, 2]);
});

const WIKI = "Some bytes of Wikipedia. ".repeat(8);
const trainBytes = ({ ids }) => String(Buffer.from(ids("train")[0].targets.map((id: number) => id - 2)));

test("a failed download names the archive, which is then found in --tmp_dir too", async () => {
  const { generate, manualDir, tmpDir } = workspace();
  await expect(generate("enwik8")).rejects.toThrow(`save it as ${join(manualDir, "enwik8.zip")}.`);
  writeFiles(tmpDir, { "enwik8.zip": zip({ enwik8: WIKI }) });
  expect(trainBytes(await generate("enwik8", { manualDir: undefined }))).toBe(WIKI.slice(0, 180));
});

test.each([
  ["the member", WIKI, false],
  ["a zip file", zip({ enwik8: WIKI }), true],
  ["a tar file", tarGz({ enwik8: WIKI }), true],
])("%s may have the member's name, and only misread data of the first release is rebuilt", async (_, file, misread) => {
  const { generate, dataDir } = workspace({ enwik8: file });
  expect(trainBytes(await generate("enwik8"))).toBe(WIKI.slice(0, 180));

  const released = readFileSync(new URL("../fixtures/format-1/catalogue-code.json", import.meta.url), "utf8");
  const path = join(dataDir, "enwik8.manifest.json");
  const manifest = JSON.parse(readFileSync(path, "utf8"));
  manifest.recipe.code = JSON.parse(released).enwik8;
  writeFileSync(path, JSON.stringify(manifest));
  expect((await generate("enwik8")).generated).toBe(misread);
});
