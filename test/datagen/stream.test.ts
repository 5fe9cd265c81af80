import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readTable } from "../../src/api.js";
import { scratch } from "../scratch.js";
import { runJob, splitsOf } from "./jobs.js";
import { END, tinyTokenizer } from "./tiny-tokenizer.js";

const ROWS = 4500;
const ALL = Array.from({ length: ROWS }, (_, row) => row);
/** The file is large enough to be streamed into four shards, and its texts are short, so that the tests are quick. */
const line = (row: number) => JSON.stringify({ text: String(row), unread: "x".repeat(1000) });
const fileOf = (lines: string[]) => join(scratch({ "rows.jsonl": lines.join("\n") }), "rows.jsonl");
const rowsIn = (shards) => shards.flat().map(({ targets }) => Number(Buffer.from(targets.slice(0, -1)).toString()));

async function streamJob(settings = {}, options = {}, lines = ALL.map(line)) {
  const file = fileOf(lines);
  /** How many units each stage had. */
  const units = {};
  const onEvent = (event) => {
    if (event.type === "progress") units[event.stage] = event.total;
  };
  const all = { tokenizer: tinyTokenizer(), datasetSplits: splitsOf({ train: 4 }), ...settings };
  const samples = () => readTable(file, { columns: { targets: "text" } });
  return { ...(await runJob("Text2SelfProblem", samples, all, { onEvent, ...options })), units };
}

test("shards are made straight from the file, in its order, and are the same on any number of workers", async () => {
  const [one, many] = [await streamJob({}, { workers: 1 }), await streamJob({}, { workers: 7 })];
  expect(one.units).toEqual({ stream: 4, fingerprint: 1 });
  expect(rowsIn(one.shards.train)).toEqual(ALL);
  expect(one.train.every(({ targets }) => targets.at(-1) === END)).toBe(true);
  for (const { length } of one.shards.train) expect(Math.abs(length - ROWS / 4)).toBeLessThan(ROWS / 100);
  expect(many.manifest.splits).toEqual(one.manifest.splits);
});

test("each shard holds out its share, and every sample is in one split", async () => {
  const datasetSplits = splitsOf({ train: 4, eval: 2, test: 1 });
  const { shards, units } = await streamJob({ datasetSplits, evalFraction: 0.1, testFraction: 0.2 });
  expect(units.stream).toBe(4);
  const [train, evaluation, held] = [shards.train, shards.eval, shards.test].map(rowsIn);
  expect(Math.abs(evaluation.length - 0.1 * ROWS)).toBeLessThanOrEqual(5);
  expect(Math.abs(held.length - 0.2 * ROWS)).toBeLessThanOrEqual(4);
  for (const rows of [train, evaluation, held]) expect(rows).toEqual([...rows].sort((a, b) => a - b));
  expect([...train, ...evaluation, ...held].sort((a, b) => a - b)).toEqual(ALL);
});

test("splitBy gives the splits that it gives without streaming", async () => {
  const settings = { evalFraction: 0.1, splitBy: "targets" };
  const streamed = await streamJob({ ...settings, datasetSplits: splitsOf({ train: 4, eval: 1 }) });
  const whole = await streamJob({ ...settings, datasetSplits: splitsOf({ train: 1, eval: 1 }) });
  expect([streamed.units.stream, whole.units.stream]).toEqual([4, undefined]);
  expect(streamed.shards.eval).toEqual(whole.shards.eval);
  expect(streamed.train).toEqual(whole.train);
});

test("what steps and maxLength drop is counted and listed, and listing it changes no shard", async () => {
  const steps = [(sample) => (sample.targets.endsWith("7") ? "unlucky" : sample)];
  const dropped = join(scratch(), "dropped.jsonl");
  const [listed, plain] = [
    await streamJob({ steps, maxLength: 4 }, { dropped }),
    await streamJob({ steps, maxLength: 4 }),
  ];
  expect(listed.units.stream).toBe(4);
  const kept = ALL.filter((row) => row < 1000 && row % 10 !== 7);
  expect(rowsIn(listed.shards.train)).toEqual(kept);
  expect(listed.manifest.dropped).toEqual({ unlucky: ROWS / 10, "longer than 4 ids": 0.9 * (ROWS - 1000) });
  expect(readFileSync(dropped, "utf8").split("\n")).toHaveLength(ROWS - kept.length + 1);
  expect(listed.manifest.splits).toEqual(plain.manifest.splits);
});

test("packs hold every id", async () => {
  const { train, units } = await streamJob({ packedLength: 64, packing: "best_fit" });
  expect(units.stream).toBe(4);
  expect(train.flatMap(({ targets }) => targets)).toHaveLength(ALL.join(" ").length + 1);
});

test("a broken line far into the file is named", async () => {
  await expect(streamJob({}, {}, ALL.map(line).with(4000, "{oops"))).rejects.toThrow(/line 4,?001/);
});

test("buffers that are used again keep each text whole, also one that spans several", async () => {
  const texts = Array.from({ length: 150 }, (_, row) => `${row} `.repeat(row % 50 === 7 ? 800_000 : 20_000).trim());
  const lines = texts.map((text) => JSON.stringify({ text }));
  const settings = { tokenizer: undefined, vocabType: "none", format: "jsonl", datasetSplits: splitsOf({ train: 1 }) };
  const { train } = await streamJob(settings, { workers: 1 }, lines);
  const stored = train.map(({ text }) => String(text));
  expect(stored.map((text, row) => text === texts[row])).toEqual(texts.map(() => true));
});
