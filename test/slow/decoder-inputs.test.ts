// The decoder's scores and its outputs for stored examples, and models of data that is only ids.
import { readFileSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { Problem, Text2SelfProblem, Text2TextProblem, generateData } from "t2t-ts";
import { loadModel, train } from "t2t-ts/models";
import { describe, expect, test } from "vitest";
import { problemOf, shards } from "../datasets.js";
import { MICRO, classifying, reversed, reversing, spaced, toy, words } from "../models/toys.js";
import { bin, start } from "../run.js";
import { scratch, writeFiles } from "../scratch.js";

const PAIRS = spaced(words(130));
const UNSEEN = PAIRS.slice(0, 6);
const NO_DROPOUT = "layer_prepostprocess_dropout=0,attention_dropout=0,relu_dropout=0";
const QUICK = `${MICRO},${NO_DROPOUT},learning_rate_warmup_steps=20,learning_rate_constant=0.4`;

const decoder = (cwd: string, ...args: string[]) =>
  start(process.execPath, [bin("t2t-decoder"), "--output_dir=out", "--decode_hparams=extra_length=2", ...args], { cwd })
    .done;
async function rowsOf(cwd: string, ...args: string[]) {
  const { status, stdout, stderr } = await decoder(cwd, "--json", ...args);
  expect(status, stderr).toBe(0);
  return stdout.match(/.+/g).map((line) => JSON.parse(line));
}
const meanLoss = (scores) =>
  scores.reduce((sum, { loss, length }) => sum + loss * length, 0) /
  scores.reduce((sum, { length }) => sum + length, 0);

describe("the scores of the eval split's lines make up its loss, and the split decodes to those lines", () => {
  const pairs = (list: string[]) => list.map((inputs) => ({ inputs, targets: ` ${reversed(inputs)}` }));
  const trimmed = (list: string[]) => list.map((inputs) => ({ inputs, targets: reversed(inputs) }));
  const texts = (list: string[]) => list.map((targets) => ({ targets }));
  const packed = { inputsPrefix: "a ", targetsPrefix: "b ", packedLength: 16 };
  test.each([
    ["pairs in packs, with prefixes", Text2TextProblem, packed, trimmed, reversed],
    ["a language model", Text2SelfProblem, {}, texts, (text) => text],
    ["prompts with answers", Text2TextProblem, { decoderOnly: true }, pairs, (text) => `${text} ${reversed(text)}`],
  ])("%s", async (_, Base, settings, samplesOf, targetOf) => {
    const cwd = scratch({
      "in.tsv": samplesOf(UNSEEN)
        .map((sample) => `${Object.values(sample).join("\t")}\r\n`)
        .join(""),
    });
    const samples = { train: samplesOf(PAIRS.slice(6)), eval: samplesOf(UNSEEN) };
    const options = await toy(cwd, Base, { ...settings, vocabType: "character" }, samples);
    const { metrics } = await train({ ...options, hparams: QUICK, trainSteps: 5 });
    const [scores, decoded] = await Promise.all([rowsOf(cwd, "--score_file=in.tsv"), rowsOf(cwd, "--data_dir=data")]);
    expect(meanLoss(scores)).toBeCloseTo(metrics.loss, 4);
    expect(decoded.map(({ target }) => target).sort()).toEqual(UNSEEN.map(targetOf).sort());
    if (Base !== Text2SelfProblem) expect(decoded.map(({ input }) => input).sort()).toEqual(UNSEEN.toSorted());
    const again = await (
      await loadModel(options.outputDir)
    ).predict(
      decoded.map(({ input }) => input),
      { extraLength: 2 },
    );
    expect(decoded.map(({ output }) => output)).toEqual(again.map(({ output }) => output));
  });
});

test("a class is scored by its name or its number, and decoded to its name", async () => {
  const cwd = scratch({ "in.tsv": "a b\tyes\na b\t0\n" });
  await train({
    ...(await classifying(cwd, (text) => text.includes("a"), PAIRS)),
    model: "bag_of_words",
    trainSteps: 2,
  });
  const [{ stdout }, decoded] = await Promise.all([
    decoder(cwd, "--score_file=in.tsv"),
    rowsOf(cwd, "--data_dir=data", "--decode_hparams=num_samples=7"),
  ]);
  expect(stdout).toMatch(/^(\d\.\d{6}\n){2}$/);
  const [yes, no] = stdout.split("\n").map((loss) => Math.exp(-Number(loss)));
  expect(yes + no).toBeCloseTo(1, 4);
  expect(decoded).toHaveLength(7);
  for (const { input, target } of decoded) expect(target).toBe(input.includes("a") ? "yes" : "no");
});

test("a split is written as three files that go line for line, and mistakes name their place", async () => {
  const cwd = scratch();
  await train({ ...(await reversing(cwd, PAIRS, UNSEEN)), hparams: MICRO, trainSteps: 0 });
  writeFiles(cwd, { "one.tsv": "a\tb\nc\n", "three.tsv": "a\tb\tc\n" });
  const [written, ...refused] = await Promise.all([
    decoder(cwd, "--data_dir=data", "--eval_split=train[:4]", "--decode_to_file=o.txt"),
    decoder(cwd, "--score_file=one.tsv"),
    decoder(cwd, "--score_file=three.tsv"),
    decoder(cwd, "--text=a", "--decode_hparams=num_samples=1"),
  ]);
  expect(written.status, written.stderr).toBe(0);
  const linesIn = (name: string) => readFileSync(join(cwd, name), "utf8").split("\n").slice(0, -1);
  expect(linesIn("o.txt")).toHaveLength(4);
  expect(linesIn("o.txt.targets")).toEqual(linesIn("o.txt.inputs").map(reversed));
  expect(refused.map(({ stderr }) => stderr)).toEqual([
    expect.stringMatching(/one.tsv, line 2: .* with a tab between/),
    expect.stringMatching(/three.tsv, line 1: it has several tabs/),
    expect.stringContaining("are for decoding the data"),
  ]);
});

describe("data that is only ids", () => {
  async function generated(examples: object[]) {
    class Ids extends problemOf(Problem, "ids", { isGeneratePerSplit: true, datasetSplits: shards(1, 1) }, []) {
      *generateEncodedSamples() {
        for (let copy = 0; copy < 20; copy++) yield* examples;
      }
    }
    delete Object.getPrototypeOf(Ids.prototype).generateSamples;
    const folder = scratch();
    const dataDir = join(folder, "data");
    await generateData(Ids, { dataDir, tmpDir: join(folder, "tmp"), workers: 1 });
    return { problem: "ids", dataDir, outputDir: join(folder, "out"), hparams: QUICK, trainSteps: 60 };
  }
  const outputsOf = async (folder: string, inputs: string[]) =>
    (await (await loadModel(folder)).predict(inputs)).map(({ output }) => output);

  test("keeps Tensor2Tensor's end id, also without a manifest", async () => {
    const options = await generated([
      { inputs: [5, 1], targets: [7, 2, 1] },
      { inputs: [2, 1], targets: [3, 1] },
    ]);
    await train({ ...options, trainSteps: 30 });
    rmSync(join(options.dataDir, "ids.manifest.json"));
    await train(options);
    expect(await outputsOf(options.outputDir, ["5", "2"])).toEqual(["7 2", "3"]);
    expect((await loadModel(options.outputDir)).task.vocabSize).toBe(8);
  });

  test("learns 0 and 1 like any other id if they are used so", async () => {
    const options = await generated([
      { inputs: [0], targets: [1, 0, 0] },
      { inputs: [1], targets: [0, 1] },
    ]);
    await train(options);
    expect(await outputsOf(options.outputDir, ["0", "1"])).toEqual(["1 0 0", "0 1"]);
  });

  test("is refused if a value is no id", async () => {
    await expect(train(await generated([{ inputs: [-3], targets: [2] }]))).rejects.toThrow("has -3 in its inputs");
  });

  test("has the symbols of its AlgorithmicProblem, where Tensor2Tensor left only the shards", async () => {
    const problem = "algorithmic_identity_binary40";
    const [dataDir, outputDir] = [scratch(), scratch()];
    await generateData(problem, { dataDir, tmpDir: scratch(), workers: 1, maxCases: 20 });
    const options = { problem, dataDir, outputDir, hparams: MICRO, schedule: "train" };
    await train({ ...options, trainSteps: 1 });
    for (const name of readdirSync(dataDir)) if (!/-of-/.test(name)) rmSync(join(dataDir, name), { recursive: true });
    expect(await train({ ...options, trainSteps: 2 })).toMatchObject({ step: 2 });
  });
});
