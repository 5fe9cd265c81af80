import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { TokenTextEncoder, readTable } from "../../src/api.js";
import { scratch } from "../scratch.js";
import { sentences } from "../texts.js";
import { runJob, splitsOf } from "./jobs.js";
import { END, TOKENIZER_JSON, bytesOf, tinyTokenizer } from "./tiny-tokenizer.js";

const FIRST_SENTINEL = 258;

/** The tokenizer of bytes, with sentinels after its other ids. */
function withSentinels(count = 40) {
  const tokenizer = JSON.parse(TOKENIZER_JSON);
  const [like] = tokenizer.added_tokens;
  for (let index = 0; index < count; index++)
    tokenizer.added_tokens.push({ ...like, id: FIRST_SENTINEL + index, content: `<extra_id_${index}>` });
  return scratch({ "tokenizer.json": JSON.stringify(tokenizer), "tokenizer_config.json": '{"eos_token": "<|end|>"}' });
}

const samplesOf = (texts: string[]) => texts.map((targets) => ({ targets }));
const run = (texts: string[], settings: object, options = {}) =>
  runJob("Text2SelfProblem", samplesOf(texts), { objective: "span_corruption", ...settings }, options);

/** The ids of text in a pair: the inputs, with the targets' spans in the places of their sentinels. */
function restored({ inputs, targets }, isSentinel = (id: number) => id >= FIRST_SENTINEL): number[] {
  const spans = new Map<number, number[]>();
  let span: number[];
  for (const id of targets.slice(0, -1)) {
    if (isSentinel(id)) {
      span = [];
      spans.set(id, span);
    } else span.push(id);
  }
  const text = inputs.slice(0, -1).flatMap((id) => (isSentinel(id) ? spans.get(id) : id));
  expect(text.length).toBe(inputs.length + targets.length - 2 - spans.size - inputs.filter(isSentinel).length);
  return text;
}

/** The texts in a shard of span corruption. */
function textsIn(pairs): string[] {
  const texts: number[][] = pairs.length > 0 ? [[]] : [];
  for (const id of pairs.flatMap((pair) => restored(pair))) {
    if (id === END) texts.push([]);
    else texts.at(-1).push(id);
  }
  return texts.map((bytes) => Buffer.from(bytes).toString());
}

test("inputs and targets together give back the text, whatever the lengths and the noise", async () => {
  const tokenizer = withSentinels();
  const texts = fc.array(fc.string({ unit: "grapheme", minLength: 1, maxLength: 60, size: "max" }), { minLength: 1 });
  const noise = fc.record({
    noiseDensity: fc.constantFrom(0.01, 0.15, 0.5, 0.9),
    meanSpanLength: fc.constantFrom(1, 2.5, 3, 50),
  });
  const property = fc.asyncProperty(texts, noise, fc.integer({ min: 5, max: 40 }), async (texts, noise, maxLength) => {
    const spans = await run(texts, { tokenizer, maxLength, ...noise, datasetSplits: splitsOf({ train: 2 }) });
    expect(spans.shards.train.flatMap(textsIn)).toEqual(texts);
    const halves = await run(texts, { tokenizer, maxLength, objective: "prefix_lm" });
    const joined = halves.train.flatMap(({ inputs, targets }) => [...inputs.slice(0, -1), ...targets.slice(0, -1)]);
    expect(joined).toEqual(bytesOf(texts.join("")));
    for (const ids of [...spans.train, ...halves.train].flatMap(({ inputs, targets }) => [inputs, targets])) {
      expect(ids.length).toBeLessThanOrEqual(maxLength);
      expect(ids.at(-1)).toBe(END);
    }
  });
  await fc.assert(property, { numRuns: 15 });
});

test("by default, 568 ids give 512 of inputs and 114 of targets, and the tail is kept, also as a single id", async () => {
  const text = "x".repeat(2 * 568 + 1);
  const { train, manifest } = await run([text], { tokenizer: withSentinels() });
  expect(train.map(({ inputs, targets }) => `${inputs.length} ${targets.length}`)).toEqual([
    "512 114",
    "512 114",
    "2 2",
  ]);
  expect(train[0]).not.toEqual(train[1]);
  expect(textsIn(train)).toEqual([text]);
  expect(manifest.features).toEqual({ inputs: { type: "text" }, targets: { type: "text" } });
});

test("prefix_lm cuts each text by itself, at any place that leaves an id on each side", async () => {
  const { train } = await run(Array(60).fill("abcd"), { tokenizer: tinyTokenizer(), objective: "prefix_lm" });
  expect(new Set(train.map(({ inputs, targets }) => `${inputs.length - 1} ${targets.length - 1}`))).toEqual(
    new Set(["1 3", "2 2", "3 1"]),
  );
});

test("a text is whole in one split, after cleaning, and the seed decides the spans", async () => {
  const texts = [...new Set(sentences(200))];
  const datasetSplits = splitsOf({ train: 3, eval: 1, test: 1 });
  const held = { datasetSplits, evalFraction: 0.1, testFraction: 0.2, shuffle: true, dedupe: true };
  const settings = { tokenizer: withSentinels(), maxLength: 64 };
  const { shards } = await run([...texts, ...texts], { ...settings, ...held });
  const bySplit = Object.values(shards).map((split) => split.flatMap(textsIn));
  expect(bySplit.every(({ length }) => length > 10)).toBe(true);
  expect(bySplit.flat().sort()).toEqual(texts.toSorted());

  const [one, other] = [await run(texts, settings), await run(texts, settings, { randomSeed: 1 })];
  expect(other.train).not.toEqual(one.train);
  expect(textsIn(other.train)).toEqual(textsIn(one.train));
});

test("streamed shards give back the text, and are the same on any number of workers", async () => {
  const texts = Array.from({ length: 450 }, (_, row) => `row ${row}`);
  const lines = texts.map((text) => JSON.stringify({ text, unread: "x".repeat(10_000) }));
  const file = join(scratch({ "rows.jsonl": lines.join("\n") }), "rows.jsonl");
  const settings = { tokenizer: withSentinels(), objective: "span_corruption", datasetSplits: splitsOf({ train: 4 }) };
  const stages = new Set();
  const runOn = (workers: number) =>
    runJob("Text2SelfProblem", () => readTable(file, { columns: { targets: "text" } }), settings, {
      workers,
      onEvent: ({ stage }) => stages.add(stage),
    });
  const [one, many] = [await runOn(1), await runOn(7)];
  expect(stages).toContain("stream");
  expect(one.shards.train.flatMap(textsIn)).toEqual(texts);
  expect(many.manifest.splits).toEqual(one.manifest.splits);
});

test("packs hold the same pairs", async () => {
  const settings = { tokenizer: tinyTokenizer(), objective: "prefix_lm", maxLength: 32 };
  const texts = sentences(30);
  const [plain, packed] = [await run(texts, settings), await run(texts, { ...settings, packedLength: 64 })];
  const segmentsOf = (pack) =>
    [...new Set(pack.inputs_segmentation)].map((segment) => ({
      inputs: pack.inputs.filter((_, at) => pack.inputs_segmentation[at] === segment),
      targets: pack.targets.filter((_, at) => pack.targets_segmentation[at] === segment),
    }));
  const sorted = (pairs) => pairs.map((pair) => JSON.stringify(pair)).sort();
  expect(packed.train.length).toBeLessThan(plain.train.length / 2);
  expect(sorted(packed.train.flatMap(segmentsOf))).toEqual(sorted(plain.train));
});

test.each(["subwords", "bpe", "tokens"])("a vocabulary of the type %s is built with sentinels", async (vocabType) => {
  const text = "one two three four five six seven eight nine ten ".repeat(8).trim();
  const { train, dataset } = await run([text], { vocabType, approxVocabSize: 380 });
  const { tokenizer } = dataset.vocabulary;
  const isSentinel = (id: number) => tokenizer.decode([id]).startsWith("<extra_id_");
  expect(tokenizer.decode(train[0].targets)).toMatch(/^<extra_id_0>.+<extra_id_1>/);
  expect(tokenizer.decode(train.flatMap((pair) => restored(pair, isSentinel)))).toBe(text);
});

test("a text that spells a sentinel stops the job, or is left out and listed, as an empty one is", async () => {
  const texts = ["fine", "a <extra_id_39> b", "", "good"];
  const settings = { tokenizer: withSentinels() };
  await expect(run(texts, settings)).rejects.toThrow(/sample 2.*spells a sentinel.*--on_error=skip/);
  const dropped = join(scratch(), "dropped.jsonl");
  const { train, manifest } = await run(texts, settings, { onError: "skip", dropped });
  expect(textsIn(train)).toEqual(["fine", "good"]);
  expect(manifest.dropped).toEqual({ "no ids": 1, "spells a sentinel": 1 });
  expect(readFileSync(dropped, "utf8")).toContain("a <extra_id_39> b");
});

test("what an objective cannot do is refused before any text is read", async () => {
  const tokenizer = withSentinels(27);
  const unread = () => expect.unreachable();
  const refusals: [object, string][] = [
    [{ tokenizer }, "has 28 spans, and the tokenizer has only 27 sentinels"],
    [{ tokenizer: tinyTokenizer() }, "has no token <extra_id_0>"],
    [{ vocabType: "character" }, "has no token <extra_id_0>"],
    [{ vocabType: "tokens", loadVocab: () => new TokenTextEncoder(["a"]) }, "it is given has no <extra_id_0>"],
    [{ vocabType: "none" }, "needs a vocabulary"],
    [{ tokenizer, maxLength: 2 }, "no room for a pair"],
    [{ maxLength: 2 }, "no room for a pair"],
    [{ maxLength: 9, truncate: true }, "Leave out --truncate"],
    [{ maxLength: 9, packedLength: 8 }, "above its packedLength"],
    [{ packedLength: 8, packing: "concat" }, "Leave out --packing"],
    [{ decoderOnly: true }, "Leave out --decoder_only"],
    [{ keepColumns: ["id"] }, "Leave out --keep_columns"],
    [{ targetsPrefix: "a" }, "targetsPrefix"],
    [{ objective: "prefix_lm", noiseDensity: 0.3 }, "needs --objective=span_corruption"],
  ];
  for (const [settings, message] of refusals) {
    const job = runJob("Text2SelfProblem", unread, { objective: "span_corruption", ...settings });
    await expect(job).rejects.toThrow(message);
  }
  await expect(runJob("Text2TextProblem", unread, { objective: "prefix_lm" })).rejects.toThrow("is for plain text");
});
