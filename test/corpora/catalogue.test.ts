import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readBack } from "../problems/catalogue.js";
import { datagen, t2t } from "../run.js";
import { scratch } from "../scratch.js";
import { corpus } from "./corpora.js";

const MIRROR = `--gutenberg_mirror=${corpus("gutenberg", "mirror")}`;

/** Runs the command twice, and reads what it wrote. */
async function generate(problem: string, flag: string, tmpDir = scratch()) {
  const dataDir = scratch();
  const args = [`--problem=${problem}`, `--data_dir=${dataDir}`, `--tmp_dir=${tmpDir}`, flag];
  expect(await datagen(args)).toMatchObject({ status: 0 });
  const again = await datagen(args);
  expect(again.stdout + again.stderr).toMatch(/nothing to do/);
  return readBack(dataDir, JSON.parse(readFileSync(join(dataDir, `${problem}.manifest.json`), "utf8")));
}

const withLabel = (texts: string[], label: string) =>
  texts.filter((text) => text.endsWith(` | ${label}`)).map((text) => text.slice(0, -label.length - 3));

test("Multi30k", async () => {
  const { ids } = await generate("translate_ende_multi30k", `--manual_dir=${corpus("multi30k")}`);
  expect(["train", "eval", "test"].map((split) => ids(split).length)).toEqual([29_000, 1014, 1000]);
});

test("newstest2014", async () => {
  const { texts, encoder } = await generate("translate_ende_newstest2014", `--manual_dir=${corpus("wmt")}`);
  expect(texts("test")).toHaveLength(3003);
  expect(texts("test").filter((text) => /<\/?seg/.test(text))).toEqual([]);
  expect(encoder.vocabSize).toBe(33_708);
});

test.each(["sentiment_imdb", "sentiment_imdb_characters"])("%s", async (problem) => {
  const { texts } = await generate(problem, `--manual_dir=${corpus("imdb")}`);
  for (const reviews of [texts("train"), texts("eval")]) {
    expect(["neg", "pos"].map((label) => withLabel(reviews, label).length)).toEqual([12_500, 12_500]);
  }
});

test("the Iliads", async () => {
  const { texts } = await generate("iliad_translators", MIRROR);
  const [train, heldOut] = [texts("train"), texts("eval")];
  const all = [...train, ...heldOut];
  const lineOf = (text: string) => text.split(" | ")[0];
  const trained = new Set(train.map(lineOf));
  expect(heldOut).toHaveLength(5000);
  expect(heldOut.filter((text) => trained.has(lineOf(text)))).toEqual([]);
  expect(["cowper", "derby", "butler"].map((label) => withLabel(all, label).length)).toEqual([18999, 17959, 12053]);
  expect(all.filter((text) => /[\d[\]*_]|^ |^[^a-z]*$/.test(lineOf(text)))).toEqual([]);

  // The tutorial's cut of Cowper has the arguments too, and keeps the marks of italics.
  const tutorial = readFileSync(corpus("iliad", "cowper.txt"), "utf8").replaceAll("_", "").split("\n");
  const known = new Set(tutorial.map((line) => line.trim()));
  expect(withLabel(all, "cowper").filter((line) => !known.has(line))).toEqual([]);
});

test("English poetry", async () => {
  const tmpDir = scratch();
  const index = `--index=${join(tmpDir, "gutenberg", "catalogue.index")}`;
  expect(await t2t(["gutenberg", "index", corpus("gutenberg", "rdf"), index])).toMatchObject({ status: 0 });
  const { texts } = await generate("gutenberg_lines", MIRROR, tmpDir);
  const lines = [...texts("train"), ...texts("eval")];
  expect(lines).toHaveLength(70_442);
  expect(lines.filter((line) => /gutenberg/i.test(line))).toEqual([]);
});

test("poetry_lines gives the known pairs, with no notice, after longer front matter too", async () => {
  const books = ["1/9/2/2/19221/19221-8.txt", "1/5/5/5/15553/15553-8.txt"].map((path) => {
    const text = readFileSync(corpus("gutenberg", "mirror", path), "latin1");
    const longer = text.replace(/^\s*(Selected by Francis|To My Mother)/m, "A new\r\npreface\r\n$&");
    expect(longer).not.toBe(text);
    return [path, Buffer.from(longer, "latin1")];
  });
  const known = await generate("poetry_lines", MIRROR);
  const dataDir = scratch();
  const mirror = `--gutenberg_mirror=${scratch(Object.fromEntries(books))}`;
  await datagen(["--problem=poetry_lines", `--data_dir=${dataDir}`, `--tmp_dir=${scratch()}`, mirror]);
  const manifest = JSON.parse(readFileSync(join(dataDir, "poetry_lines.manifest.json"), "utf8"));
  expect(manifest.notices.join()).not.toContain("edition");
  expect(readBack(dataDir, manifest).ids("train")).toEqual(known.ids("train"));
  expect(known.ids("train").length + known.ids("eval").length).toBe(13_358);
});
