import {
  appendFileSync,
  readFileSync,
  readdirSync,
  rmSync,
  statSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { SubwordTextEncoder, Text2SelfProblem, generateData, readLines } from "t2t-ts";
import { expect, test } from "vitest";
import { shards, snapshot } from "../datasets.js";
import { scratch, writeFiles } from "../scratch.js";
import { sentences } from "../texts.js";

class Poems extends Text2SelfProblem {
  override readonly approxVocabSize = 150;
  override readonly datasetSplits = shards(3, 1);
  override generateSamples({ tmpDir }) {
    return readLines(join(tmpDir, "poems")).as("targets");
  }
}

const TEXT = `${sentences(100).join("\n")}\n`;
const VOCAB = "vocab.poems.150.subwords";
const SHARD = "poems-train-00001-of-00003";

function project(input: string | Uint8Array = TEXT) {
  const [dataDir, tmpDir] = [scratch(), scratch({ poems: input })];
  const run = (options = {}) => generateData(Poems, { dataDir, tmpDir, workers: 1, ...options });
  return { dataDir, tmpDir, run };
}

test("with nothing changed, nothing is touched, even if the input was saved again or has moved", async () => {
  const { dataDir, tmpDir, run } = project();
  await run();
  const times = () => readdirSync(dataDir).map((name) => statSync(join(dataDir, name)).mtimeMs);
  const before = times();
  writeFiles(tmpDir, { poems: TEXT });
  expect(await run({ workers: 2 })).toMatchObject({ generated: false });
  expect(await run({ tmpDir: scratch({ poems: TEXT }) })).toMatchObject({ generated: false });
  expect(times()).toEqual(before);
  expect(await run({ force: true })).toMatchObject({ generated: true, reasons: ["--force was given"] });
});

test.each([
  ["plain", (text: string) => Buffer.from(text)],
  ["compressed", (text: string) => gzipSync(text, { level: 0 })],
])("a %s input that changes at the same size and time rebuilds, vocabulary included", async (_, save) => {
  const { dataDir, tmpDir, run } = project(save(TEXT));
  const path = join(tmpDir, "poems");
  utimesSync(path, 1000, 1000);
  const before = await run();
  const changed = save(TEXT.replaceAll("k", "q"));
  expect(changed.length).toBe(statSync(path).size);
  writeFileSync(path, changed);
  utimesSync(path, 1000, 1000);
  const after = await run();
  expect(after.reasons).toEqual([`${path} changed`]);
  expect(after.manifest.vocabulary!.sha256).not.toBe(before.manifest.vocabulary!.sha256);
  expect(snapshot(dataDir)).toEqual(snapshot((await project(changed).run()).dataDir));
});

test("a changed seed or setting rebuilds, and leaves no old shard or vocabulary", async () => {
  const { dataDir, run } = project();
  await run();
  expect((await run({ randomSeed: 5 })).reasons).toEqual(["randomSeed changed from 429459 to 5"]);
  const { reasons } = await run({ randomSeed: 5, settings: { datasetSplits: shards(1), approxVocabSize: 99 } });
  expect(reasons).toContain("approxVocabSize changed from 150 to 99");
  expect(readdirSync(dataDir)).toEqual([
    "poems-train-00000-of-00001",
    "poems.manifest.json",
    "vocab.poems.99.subwords",
  ]);
});

test.each([
  [SHARD, (path: string) => rmSync(path), /shard poems-train-00001-of-00003 is missing/],
  [SHARD, (path: string) => truncateSync(path, 100), /shard poems-train-00001-of-00003 has 100 bytes/],
  [
    SHARD,
    (path: string) => writeFileSync(path, readFileSync(path).reverse()),
    /shard poems-train-00001-of-00003 changed/,
  ],
  [VOCAB, (path: string) => rmSync(path), /vocabulary vocab.poems.150.subwords is missing/],
])("damage to %s is mended", async (file, damage, reason) => {
  const { dataDir, run } = project();
  await run();
  const good = snapshot(dataDir);
  await new Promise((resolve) => setTimeout(resolve, 20));
  damage(join(dataDir, file));
  expect((await run()).reasons).toEqual([expect.stringMatching(reason)]);
  expect(snapshot(dataDir)).toEqual(good);
});

test("shards that we did not write need --force; other problems' files are never touched", async () => {
  const { dataDir, run } = project();
  const others = {
    "poems_long-train-00000-of-00001": "a",
    "poems-2-train-00000-of-00001": "b",
    "poems-train.txt": "c",
  };
  writeFiles(dataDir, { "poems-train-00007-of-00009": "theirs", ...others });
  const before = snapshot(dataDir);
  await expect(run()).rejects.toThrow(/1 shard of poems that no manifest lists.*--force/);
  expect(snapshot(dataDir)).toEqual(before);
  await run({ force: true });
  expect(readdirSync(dataDir)).not.toContain("poems-train-00007-of-00009");
  for (const [name, content] of Object.entries(others)) expect(readFileSync(join(dataDir, name), "utf8")).toBe(content);
});

test("the user's vocabulary is used and never replaced", async () => {
  const { dataDir, tmpDir, run } = project();
  const theirs = await SubwordTextEncoder.buildFromText(["something else"], { minCount: 1 });
  theirs.save(join(dataDir, VOCAB));
  const before = readFileSync(join(dataDir, VOCAB), "utf8");
  expect((await run()).manifest.vocabulary).toMatchObject({ origin: "found", size: theirs.vocabSize });
  appendFileSync(join(tmpDir, "poems"), "more\n");
  await run();
  await run({ force: true });
  await run({ settings: { approxVocabSize: 99 } });
  expect(readFileSync(join(dataDir, VOCAB), "utf8")).toBe(before);
});

test("our vocabulary, once edited, is kept until --force", async () => {
  const { dataDir, run } = project();
  const { size, sha256 } = (await run()).manifest.vocabulary!;
  appendFileSync(join(dataDir, VOCAB), "'mine_'\n");
  const { manifest } = await run();
  expect(manifest.vocabulary).toMatchObject({ origin: "edited", size: size + 1 });
  expect(manifest.notices).toEqual([expect.stringContaining("was edited")]);
  expect((await run()).generated).toBe(false);
  expect((await run({ force: true })).manifest.vocabulary!.sha256).toBe(sha256);
});

test("a damaged manifest is refused until --force", async () => {
  const { dataDir, run } = project();
  await run();
  truncateSync(join(dataDir, "poems.manifest.json"), 50);
  await expect(run()).rejects.toThrow(/poems.manifest.json is damaged.*--force/);
  expect((await run({ force: true })).generated).toBe(true);
});

test.each([
  ["cut short of the vocabulary's entry", 50, true],
  ["cut after it", -20, false],
])("with a manifest that is %s, --force builds our vocabulary again", async (_, end, keepsCopy) => {
  const { dataDir, tmpDir, run } = project();
  await run();
  const old = readFileSync(join(dataDir, VOCAB), "utf8");
  const path = join(dataDir, "poems.manifest.json");
  writeFileSync(path, readFileSync(path).subarray(0, end));
  writeFiles(tmpDir, { poems: TEXT.toUpperCase() });

  const { manifest } = await run({ force: true });
  expect(manifest.vocabulary?.origin).toBe("built");
  expect(readFileSync(join(dataDir, VOCAB), "utf8")).not.toBe(old);
  const copies = readdirSync(dataDir).filter((name) => name.endsWith(".old"));
  expect(copies.map((name) => readFileSync(join(dataDir, name), "utf8"))).toEqual(keepsCopy ? [old] : []);
});

test("a damaged manifest that still calls the vocabulary the user's leaves it alone", async () => {
  const { dataDir, run } = project();
  await run();
  const path = join(dataDir, "poems.manifest.json");
  writeFileSync(path, readFileSync(path, "utf8").replace('"built"', '"found"').slice(0, -20));
  expect((await run({ force: true })).manifest.vocabulary?.origin).toBe("found");
});

test("sourceVersion, an instance's fields and a file that appears each rebuild", async () => {
  let version = "monday";
  class Greeting extends Text2SelfProblem {
    override readonly vocabType = "character";
    override readonly datasetSplits = shards(1);
    constructor(readonly text: string) {
      super();
    }
    override sourceVersion() {
      return version;
    }
    override *generateSamples({ tmpDir, dependsOn }) {
      dependsOn(join(tmpDir, "extra"));
      yield { targets: this.text };
    }
  }
  const options = { dataDir: scratch(), tmpDir: scratch(), workers: 1 };
  const reasons = async (text: string) => (await generateData(new Greeting(text), options)).reasons.join();
  await reasons("hello");
  expect(await reasons("hello")).toBe("");
  expect(await reasons("hallo")).toMatch(/the instance's fields/);
  version = "tuesday";
  expect(await reasons("hallo")).toMatch(/from "monday" to "tuesday"/);
  writeFiles(options.tmpDir, { extra: "" });
  expect(await reasons("hallo")).toMatch(/extra has appeared/);
});
