// Mixtures beside seqio's, and beside Tensor2Tensor's MultiProblem.
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { prepared } from "../../src/dataset/read/prepared.js";
import { registerMixture } from "../../src/problem/mixtures/mixture.js";
import { PythonRandom } from "../../src/support/python-random.js";
import { project, range } from "../mixtures/project.js";
import { sentences } from "../texts.js";
import { python } from "./python.js";

// These jobs run from the source, and the catalogue exists only in the build.
vi.mock("../../src/problem/registry/catalogue-files.js", async (original) => ({
  ...(await original()),
  catalogueClasses: () => new Map(),
}));

const random = PythonRandom.seeded(BigInt(process.env.T2T_TEST_SEED ?? 1));
const oneOf = <T>(...choices: T[]) => choices[(random.nextWord() >>> 0) % choices.length];

test("the rates are seqio's, also through mixtures within mixtures", async () => {
  const { text, mix } = project();
  const sizes = { a: 1500, b: 311, c: 40, d: 1 };
  for (const [name, train] of Object.entries(sizes)) await text(name, { train });
  const weighted = (names: string[]) => Object.fromEntries(names.map((name) => [name, oneOf(1, 1, 2, 0.25, 7.5)]));
  const bySize = (names: string[]) => ({
    parts: weighted(names),
    ...oneOf<object>(
      {},
      { temperature: oneOf(0.5, 1, 2, 3.33, 100) },
      { rateCap: 300 },
      { temperature: 2, rateCap: 64 },
    ),
  });
  // In seqio, the rate of a mixture within another can only be a number.
  const cases = range(30).map((index) => {
    const [inner, middle] = [`inner${index}`, `middle${index}`];
    const nested = {
      [inner]: bySize(["a", "b", "c"]),
      [middle]: { parts: weighted([inner, "d", "b"]) },
      outer: { parts: weighted([middle, inner, "a"]) },
    };
    return { sizes, mixtures: index % 2 === 0 ? { outer: bySize(Object.keys(sizes)) } : nested };
  });
  const expected: Record<string, number>[] = JSON.parse(await python("mixtures.py", ["seqio"], cases));

  for (const [index, { mixtures }] of cases.entries()) {
    const { outer, ...within } = mixtures;
    for (const [name, options] of Object.entries(within)) registerMixture(name, options);
    const { parts } = (await mix("outer", { ...outer, numExamples: 20 })).manifest.mixture!;
    expect(parts.map(({ name }) => name).sort()).toEqual(Object.keys(expected[index]));
    for (const { name, rate } of parts) expect(rate / expected[index][name], name).toBeCloseTo(1, 13);
  }
});

test("with task ids, the examples and the vocabulary's size are those of MultiProblem", async () => {
  const parts = [
    { name: "lm", kind: "Text2SelfProblem" },
    { name: "pairs", kind: "Text2TextProblem" },
    { name: "two", kind: "Text2ClassProblem", classes: 2 },
    { name: "five", kind: "Text2ClassProblem", classes: 5 },
  ] as const;
  const [texts, others] = [sentences(30, 1), sentences(30, 2)];
  const variants = [
    { type: "character", cuts: {} },
    { type: "subwords", cuts: {} },
    { type: "subwords", cuts: { maxInputLength: 4, maxTargetLength: 6 } },
  ];
  const cases: object[] = [];
  const ours: object[] = [];
  for (const { type, cuts } of variants) {
    const { part, mix, ids, open, dataDir } = project();
    const file = "vocab.lm.200.subwords";
    for (const { name, kind, ...more } of parts) {
      const numClasses = "classes" in more ? more.classes : undefined;
      const train = texts.map((text, at) => {
        if (numClasses) return { inputs: text, label: at % numClasses };
        return name === "lm" ? { targets: text } : { inputs: text, targets: others[at] };
      });
      const subwords = name === "lm" ? { approxVocabSize: 200 } : { tokenizer: join(dataDir, file) };
      await part(kind, name, { train }, { numClasses, vocabType: type, ...(type === "subwords" && subwords) });
    }
    const { manifest } = await mix("joined", { parts: parts.map(({ name }) => name), taskIds: cuts });
    const examples: Record<string, number[][]> = Object.fromEntries(parts.map(({ name }) => [name, []]));
    const { originOf } = prepared(open("joined")).info.splits.train;
    for (const [position, { targets }] of ids("joined").entries()) {
      const origin = originOf!(position);
      examples[origin.part][origin.example] = targets;
    }
    const taskIds = manifest.mixture!.parts.map(({ taskId }) => taskId);
    ours.push({ vocabSize: manifest.vocabulary!.size, taskIds, examples });
    cases.push({ dataDir, parts, vocabulary: { type, file }, ...cuts });
  }
  expect(ours).toEqual(JSON.parse(await python("mixtures.py", ["multi_problem"], cases)));
});
