// Span corruption beside the `t5` package, with T5's own tokenizer.
import { Text2SelfProblem, generateData, loadTokenizer } from "t2t-ts";
import { expect, test } from "vitest";
import { rawLength, spanCounts } from "../../src/problem/objectives/span-counts.js";
import { problemOf, readShards, shards } from "../datasets.js";
import { scratch } from "../scratch.js";
import { sentences } from "../texts.js";
import { hubFolder } from "./hub.js";
import { python } from "./python.js";

const NOISES = [
  [0.15, 3],
  [0.1, 2.5],
  [0.15, 8],
  [0.25, 1],
  [0.5, 32],
];
const noiseOf = (density: number, meanSpanLength: number) => ({ density, meanSpanLength });
const withEachNoise = (lengths: number[]) => NOISES.flatMap((noise) => lengths.map((length) => [length, ...noise]));
const range = (first: number, end: number) => Array.from({ length: end - first }, (_, at) => first + at);

/** Which of a text's ids a pair hides, going by the lengths of its spans alone. */
function maskOf({ inputs, targets }, isSentinel: (id: number) => boolean): boolean[] {
  const starts = [...targets.keys()].filter((at) => isSentinel(targets[at]));
  const lengths = starts.map((start, span) => (starts[span + 1] ?? targets.length) - start - 1);
  return inputs.flatMap((id) => (isSentinel(id) ? Array(lengths.shift()).fill(true) : false));
}

test("the lengths, the numbers of spans and hidden ids, and the sentinels are those of t5", async () => {
  const folder = await hubFolder("google-t5/t5-small");
  const tokenizer = await loadTokenizer(folder);
  const texts = sentences(150);
  const dataDir = scratch();
  const samples = texts.map((targets) => ({ targets }));
  await generateData(problemOf(Text2SelfProblem, "spans", { datasetSplits: shards(1) }, samples), {
    dataDir,
    tmpDir: scratch(),
    settings: { tokenizer: folder, objective: "span_corruption", shuffle: false },
  });
  const pairs = readShards(dataDir).map(({ inputs, targets }) => ({
    inputs: inputs.slice(0, -1),
    targets: targets.slice(0, -1),
  }));
  const stream = texts.flatMap((text) => [1, ...tokenizer.encode(text)]).slice(1);
  const masks = pairs.map((pair) => maskOf(pair, (id) => id >= 32_000));
  expect(pairs.length).toBeGreaterThan(3);

  const lengthCases = withEachNoise([...range(64, 700), 1024, 2048, 4096]);
  const countCases = withEachNoise([...range(2, 72), 568, 1137]);
  const t5 = JSON.parse(
    await python("t5_objectives.py", [], {
      raw_length: lengthCases,
      counts: countCases,
      pair: masks.map((mask, at) => [stream.slice(568 * at, 568 * (at + 1)), mask, tokenizer.vocabSize]),
    }),
  );
  expect(pairs).toEqual(t5.pair);
  expect(masks.flat()).toHaveLength(stream.length);
  expect(countCases.map(([length, density, mean]) => spanCounts(length, noiseOf(density, mean)))).toEqual(t5.counts);

  // t5 plans in float64 and hides in float32, so the example that it plans can be too long. Only there do we take less.
  const differing = lengthCases.filter(([length, density, mean], at) => {
    const [planned] = t5.raw_length[at];
    const { hidden, spans } = spanCounts(planned, noiseOf(density, mean));
    const isTooLong = Math.max(planned - hidden, hidden) + spans + 1 > length;
    return !isTooLong && rawLength(length - 1, noiseOf(density, mean)) !== planned;
  });
  expect(differing).toEqual([]);
  expect(t5.raw_length[512 - 64]).toEqual([568, 114]);
});
