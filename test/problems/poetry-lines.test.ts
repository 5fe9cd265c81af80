import { join } from "node:path";
import { SubwordTextEncoder, generateData } from "t2t-ts";
import { expect, test } from "vitest";
import { readShards, snapshot } from "../datasets.js";
import { datagen } from "../run.js";
import { scratch } from "../scratch.js";

function book(frontMatter: number, verse: string) {
  const body = `${"Front matter, line after line\n".repeat(frontMatter)}${verse}`;
  const mark = (edge: string) => `*** ${edge} OF THIS PROJECT GUTENBERG EBOOK VERSE ***`;
  return `Title: Verse\n\n${mark("START")}\n\n${body}\n\n${mark("END")}\n\nThe licence\nin two lines\n`.replaceAll(
    "\n",
    "\r\n",
  );
}

const MIRROR = {
  "1/9/2/2/19221/19221-8.txt": book(223, "  The first Line,\n  it's second\nA TITLE\nalone\n\nOne: 1\nTwo"),
  "1/5/5/5/15553/15553.txt": book(522, "Another book\nends here."),
};

function pairsIn(dataDir: string) {
  const encoder = SubwordTextEncoder.load(join(dataDir, "vocab.poetry_lines.8192.subwords"));
  return readShards(dataDir, "poetry_lines-train").map((example) =>
    Object.values(example).map((ids) => encoder.decode(ids, { stripExtraneous: true })),
  );
}

test("the sample is a stand-in that says so, gives way to the books, and never replaces them", async () => {
  const [dataDir, tmpDir] = [scratch(), scratch()];
  const { stderr } = await datagen([
    "--problem=poetry_lines",
    `--data_dir=${dataDir}`,
    `--tmp_dir=${tmpDir}`,
    "--quiet",
  ]);
  expect(stderr).toMatch(/built-in sample of verse, not the real books/);
  expect(pairsIn(dataDir).length).toBeGreaterThan(200);
  const run = (options = {}) => generateData("poetry_lines", { dataDir, tmpDir, ...options });
  const again = await run();
  expect([again.generated, again.manifest.notices[0]]).toEqual([false, expect.stringContaining("built-in sample")]);

  const real = await run({ gutenbergMirror: scratch(MIRROR) });
  expect(real.reasons).toEqual([expect.stringContaining('from "built-in sample verse" to "Gutenberg books')]);
  expect(real.manifest.notices.join()).not.toContain("built-in");
  expect(pairsIn(dataDir)).toEqual([
    ["the first line ", "it s second"],
    ["one ", "two"],
    ["another book", "ends here "],
  ]);

  const good = snapshot(dataDir);
  expect((await run({ tmpDir: scratch() })).manifest).toEqual(real.manifest);
  await expect(run({ tmpDir: scratch(), randomSeed: 1 })).rejects.toThrow(/cannot be reached now/);
  expect(snapshot(dataDir)).toEqual(good);

  const fromCache = await run({ dataDir: scratch() });
  expect(pairsIn(fromCache.dataDir)).toEqual(pairsIn(dataDir));
});

test("data from a mirror's books is current without the mirror", async () => {
  const [dataDir, tmpDir] = [scratch(), scratch()];
  await generateData("poetry_lines", { dataDir, tmpDir, gutenbergMirror: scratch(MIRROR) });
  expect((await generateData("poetry_lines", { dataDir, tmpDir })).generated).toBe(false);
});

test("a named mirror that fails is an error", async () => {
  const run = (gutenbergMirror: string) =>
    generateData("poetry_lines", { dataDir: scratch(), tmpDir: scratch(), gutenbergMirror });
  await expect(run(scratch())).rejects.toThrow(/19221/);
  await expect(run("http://127.0.0.1:9/")).rejects.toThrow(/19221/);
});

test("the first poem is found after front matter of any length, and another edition gets a notice", async () => {
  const poem = (verse: string) => `\nA TITLE\n\n  ${verse},\n  and so on`;
  const gutenbergMirror = scratch({
    "1/9/2/2/19221/19221-0.txt": book(230, poem("Spring, the sweet Spring")),
    "1/5/5/5/15553/15553-0.txt": book(515, poem("Fair flower, that dost so comely grow")),
  });
  const { dataDir, manifest } = await generateData("poetry_lines", {
    dataDir: scratch(),
    tmpDir: scratch(),
    gutenbergMirror,
  });
  expect(pairsIn(dataDir)).toEqual([
    ["spring the sweet spring ", "and so on"],
    ["fair flower that dost so comely grow ", "and so on"],
  ]);
  expect(manifest.notices.join()).toMatch(/edition of book 19221 gives other pairs.*edition of book 15553/);
});
