import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { ROOT } from "../run.js";
import { scratch } from "../scratch.js";
import { generateHere } from "../seams/in-process.js";
import { TWO_SPLITS, asSamples, clean, freshWords, textProblem } from "./helpers.js";

const ITEM = freshWords(30, "item");
const run = (first: number, count: number) => ITEM.slice(first, first + count).join(" ");

async function droppedOf(texts: string[], files: Record<string, string | Uint8Array>, settings = {}) {
  const decontaminate = [scratch(files)];
  const result = await clean(textProblem(() => asSamples([...texts, "filler"]), { decontaminate, ...settings }));
  return { ...result, texts: result.dropped.map(({ text }) => text) };
}

test("13 words in a row are a leak whatever their case and punctuation, and 12 are not", async () => {
  const leaks = [run(0, 13), `Before, ${run(17, 13).toUpperCase().replaceAll(" ", ",\n")}. After`];
  const innocent = [`before ${run(5, 12)} after`, `${run(0, 7)} gap ${run(7, 7)}`];
  const files = { "test.txt": `${run(0, 30)}\n` };
  expect((await droppedOf([...leaks, ...innocent], files)).texts).toEqual(leaks);
  expect((await droppedOf(innocent, files, { decontaminateNgram: 8 })).texts).toEqual([innocent[0]]);
});

test("a shorter item must be there whole, and a very short one does not drop innocent text", async () => {
  const items = [
    "Who wrote the café’s first menu?",
    "Who wrote the café’s first menu in French?",
    "none of these",
    "Yes",
  ];
  const leaks = ["Quiz: who wrote the CAFE\u0301'S first menu", "None of these."];
  const innocent = ["who wrote the café's first book", "I like none of these films", "yes", "yes I do"];
  const { texts, manifest } = await droppedOf([...leaks, ...innocent], { "quiz.txt": items.join("\n") });
  expect(texts).toEqual(leaks);
  expect(manifest.notices).toEqual(["Looked for 3 texts of quiz.txt, and not for 1 of under 3 words."]);
});

test("Chinese is matched by its characters", async () => {
  const item = "政府昨天宣布了一系列新的经济措施以促进就业";
  const leak = `据报道，${item.slice(2, 9)}、${item.slice(9, 15)}。`;
  const { texts } = await droppedOf([leak, item.slice(0, 12), "请问下列哪一项最好"], {
    "zh.txt": `${item}\n下列哪一项`,
  });
  expect(texts).toEqual([leak]);
});

test("every text of a table counts, and each file's hits are listed", async () => {
  const items = [1, 2, 3, 4, 5].map((series) => freshWords(6, series).join(" "));
  const { manifest } = await droppedOf(items, {
    "a/test.jsonl.gz": gzipSync(`${JSON.stringify({ id: 1, choices: [{ text: items[0] }], note: null })}\n{}\n`),
    "b/test.json": JSON.stringify({ data: [{ question: items[1] }] }, undefined, 1),
    "b/test.csv": `${items[2]},x\n"${items[3]}",y\n`,
    "c/test.csv": "question\nthis one is nowhere in the data\n",
  });
  expect(manifest.cleaning.steps[0].reasons.map(({ reason, count }) => [reason, count])).toEqual([
    ["overlaps b/test.csv", 2],
    ["overlaps a/test.jsonl.gz", 1],
    ["overlaps b/test.json", 1],
    ["overlaps c/test.csv", 0],
  ]);
});

test("a benchmark can be Parquet", async () => {
  const files = { "test.parquet": readFileSync(join(ROOT, "test/sources/parquet/snappy.parquet")) };
  expect((await droppedOf(["See row 3 of the café.", "row 9 of the café"], files)).texts).toEqual([
    "See row 3 of the café.",
  ]);
});

test("only training examples go, and the data is made again when the benchmark changes", async () => {
  const root = scratch({ "test.txt": run(0, 13) });
  const benchmark = join(root, "test.txt");
  const samples = asSamples([run(0, 13), run(15, 13), run(15, 14), "other"]);
  const problem = textProblem(() => samples, { ...TWO_SPLITS, decontaminate: [benchmark] });
  const generate = () => generateHere(problem, { dataDir: join(root, "data"), tmpDir: join(root, "tmp") });
  const sizes = ({ manifest }) => manifest.splits.map(({ examples }) => examples);
  expect(sizes(await generate())).toEqual([3, 4]);

  writeFileSync(benchmark, run(15, 13));
  const again = await generate();
  expect([again.reasons, sizes(again)]).toEqual([[`${benchmark} changed`], [2, 4]]);
  rmSync(benchmark);
  await expect(generate()).rejects.toThrow(/test\.txt: there is no such file/);
});

test("a benchmark that is broken, or has nothing to look for, is refused", async () => {
  await expect(droppedOf([], { "a.txt": "yes\nno\n" })).rejects.toThrow(/a\.txt: it has no text of 3 words or more/);
  await expect(droppedOf([], { "a.jsonl": '{"a":"b c d"}\n{"a":\n' })).rejects.toThrow(/a\.jsonl.*2.*not valid JSON/);
});
