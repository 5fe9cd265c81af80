import fc from "fast-check";
import { expect, test } from "vitest";
import { countAxis, valueAxis, type Axis } from "../../../src/cli/html/axis.js";
import { curvesPage, type CurvePoint } from "../../../src/cli/trainer/curves-page.js";

const series = (split: CurvePoint["split"], metric: string, values: number[]): CurvePoint[] =>
  values.map((value, index) => ({ step: index + 1, split, metrics: { [metric]: value } }));
const all = (page: string, pattern: RegExp) => [...page.matchAll(pattern)].map((match) => match[1]);
const legend = (page: string) => all(page, /<li>(.*?)<\/li>/g).map((entry) => entry.replace(/<.*?>/g, ""));
const curves = (page: string) => all(page, /<path d="(.*?)"/g);
const labels = (axis: Axis) => axis.ticks.map(({ label }) => label).join(" ");

test("loss and accuracy come first, then what was evaluated, with both splits in one chart", () => {
  const page = curvesPage("run", [
    { step: 1, split: "train", metrics: { tokens_per_second: 12345.6, accuracy: 0.25, loss: 3 } },
    { step: 1, split: "eval", metrics: { bleu_cased: 20, loss: 4 } },
  ]);
  expect(all(page, /<h2>(.*?)</g)).toEqual(["loss", "accuracy", "bleu_cased", "tokens_per_second"]);
  expect(all(page.split("</section>")[0], /<g class="(train|eval)"/g)).toEqual(["train", "eval"]);
  expect(legend(page).at(-1)).toBe("train 12,346");
  expect(page.match(/class="dot"/g)).toHaveLength(5);
});

test.each([
  ["loss", ["eval 2.000", "best 1.000 at step 2"]],
  ["bleu_cased", ["eval 2.000", "best 3.000 at step 1"]],
  ["seconds", ["eval 2.000"]],
])("the legend of %s has the latest value, and the best if that is known", (metric, entries) => {
  expect(legend(curvesPage("run", series("eval", metric, [3, 1, NaN, 2])))).toEqual(entries);
});

test("points are placed by step, and the later of two for one step counts", () => {
  const points = [...series("train", "loss", [9, 9]), ...series("train", "loss", [6, 3, 4, 0]).toReversed()];
  expect(curves(curvesPage("run", points))).toEqual(["M25,0 50,50 75,33.33 100,100"]);
});

test("values that are not finite leave a gap, and are counted", () => {
  const page = curvesPage("run", series("train", "loss", [0, NaN, 6, Infinity]));
  expect(curves(page)).toEqual(["M25,100M75,0"]);
  expect(page).toContain("2 values are NaN or infinite");
});

test("100,000 points make a small page that still shows a lone spike", () => {
  const values = Array.from({ length: 100_000 }, (_, index) => (index === 54_321 ? 6 : index % 2));
  const page = curvesPage("run", series("train", "loss", values));
  expect(page.length).toBeLessThan(30_000);
  expect(all(page, /class="range" d="(.*?)"/g)[0]).toContain(" 54.38,0 ");
});

test("text stays text, and the page has no script or address", () => {
  const hostile = '"></title><script>alert(1)</script>';
  const page = curvesPage(hostile, series("eval", hostile, [1]));
  expect(page).toContain("<h2>&#34;&#62;&#60;/title&#62;");
  expect(page).not.toMatch(/<script|https?:|url\(/);
});

test("a run with no points says so", () => {
  expect(curvesPage("run", [])).toContain("Nothing has been measured yet.");
});

test("ticks are round", () => {
  expect(labels(valueAxis(0.11, 0.68))).toBe("0.1 0.2 0.3 0.4 0.5 0.6 0.7");
  expect(labels(valueAxis(-3, 12))).toBe("-5 0 5 10 15");
  expect(labels(valueAxis(1e-5, 7e-4))).toBe("0 2e-4 4e-4 6e-4 8e-4");
  expect(labels(valueAxis(4, 8000, true))).toBe("1 10 100 1,000 10k");
  expect([0, 2, 250_000].map((steps) => labels(countAxis(steps)))).toEqual([
    "0 1",
    "0 1 2",
    "0 50k 100k 150k 200k 250k",
  ]);
});

test("any values at all are drawn inside the chart, with a few distinct ticks", () => {
  fc.assert(
    fc.property(fc.array(fc.double(), { minLength: 1, maxLength: 4 }), (values) => {
      const page = curvesPage("run", series("eval", "loss", values));
      const places = all(page, / (?:cx|cy|y1)="(.*?)%"/g).map(Number);
      expect(places.filter((place) => !(place >= 0 && place <= 100))).toEqual([]);
      const ticks = all(page, /dy="0.35em">(.*?)</g);
      expect(new Set(ticks).size).toBe(ticks.length);
      expect(ticks.length).toBeGreaterThan(1);
      expect(ticks.length).toBeLessThan(9);
    }),
    { numRuns: 1000 },
  );
});
