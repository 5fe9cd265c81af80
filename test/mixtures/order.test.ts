import { describe, expect, test } from "vitest";
import { MixtureOrder } from "../../src/dataset/mixtures/order.js";
import { Permutations } from "../../src/dataset/mixtures/permutation.js";
import { Turns } from "../../src/dataset/mixtures/turns.js";
import type { MixtureInfo } from "../../src/manifest/mixture.js";
import { PythonRandom } from "../../src/support/python-random.js";

const random = PythonRandom.seeded(BigInt(process.env.T2T_TEST_SEED ?? 1));
const below = (bound: number) => (random.nextWord() >>> 0) % bound;
const range = (length: number) => Array.from({ length }, (_, index) => index);
const total = (values: number[]) => values.reduce((sum, value) => sum + value, 0);

function infoOf(sizes: number[], rates: number[], more: Partial<MixtureInfo> = {}): MixtureInfo {
  const parts = sizes.map((available, part) => {
    const counts = { available, taken: 0 };
    return { name: `part${part}`, rate: rates[part], splits: { train: counts, eval: counts } };
  });
  return { seed: "1", parts, ...more };
}

describe("turns", () => {
  test("keep each part's count within a rounding of its share, at every position", () => {
    for (let trial = 0; trial < 150; trial++) {
      const rates = range(1 + below(trial % 3 === 0 ? 3 : 25)).map(() => 2 ** (below(1000) / (10 + trial * 3)));
      const turns = new Turns(rates);
      const counts = rates.map(() => 0);
      const shares = rates.map((rate) => rate / total(rates));
      let worst = 0;
      for (let position = 0; position < 400; position++) {
        counts[turns.partAt(position)]++;
        worst = Math.max(worst, ...counts.map((count, part) => Math.abs(count - (position + 1) * shares[part])));
      }
      expect(worst, String(rates)).toBeLessThan(rates.length <= 3 ? 1 : 2);
      expect(counts).toEqual(rates.map((_, part) => turns.turnsBefore(part, 400)));
    }
  });

  test("are exact wherever all shares are whole numbers, also far out", () => {
    for (let trial = 0; trial < 100; trial++) {
      const rates = [1 + below(1000), ...range(below(20)).map(() => below(1000))];
      const rounds = 1 + below(2 ** 30);
      const turns = new Turns(rates);
      const counts = rates.map((_, part) => turns.turnsBefore(part, rounds * total(rates)));
      expect(counts).toEqual(rates.map((rate) => rate * rounds));
    }
  });
});

describe("permutations", () => {
  test("put every item at every place about as often", () => {
    const permutations = new Permutations(5, 7);
    const counts = new Map<string, number>();
    for (let pass = 0; pass < 6000; pass++) {
      const order = range(5).map((place) => permutations.itemAt(pass, place));
      counts.set(order.join(""), (counts.get(order.join("")) ?? 0) + 1);
    }
    expect(counts.size).toBe(120);
    // With 119 degrees of freedom, chance gives more than this once in 10,000 times.
    expect(total([...counts.values()].map((count) => (count - 50) ** 2 / 50))).toBeLessThan(185);
  });

  test("scatter neighbours over the whole of a large part", () => {
    const size = 2 ** 40 + 3;
    const permutations = new Permutations(size, 7);
    const items = range(1000).map((place) => permutations.itemAt(0, place));
    const tenths = range(10).map((tenth) => items.filter((item) => Math.floor((10 * item) / size) === tenth).length);
    expect(total(tenths)).toBe(1000);
    expect(Math.min(...tenths)).toBeGreaterThan(65);
    expect(items.map((item) => permutations.placeOf(0, item))).toEqual(range(1000));
  });
});

describe("a mixture's order", () => {
  test("has every example once in a pass, and the writer's positions are the reader's", () => {
    for (let trial = 0; trial < 30; trial++) {
      const sizes = range(1 + below(5)).map(() => 1 + below(70));
      const someRates = () => sizes.map((_, part) => (part === 0 ? 1 : below(4) * 0.7)).reverse();
      const schedule = range(below(3)).map((step) => ({ from: 100 * step + 1 + below(100), rates: someRates() }));
      const order = new MixtureOrder(infoOf(sizes, someRates(), { schedule }), "train");
      const origins = range(300).map((position) => order.at(position));
      for (const [part, size] of sizes.entries()) {
        const examples = origins.filter((origin) => origin.part === part).map(({ example }) => example);
        expect(examples.length).toBe(order.takenBefore(part, 300));
        const passes = range(Math.ceil(examples.length / size)).map((pass) =>
          examples.slice(pass * size).slice(0, size),
        );
        expect(passes.map((pass) => new Set(pass).size)).toEqual(passes.map((pass) => pass.length));
        const isAt = (example: number) => (at: number) => origins[at].part === part && origins[at].example === example;
        expect(range(size).map((example) => [...order.positionsOf(part, example, examples.length)])).toEqual(
          range(size).map((example) => range(300).filter(isAt(example))),
        );
      }
    }
  });

  test("differs from pass to pass and from seed to seed, and never from release to release", () => {
    const examples = (seed: string) => {
      const order = new MixtureOrder(infoOf([6], [1], { seed }), "train");
      return range(12).map((position) => order.at(position).example);
    };
    // A stored mixture's origins are worked out from its manifest, so these must stay as they are.
    expect(examples("1")).toEqual([2, 4, 3, 5, 0, 1, 0, 5, 1, 2, 3, 4]);
    expect(examples("1").slice(0, 6)).not.toEqual(examples("1").slice(6));
    expect(examples("2")).not.toEqual(examples("1"));
    const turns = new Turns([2, 1, 1]);
    expect(range(8).map((position) => turns.partAt(position))).toEqual([0, 1, 0, 2, 0, 1, 0, 2]);
  });

  test("gives a held-out split each example once, whatever the rates", () => {
    const sizes = [17, 0, 3, 101, 40];
    const order = new MixtureOrder(infoOf(sizes, [1, 1, 50, 0, 1]), "eval");
    const origins = range(total(sizes)).map((position) => order.at(position));
    expect(origins.sort((a, b) => a.part - b.part || a.example - b.example)).toEqual(
      sizes.flatMap((size, part) => range(size).map((example) => ({ part, example }))),
    );
  });

  test("finds a position beyond 2^40 without those before it", () => {
    const order = new MixtureOrder(infoOf([2 ** 41 + 5, 2 ** 39, 7e12], [0.3, 1e-4, 11]), "train");
    for (let position = 2 ** 42; position < 2 ** 42 + 200; position++) {
      const { part, example } = order.at(position);
      expect([...order.positionsOf(part, example, order.takenBefore(part, 2 ** 43))]).toContain(position);
    }
  });
});
