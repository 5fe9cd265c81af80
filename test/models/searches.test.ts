import fc from "fast-check";
import { expect, test } from "vitest";
import { predictSettings } from "../../src/models/decoding/options.js";
import { BeamSearch, Sampling } from "../../src/models/decoding/searches.js";
import { Random } from "../../src/models/network/random.js";

const EOS = 1;
const SPECIAL = { padId: 0, endId: EOS, fillerId: 0 };

/** A made-up model of four ids, whose probabilities depend on all that went before. */
const modelOf = (seed: number) => (ids: number[]) => {
  const random = new Random(seed, Number(`1${ids.join("")}`));
  const odds = Float32Array.from({ length: 4 }, () => random.uniform() ** 2);
  return odds.map((each) => Math.log(each / odds.reduce((a, b) => a + b)));
};

function run(search, model) {
  for (let texts = [[]]; texts.length > 0;)
    texts = search.advance(texts.map(model)).map(({ row, id }) => [...texts[row], id]);
  return search.results();
}

test("a beam that is wide enough finds the best of all texts under the length penalty", () => {
  const property = fc.property(fc.nat(), fc.constantFrom(0, 0.6, 3), fc.boolean(), (seed, alpha, returnBeams) => {
    const model = modelOf(seed);
    const all = (ids: number[], sum: number) => [
      { ids, score: (sum + model(ids)[EOS]) / ((6 + ids.length) / 6) ** alpha },
      ...(ids.length < 4 ? [2, 3].flatMap((id) => all([...ids, id], sum + model(ids)[id])) : []),
    ];
    const best = all([], 0).sort((a, b) => b.score - a.score);
    const found = run(new BeamSearch(5, predictSettings({ beamSize: 24, alpha, returnBeams }), SPECIAL), model);
    expect(found).toEqual(best.slice(0, returnBeams ? 24 : 1));
  });
  fc.assert(property);
});

test("a text that never ends is cut at the limit", () => {
  const model = () => Float32Array.of(-1, -Infinity, -0.1, -3);
  for (const search of [
    new BeamSearch(3, predictSettings(""), SPECIAL),
    new Sampling(3, predictSettings(""), SPECIAL, new Random(0, 0)),
  ])
    expect(run(search, model)[0].ids).toEqual([2, 2, 2]);
});

test.each([
  ["sampling_temp=1", [0, 1 / 6, 2 / 6, 3 / 6]],
  ["sampling_temp=0.5", [0, 1 / 14, 4 / 14, 9 / 14]],
  ["sampling_temp=1,sampling_keep_top_k=2", [0, 0, 2 / 5, 3 / 5]],
])("%s draws by the model's probabilities, and never padding", (text, shares) => {
  const [settings, counts] = [predictSettings(text), [0, 0, 0, 0]];
  const model = () => Float32Array.of(0.4, 0.1, 0.2, 0.3).map(Math.log);
  for (let line = 0; line < 4000; line++)
    counts[run(new Sampling(1, settings, SPECIAL, new Random(3, line)), model)[0].ids[0] ?? EOS]++;
  shares.forEach((share, id) => expect(Math.abs(counts[id] / 4000 - share)).toBeLessThanOrEqual(share && 0.025));
});

test("without a padding id, 0 is written like any other, and the tokenizer's own id ends the text", () => {
  const special = { padId: undefined, endId: 3, fillerId: 3 };
  const model = (ids: number[]) => Float32Array.from([0, 1, 2, 3], (id) => (id === [0, 1, 0, 3][ids.length] ? 0 : -20));
  for (const search of [
    new BeamSearch(9, predictSettings(""), special),
    new Sampling(9, predictSettings(""), special, new Random(0, 0)),
    new Sampling(9, predictSettings("sampling_temp=1"), special, new Random(0, 0)),
  ]) {
    expect(run(search, model)[0].ids).toEqual([0, 1, 0]);
  }
});
