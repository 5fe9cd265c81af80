import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { defineProblem } from "../../src/problem/definition.js";
import { nameAsOurs } from "../../src/problem/overrides.js";
import { Text2ClassProblem } from "../../src/problem/kinds/text-kinds.js";
import { scratch } from "../scratch.js";
import { generateHere, storedExamples } from "../seams/in-process.js";
import { asSamples, clean, textProblem } from "./helpers.js";

test("a problem's steps follow its filters, and may change a sample in place", async () => {
  const samples = ["a  b", "spam", "c", "<br>"].map((inputs) => ({ inputs, label: "no" }));
  const noSpam = (sample, { split }) => (sample.inputs === "spam" ? `spam in ${split}` : sample);
  const steps = [noSpam, (sample) => (sample.inputs === "a b" ? Object.assign(sample, { label: "yes" }) : sample)];
  const settings = { classLabels: ["no", "yes"], filters: ["normalize", "length"], steps };
  const { dataDir, manifest, dropped } = await clean(textProblem(() => samples, settings, Text2ClassProblem));
  expect(storedExamples(dataDir).texts).toEqual([
    { inputs: "a b", targets: "yes" },
    { inputs: "c", targets: "no" },
  ]);
  expect(manifest.cleaning).toEqual({
    samples: 4,
    steps: [
      { step: "normalize", changed: 2, reasons: [] },
      { step: "length", changed: 0, reasons: [{ reason: "empty", count: 1, examples: [{ texts: [""] }] }] },
      { step: "noSpam", changed: 0, reasons: [{ reason: "spam in train", count: 1, examples: [{ texts: ["spam"] }] }] },
      { step: "steps[1]", changed: 1, reasons: [] },
    ],
  });
  expect(dropped).toEqual([
    { step: "noSpam", reason: "spam in train", split: "train", sample: 2, text: "spam", columns: { label: "no" } },
    { step: "length", reason: "empty", split: "train", sample: 4, text: "<br>", columns: { label: "no" } },
  ]);
});

test.each([
  [() => undefined, /the step wrong failed at sample 1: it returned undefined\. Return the sample/],
  [() => false, /it returned false/],
  [() => "", /it returned ""/],
  [async (sample) => sample, /a step cannot be async/],
  [() => ({ text: "a" }), /a sample without "targets"/],
  [() => ({ targets: 3 }), /3 as "targets", which is no string/],
  [() => ({ targets: "\ud800" }), /sample 1, field "targets": it holds half of a surrogate pair/],
  [(sample) => sample.missing.length, /the step wrong failed at sample 1: TypeError/],
])("a step that goes wrong is named: %s", async (step, message) => {
  const wrong = (sample) => step(sample);
  await expect(clean(textProblem(() => asSamples(["a"]), { steps: [wrong] }))).rejects.toThrow(message);
});

test("a step that drops more than half gets a warning, and its reasons cannot swell the manifest", async () => {
  const samples = asSamples(Array.from({ length: 200 }, (_, at) => String(at)));
  const picky = (sample) => (sample.targets < 50 ? sample : `is ${sample.targets}`);
  const { manifest, dropped } = await clean(textProblem(() => samples, { steps: [picky] }));
  expect(manifest.notices).toEqual([
    expect.stringMatching(/picky dropped more than half: 150 of 200 examples \(75%\)/),
  ]);
  expect([Object.keys(manifest.dropped).length, manifest.dropped["other reasons"]]).toEqual([65, 86]);
  expect(dropped.at(-1).reason).toBe("is 199");
});

test("when nothing is left, the error says where it went", async () => {
  const problem = textProblem(() => asSamples(["a", "b"]), { filters: ["gopher_quality"] });
  await expect(clean(problem)).rejects.toThrow(/no examples at all \(2 dropped: too few words\)/);
});

test("plain dedupe adds nothing to the manifest, and still warns", async () => {
  const root = scratch();
  const notices = [];
  const onEvent = ({ type, message }) => type === "notice" && notices.push(message);
  const problem = textProblem(() => asSamples(["a", "a", "a"]), { dedupe: true });
  const { manifest } = await generateHere(problem, { dataDir: join(root, "data"), tmpDir: join(root, "tmp"), onEvent });
  expect([manifest.dropped, manifest.cleaning, manifest.notices]).toEqual([{ duplicate: 2 }, undefined, []]);
  expect(Object.keys(manifest.recipe.settings).filter((name) => /filters|steps|near|decon/.test(name))).toEqual([]);
  expect(notices).toEqual([expect.stringContaining("dedupe dropped more than half")]);
});

describe("settings", () => {
  function define(settings, overrides = {}, named: string[] = []) {
    const problem = textProblem(() => [], settings);
    nameAsOurs(problem, named);
    return defineProblem(problem, overrides);
  }

  test("a class that uses one of their names for itself keeps working", () => {
    const { steps, warnings } = define({ steps: 1000, filters: ["*.txt", "*.md"], decontaminate: true });
    expect([steps, warnings.length]).toEqual([[], 3]);
  });

  test.each([
    [{ filters: ["fine_web"] }, {}, /Did you mean fineweb/],
    [{ nearDedupeThreshold: 0.7 }, {}, /goes with --near_dedupe/],
    [{ decontaminateNgram: 8 }, {}, /goes with --decontaminate/],
    [{}, { nearDedupe: true, nearDedupeThreshold: 80 }, /a number from 0.3 to 0.99/],
    [{}, { steps: [(sample) => sample] }, /Put them in the class/],
  ])("%j with %j is refused", (settings, overrides, message) => {
    expect(() => define(settings, overrides, Object.keys(settings))).toThrow(message);
  });
});
