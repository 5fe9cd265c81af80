// tfds.builder_from_directory reads what we wrote as it reads what TFDS wrote from the same examples.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Text2ClassProblem, Text2RealProblem, Text2SelfProblem, Text2TextProblem, generateData } from "t2t-ts";
import { GeneratorBasedBuilder, builderFromDirectory, load } from "t2t-ts/datasets";
import { afterAll, beforeAll, expect, test } from "vitest";
import { RAW_FILES } from "../builder/raw-files.js";
import { problemOf, shards } from "../datasets.js";
import { t2t } from "../run.js";
import { collect, writeFiles } from "../scratch.js";
import { sentences } from "../texts.js";
import { FEATURE_CASES, distance, forPython, plain } from "./features.cases.js";
import { python } from "./python.js";

const KEYS = [0, 1, -7, 2 ** 40, "a", "b\\c", "é", "", "k9", "k10"];
const CATALOGUE = ["imdb_reviews/plain_text", "mnist", "cifar10", "iris"];
const LINES = sentences(12);
const TEXTS = [
  [
    Text2TextProblem,
    { datasetSplits: shards(20, 1), isGeneratePerSplit: true },
    (text) => ({ inputs: text, targets: text }),
  ],
  [Text2SelfProblem, { packedLength: 40 }, (targets) => ({ targets })],
  [Text2ClassProblem, { classLabels: ["a", "b"] }, (inputs) => ({ inputs, label: inputs.length % 2 })],
  [Text2RealProblem, { ntasks: 2 }, (inputs) => ({ inputs, targets: [1, 0.5] })],
] as const;

const root = mkdtempSync(join(tmpdir(), "t2t-test-"));
const options = { dataDir: join(root, "ours"), tmpDir: join(root, "tmp"), workers: 1 };
const texts: string[] = [];
let answer;

async function writeCase({ features, python, examples: few }, index: number) {
  const examples = KEYS.map((_, i) => few[i % few.length]);
  class Cases extends GeneratorBasedBuilder {
    info() {
      return { features };
    }
    generateExamples() {
      return KEYS.map((key, i) => [key, examples[i]] as const);
    }
  }
  const builder = new Cases({ dataDir: join(root, `ours${index}`) });
  await builder.downloadAndPrepare({ tmpDir: options.tmpDir, workers: 1, numShards: 3 });
  return {
    python,
    keys: KEYS,
    examples: forPython(examples),
    ours: builder.folder,
    theirs: join(root, `theirs${index}`),
  };
}

beforeAll(async () => {
  const raw = join(root, "raw");
  writeFiles(raw, RAW_FILES);
  const [cases, catalogue] = [[], []] as object[][];
  for (const [index, entry] of FEATURE_CASES.entries()) cases.push(await writeCase(entry, index));
  for (const name of CATALOGUE)
    catalogue.push({ name, ours: (await generateData(name, { ...options, manualDir: raw })).dataDir });
  for (const [index, [Base, settings, sample]] of TEXTS.entries()) {
    const problem = problemOf(
      Base,
      `text${index}`,
      { approxVocabSize: 80, datasetSplits: shards(2, 1), ...settings },
      LINES.map(sample),
    );
    texts.push((await generateData(problem, { ...options, layout: "tfds" })).dataDir);
  }
  const request = {
    cases,
    catalogue,
    texts,
    raw,
    theirs: join(root, "theirs"),
    mnistSizes: [12, 5],
    answer: join(root, "answer"),
  };
  await python("tfds_writing.py", [], request);
  answer = JSON.parse(readFileSync(request.answer, "utf8"));
});
afterAll(() => rmSync(root, { recursive: true, force: true }));

test.each(FEATURE_CASES.map((entry, index) => ({ ...entry, index })))(
  "$name: equal values, order and slices",
  ({ index, tolerance }) => {
    const { ours, theirs } = answer.cases[index];
    expect(ours.shards).toEqual({ train: [3, 4, 3] });
    if (tolerance) expect(distance(ours.examples, theirs.examples)).toBeLessThanOrEqual(tolerance);
    else expect(ours).toEqual(theirs);
  },
);

test.each([
  ["episodes", /steps\/observation\/camera +\[/],
  ["variable_translations", /known\/language +\[(de|en)/],
  ["videos", /free +uint8\[\d, 4, \d, 3\]|free +\[\[/],
])("%s as TFDS wrote them pass through load, verify and inspect", async (name, shown) => {
  const index = FEATURE_CASES.findIndex((each) => each.name === name);
  const dataDir = join(root, `theirs${index}`);
  const examples = await collect(await load("cases", { dataDir, split: "train" }));
  expect(examples.map(plain)).toEqual(answer.cases[index].theirs.examples.train);
  const [verified, inspected, asJson] = await Promise.all(
    [["verify"], ["inspect"], ["inspect", "--json"]].map((args) => t2t([...args, `--data_dir=${dataDir}`])),
  );
  for (const { status, stderr } of [verified, inspected, asJson]) expect(status, stderr).toBe(0);
  expect(inspected.stdout).toMatch(shown);
});

test.each(CATALOGUE)("%s is TFDS's own", (name) => {
  const { ours, theirs } = answer.catalogue[CATALOGUE.indexOf(name)];
  expect(ours.examples.train.length).toBeGreaterThan(2);
  expect(ours).toEqual(theirs);
});

test.each([...TEXTS.keys()])("text problem %d opens in the tfds layout", async (index) => {
  for (const split of ["train", "validation"]) {
    const ours = await collect(builderFromDirectory(texts[index]).asDataset({ split }));
    expect(ours.length).toBeGreaterThan(0);
    expect(answer.texts[index].examples[split]).toEqual(ours.map(plain));
  }
});
