import { expect, test } from "vitest";
import { Text2TextProblem } from "../../src/problem/kinds/text-kinds.js";
import { storedExamples } from "../seams/in-process.js";
import { TWO_SPLITS, asSamples, clean, freshWords, textProblem } from "./helpers.js";

/** Two texts that share their start. Each has 104 words, and so 100 shingles. */
function plantedPair(similarity: number, word: (count: number, series: string) => string[], series: number) {
  const shared = Math.round((200 * similarity) / (1 + similarity)) + 4;
  const start = word(shared, `${series}s`);
  return ["a", "b"].map((side) => [...start, ...word(104 - shared, `${series}${side}`)]);
}

async function droppedShare(similarity: number, { pairs = 100, word = freshWords, between = " ", ...settings } = {}) {
  const texts = Array.from({ length: pairs }, (_, at) => plantedPair(similarity, word, at)).flat();
  const samples = asSamples(texts.map((words) => words.join(between)));
  const { dropped } = await clean(textProblem(() => samples, { nearDedupe: true, ...settings }));
  // It is always the second of a pair that goes, for its own first.
  expect(dropped.filter(({ sample, kept }) => sample % 2 === 1 || kept.sample !== sample - 1)).toEqual([]);
  return dropped.length / pairs;
}

test("of planted pairs, nearly all go at a similarity of 0.93 and nearly none at 0.4", async () => {
  expect(await droppedShare(0.925, { pairs: 200 })).toBeGreaterThanOrEqual(0.98);
  expect(await droppedShare(0.4, { pairs: 400 })).toBeLessThanOrEqual(0.005);
});

test("the threshold moves the line", async () => {
  expect(await droppedShare(0.7, { nearDedupeThreshold: 0.5 })).toBeGreaterThan(0.95);
  expect(await droppedShare(0.8, { nearDedupeThreshold: 0.95 })).toBeLessThan(0.02);
});

test("text without spaces is compared by its characters", async () => {
  let state = 1;
  const character = () => {
    state = (state * 48271) % 2147483647;
    return String.fromCharCode(0x4e00 + (state % 3000));
  };
  const characters = (count: number) => Array.from({ length: count }, character);
  expect(await droppedShare(0.925, { word: characters, between: "" })).toBeGreaterThanOrEqual(0.98);
});

test("case and punctuation do not matter, but short texts and texts with no words stay apart", async () => {
  const texts = ["Don't stop, Straße!", "dont STOP strasse", "stop dont strasse", "yes", "no", ":-)", "???", "???", ""];
  const { dropped } = await clean(textProblem(() => asSamples(texts), { nearDedupe: true }));
  expect(dropped.map(({ sample, kept }) => [sample, kept.sample])).toEqual([
    [2, 1],
    [8, 7],
  ]);
  const pairs = [
    { inputs: "a b", targets: "c" },
    { inputs: "c", targets: "a b" },
    { inputs: "a", targets: "b c" },
  ];
  expect((await clean(textProblem(() => pairs, { nearDedupe: true }, Text2TextProblem))).dropped).toEqual([]);
});

test("an eval example wins over a training one, and a duplicate names the one that stayed in the end", async () => {
  const [page, other] = [1, 2].map((series) => freshWords(200, series).join(" "));
  const bySplit = { train: [`${page} more`, other, `${page} more`, `${other}!`], eval: [page] };
  const settings = { ...TWO_SPLITS, dedupe: true, nearDedupe: true };
  const { dataDir, dropped, manifest } = await clean(textProblem(({ split }) => asSamples(bySplit[split]), settings));
  expect(storedExamples(dataDir).texts).toEqual(asSamples([other]));
  expect(storedExamples(dataDir, "eval").texts).toEqual(asSamples([page]));
  const inEval = { split: "eval", sample: 1, text: page };
  expect(dropped.map(({ step, reason, sample, kept }) => [step, reason, sample, kept])).toEqual([
    ["near_dedupe", "nearly the same in eval", 1, inEval],
    ["dedupe", "duplicate", 3, inEval],
    ["near_dedupe", "near-duplicate", 4, { split: "train", sample: 2, text: other }],
  ]);
  const excerpts = [`${other.slice(0, 200)}…`];
  expect(manifest.cleaning.steps[1].reasons[0].examples).toEqual([{ texts: excerpts, kept: excerpts }]);
});

test("a sample that a filter drops makes no other a duplicate", async () => {
  const steps = [(sample) => (sample.targets === "Same" ? "capital" : sample)];
  const { dataDir } = await clean(textProblem(() => asSamples(["Same", "same", "same."]), { steps, nearDedupe: true }));
  expect(storedExamples(dataDir).texts).toEqual(asSamples(["same"]));
});

test("keys that several units share give the same verdicts", async () => {
  // At this threshold a sample has 42 keys, so these fill two units.
  const texts = Array.from({ length: 24_500 }, (_, at) => `t${at % 24_000}`);
  const units = [];
  const onEvent = ({ stage, total }) => stage === "dedupe" && units.push(total);
  const problem = textProblem(() => asSamples(texts), { nearDedupe: true, nearDedupeThreshold: 0.3 });
  const { dropped } = await clean(problem, { onEvent });
  expect(units[0]).toBe(2);
  expect(dropped.map(({ sample, kept }) => sample - kept.sample)).toEqual(Array(500).fill(24_000));
});
