// The catalogue, its base classes and the seeded generators, with real Tensor2Tensor, Python and NumPy as the oracles.
import { mkdirSync, mkdtempSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ChoppedTextProblem, Problem, generateData, getProblem, listProblems, type SeededContext } from "t2t-ts";
import { afterAll, beforeAll, expect, test } from "vitest";
import { readShard, readShards, shards } from "../datasets.js";
import * as madeUp from "../problems/made-up-files.js";
import { scratch, writeFiles } from "../scratch.js";
import { python } from "./python.js";

const folder = mkdtempSync(join(tmpdir(), "t2t-oracle-"));

/** Settings are made smaller on both sides, so that the limits bite. Their real values are compared apart. */
const SMALL_SAMPLE = { approxVocabSize: 400, vocabCharactersPerFile: 1500 };
const CORPORA: [name: string, settings: object, files: madeUp.Files][] = [
  ["translate_enfr_wmt32k", SMALL_SAMPLE, madeUp.enfrFiles(150)],
  ["translate_envi_iwslt32k", SMALL_SAMPLE, madeUp.enviFiles(400)],
  ["translate_enzh_wmt32k", SMALL_SAMPLE, madeUp.enzhFiles(400)],
  ["translate_enzh_wmt32k", SMALL_SAMPLE, { ...madeUp.enzhFiles(200), ...madeUp.enzhOptionalFiles(100) }],
  ["summarize_cnn_dailymail32k", { approxVocabSize: 500 }, madeUp.cnnFiles(250)],
  ["languagemodel_lm1b32k", { approxVocabSize: 300, maxSamplesForVocab: 333 }, madeUp.lm1bFiles(6)],
  ["squad", { approxVocabSize: 500 }, madeUp.squadFiles(100)],
];
const ALGORITHMIC = listProblems()
  .filter((name) => name.startsWith("algorithmic_"))
  .map((name): (typeof CORPORA)[number] => [name, { trainSize: 300, devSize: 30 }, {}]);
const SEEDS = [429459, 0, 2 ** 32 - 1];

const BUILT_INS = [...CORPORA, ...ALGORITHMIC].map(([name, settings, files], index) => ({
  name,
  settings,
  files,
  seed: SEEDS[index % SEEDS.length],
  dataDir: join(folder, `data${index}`),
  tmpDir: join(folder, `tmp${index}`),
}));

const BOOKS = Object.fromEntries(
  [90, 0, 40, 1, 120, 60, 70, 50, 3].map((lines, index) => {
    const text = madeUp.awkwardLines(lines, index + 1).join(index % 2 ? "\r\n" : "\n\n");
    return [`book${index}.txt`, index % 3 ? text : `\n ${text}\n`];
  }),
);
const BOOK_PATHS = Object.keys(BOOKS).map((name) => join(folder, name));
const CHOPPED = [
  { approxVocabSize: 300, sequenceLength: 32, datasetSplits: shards(2, 1) },
  { approxVocabSize: 200, sequenceLength: 7, datasetSplits: shards(9, 2), maxCharsForVocab: 2500, maxDevChars: 801 },
  { vocabType: "character", sequenceLength: 100, datasetSplits: shards(1, 1), remainderPolicy: "drop" },
  { approxVocabSize: 300, sequenceLength: 20, datasetSplits: shards(3, 1), maxCharsForVocab: 999, maxDevChars: 500 },
].map((settings, index) => ({
  name: `chopped${index}`,
  settings,
  byParagraph: index === 3,
  train: BOOK_PATHS.slice(0, 6),
  dev: BOOK_PATHS.slice(6),
  dataDir: join(folder, `chopped${index}`),
}));

const BOUNDS = [1, 2, 3, 8, 9, 1000, 2 ** 31, 2 ** 31 + 1, 2 ** 32 - 1];
const ROUND = [
  ...["random", "numpyRandom"].flatMap((library) => [
    [library, "random"],
    [library, "uniform", -2.5, 7],
    [library, "shuffle"],
    [library, "choice", ["a", "b", "c"]],
    [library, "choice", ["only"]],
    ...BOUNDS.map((bound) => [library, "randint", -5, bound - 6 + Number(library === "numpyRandom")]),
  ]),
  ...BOUNDS.flatMap((bound) => [
    ["random", "randrange", bound],
    ["numpyRandom", "randint", bound],
  ]),
  ["random", "randrange", 3, 10],
  ["numpyRandom", "choice", ["a", "b", "c", "d"], [0.1, 0, 0.6, 0.3]],
  ["numpyRandom", "normal", 3, 2],
] as [library: string, method: string, ...args: unknown[]][];
const CALLS = Array.from({ length: 40 }, () => ROUND).flat();

let answer: { defaults: object[]; draws: unknown[][] };

beforeAll(async () => {
  writeFiles(folder, BOOKS);
  for (const { dataDir } of [...BUILT_INS, ...CHOPPED]) mkdirSync(dataDir);
  for (const { tmpDir, files } of BUILT_INS) writeFiles(tmpDir, files);
  const builtIns = BUILT_INS.map(({ files: _, ...each }) => each);
  answer = JSON.parse(
    await python("catalogue_cases.py", [], { builtIns, chopped: CHOPPED, calls: CALLS, seeds: SEEDS }),
  );
});
afterAll(() => rmSync(folder, { recursive: true }));

function filesIn<Content>(dataDir: string, pattern: RegExp, read: (path: string) => Content) {
  const names = readdirSync(dataDir).filter((name) => pattern.test(name));
  return Object.fromEntries(names.map((name) => [name, read(join(dataDir, name))]));
}

const vocabulariesIn = (dataDir: string) => filesIn(dataDir, /\.subwords/, (path) => readFileSync(path, "utf8"));
const shardsIn = (dataDir: string) => filesIn(dataDir, /-of-\d{5}$/, readShard);

test.each(BUILT_INS)("$name has the same settings, vocabulary and shards", async (each) => {
  const problem = getProblem(each.name);
  const defaults = Object.fromEntries(Object.keys(each.settings).map((name) => [name, problem[name]]));
  expect(defaults).toEqual(answer.defaults[BUILT_INS.indexOf(each)]);

  const [dataDir, manualDir] = [scratch(), scratch(each.files)];
  const options = { dataDir, manualDir, tmpDir: scratch(), randomSeed: each.seed, workers: 1 };
  await generateData(Object.assign(problem, each.settings), options);
  expect(vocabulariesIn(dataDir)).toEqual(vocabulariesIn(each.dataDir));
  expect(shardsIn(dataDir)).toEqual(shardsIn(each.dataDir));
  expect(readShards(dataDir).length).toBeGreaterThan(200);
});

test.each(CHOPPED)("$name, a ChoppedTextProblem, has the same vocabulary and examples", async (each) => {
  class Chopped extends ChoppedTextProblem {
    readonly sequenceLength = each.settings.sequenceLength;
    get name() {
      return each.name;
    }
    trainTextFilepaths = () => each.train;
    devTextFilepaths = () => each.dev;
    filepathToUnicodeStrings(path: string) {
      return each.byParagraph ? readFileSync(path, "utf8").split("\n\n") : super.filepathToUnicodeStrings(path);
    }
  }
  const dataDir = scratch();
  await generateData(Object.assign(new Chopped(), each.settings), { dataDir, tmpDir: scratch(), workers: 1 });
  expect(vocabulariesIn(dataDir)).toEqual(vocabulariesIn(each.dataDir));
  // Tensor2Tensor writes each stream to one shard, and we deal a split's examples over all of them.
  for (const split of ["train", "dev"]) {
    const examples = (from: string) => readShards(from, `${each.name}-${split}`).map(({ targets }) => targets.join());
    expect(examples(dataDir).sort()).toEqual(examples(each.dataDir).sort());
    expect(examples(dataDir).length).toBeGreaterThan(5);
  }
});

test.each(SEEDS)("with the seed %d, the generators give the numbers of Python and NumPy", async (randomSeed) => {
  let drawn: unknown[] = [];
  class Drawing extends Problem {
    *generateEncodedSamples(context: SeededContext) {
      drawn = CALLS.map(([library, method, ...args]) => {
        if (method !== "shuffle") return context[library][method](...args);
        const items = Array.from({ length: 9 }, (_, item) => item);
        context[library].shuffle(items);
        return items;
      });
      yield { targets: [1] };
    }
  }
  await generateData(Drawing, { dataDir: scratch(), tmpDir: scratch(), randomSeed, workers: 1 });
  const expected = answer.draws[SEEDS.indexOf(randomSeed)];
  // A logarithm's last bit depends on the library that computes it.
  expect(drawn).toEqual(expected.map((value, at) => (CALLS[at][1] === "normal" ? expect.closeTo(value, 12) : value)));
});
