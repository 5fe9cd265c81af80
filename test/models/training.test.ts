import { cpSync, readFileSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import tf from "@tensorflow/tfjs";
import {
  QuestionAndContext2TextProblem,
  Text2RealProblem,
  Text2SelfProblem,
  Text2TextProblem,
  TextConcat2ClassProblem,
  generateData,
  registerProblem,
} from "t2t-ts";
import { ClassLabel, GeneratorBasedBuilder, Text, text } from "t2t-ts/datasets";
import { loadModel, train } from "t2t-ts/models";
import { describe, expect, test } from "vitest";
import { snapshot } from "../datasets.js";
import { scratch, writeFiles } from "../scratch.js";
import { MICRO, classifying, reversed, reversing, spaced, toy, words } from "./toys.js";

const NO_DROPOUT = "layer_prepostprocess_dropout=0,attention_dropout=0,relu_dropout=0";
const QUICK = `${MICRO},${NO_DROPOUT},learning_rate_warmup_steps=20,learning_rate_constant=0.4`;
const PAIRS = spaced(words(90));
const small = (folder = scratch()) => reversing(folder, PAIRS.slice(10), PAIRS.slice(0, 10));
const outputsOf = async (folder: string, inputs, options = {}) =>
  (await (await loadModel(folder)).predict(inputs, options)).map(({ output }) => output);

test("a tiny Transformer learns to reverse sequences that it has not seen", async () => {
  const all = spaced(words(1500));
  const unseen = all.slice(-50);
  const folder = scratch({ source: unseen.join("\n"), reference: unseen.map(reversed).join("\n") });
  const result = await train({
    ...(await reversing(folder, all.slice(0, -50), unseen, { vocabType: "tokens" })),
    hparams: `${QUICK},hidden_size=32,num_heads=4,batch_size=256,learning_rate_warmup_steps=60`,
    trainSteps: 1500,
    localEvalFrequency: 100,
    bleuSource: join(folder, "source"),
    bleuRef: join(folder, "reference"),
    stopThreshold: 97,
    exportDir: join(folder, "export"),
  });
  expect(result.stoppedBy).toBe("stopThreshold");
  for (const used of ["data", "out"]) rmSync(join(folder, used), { recursive: true });
  expect(readdirSync(join(folder, "export"))).toEqual(["model.json", "vocabulary", "weights.safetensors"]);
  for (const options of [{}, { beamSize: 1, batchSize: 7 }]) {
    const outputs = await outputsOf(join(folder, "export"), unseen, options);
    expect(outputs.filter((output, at) => output === reversed(unseen[at])).length).toBeGreaterThanOrEqual(45);
  }
});

test.each([
  ["bag_of_words", "which words occur", (words) => words.includes("a"), "learning_rate_constant=0.1"],
  [
    "bilstm",
    "their order",
    (words) => words[0] < words.at(-1),
    "hidden_size=16,batch_size=256,dropout=0,symbol_dropout=0",
  ],
])("%s learns a class that goes by %s", async (model, _, labelOf, hparams) => {
  const texts = spaced(words(700));
  const options = await classifying(scratch(), labelOf, texts);
  expect(await train({ ...options, model, hparams, trainEpochs: 30, stopThreshold: 0.97 })).toMatchObject({
    stoppedBy: "stopThreshold",
  });
  const { output, score, candidates } = await (await loadModel(options.outputDir)).predict("a b f");
  expect([output, candidates[1].output]).toEqual(["yes", "no"]);
  expect(score + candidates[1].score).toBeCloseTo(1, 4);
});

test("a loss mask keeps the inputs out of the loss", async () => {
  // The inputs cannot be guessed and the targets can, so only a loss on the targets alone comes near zero.
  const samples = spaced(words(300)).map((inputs) => ({ inputs: `${inputs} is`, targets: "x y" }));
  const settings = { vocabType: "tokens", decoderOnly: true };
  const splits = { train: samples.slice(30), eval: samples.slice(0, 30) };
  const options = await toy(scratch(), Text2TextProblem, settings, splits);
  const { metrics } = await train({ ...options, hparams: QUICK, trainSteps: 150 });
  expect(metrics.accuracy).toBe(1);
});

test("a model that is disposed of finishes the predictions that have begun, and then frees its weights", async () => {
  const options = { ...(await small()), hparams: MICRO, trainSteps: 1 };
  await train(options);
  const tensors = tf.memory().numTensors;
  const model = await loadModel(options.outputDir);
  const predict = () => model.predict(["a b", "c d e"], { batchSize: 1, extraLength: 3 });
  const expected = await predict();
  const begun = [predict(), predict()];
  model.dispose();
  await expect(predict()).rejects.toThrow(/disposed of/);
  expect(await Promise.all(begun)).toEqual([expected, expected]);
  expect(tf.memory().numTensors).toBe(tensors);
});

describe("a run that goes on from a checkpoint", () => {
  test("ends with the same bytes as one that was never stopped, across an epoch's end", async () => {
    const options = { ...(await small()), hparams: MICRO, randomSeed: 3, logStepCountSteps: 1 };
    const epochs = new Set();
    const whole = await train({
      ...options,
      outputDir: `${options.outputDir}2`,
      trainSteps: 14,
      onEvent: (event) => event.type === "step" && epochs.add(event.epoch),
    });
    expect(epochs.size).toBeGreaterThan(2);
    await train({ ...options, trainSteps: 3 });
    const { problem, dataDir, outputDir } = options;
    await train({ problem, dataDir, outputDir, trainSteps: 9 });
    const resumed = await train({ ...options, trainSteps: 14 });
    expect(snapshot(resumed.checkpoint)).toEqual(snapshot(whole.checkpoint));
    const otherSeed = await train({ ...options, outputDir: `${outputDir}3`, trainSteps: 14, randomSeed: 4 });
    expect(otherSeed.metrics).not.toEqual(whole.metrics);
  });

  test("counts epochs over all runs, evaluates after each, and keeps only the latest checkpoints", async () => {
    const options = { ...(await small()), hparams: MICRO, keepCheckpointMax: 2 };
    const { step } = await train({ ...options, trainEpochs: 1 });
    expect(await train({ ...options, trainEpochs: 1 })).toMatchObject({ step, stoppedBy: "trainEpochs" });
    const evaluated = [];
    await train({
      ...options,
      trainEpochs: 3,
      onEvent: (event) => event.split === "eval" && evaluated.push(event.step),
    });
    expect(evaluated.slice(-2)).toEqual([2 * step, 3 * step]);
    expect(
      readdirSync(options.outputDir)
        .filter((name) => name.includes("ckpt"))
        .sort(),
    ).toEqual([2, 3].map((epoch) => `model.ckpt-${epoch * step}`).sort());
  });

  test("refuses another vocabulary, model or shape, and takes another learning rate", async () => {
    const folder = scratch();
    const options = { ...(await small(folder)), trainSteps: 1 };
    const { checkpoint } = await train({ ...options, hparams: MICRO });
    const before = snapshot(checkpoint);
    await expect(train({ ...options, hparams: "num_heads=4" })).rejects.toThrow(
      /num_heads was 2 .* is now 4.*--output_dir/,
    );
    await expect(train({ ...options, model: "bilstm" })).rejects.toThrow("holds the model transformer, not bilstm");
    const notices = [];
    await train({
      ...options,
      hparams: { learningRateConstant: 0.1 },
      onEvent: ({ message }) => notices.push(message),
    });
    expect(notices.join()).toMatch(/learning_rate_constant was 0.7 .* is now 0.1/);
    // Of the same size, so that the weights would fit.
    await reversing(
      folder,
      PAIRS.slice(10).map((line) => line.replaceAll("a", "z")),
      PAIRS.slice(0, 10),
    );
    await expect(train({ ...options, trainSteps: 2 })).rejects.toThrow("was trained with another vocabulary");
    expect(snapshot(checkpoint)).toEqual(before);
  });

  test("keeps its splits, starts the epoch again if the batches change, and stays stopped at its threshold", async () => {
    const notices = [];
    const options = { ...(await small()), onEvent: ({ type, message }) => type === "notice" && notices.push(message) };
    const hparams = `${MICRO},use_fixed_batch_size=true,batch_size=4`;
    await train({ ...options, hparams, trainSplit: "train[:40]", evalSplit: "train[40:]", trainSteps: 6 });
    expect(notices.join()).not.toMatch(/trained on/);
    expect(await train({ ...options, hparams: "batch_size=20", trainEpochs: 1 })).toMatchObject({ step: 8 });
    expect(notices.join()).toContain("epoch 1 starts again");
    expect(await train({ ...options, stopThreshold: 0, evalSplit: "train[39:]" })).toMatchObject({
      step: 8,
      stoppedBy: "stopThreshold",
    });
    expect(notices.join()).toContain("train[39:] has examples that are trained on");
  });

  test("evaluates a checkpoint or an export without writing, and does not train in one", async () => {
    const options = await small();
    const exportDir = join(scratch(), "link");
    const target = scratch();
    symlinkSync(target, exportDir);
    const { checkpoint, metrics } = await train({ ...options, hparams: MICRO, trainSteps: 2, exportDir });
    for (const outputDir of [options.outputDir, checkpoint, target]) {
      const before = snapshot(outputDir);
      expect(await train({ ...options, outputDir, schedule: "evaluate" })).toMatchObject({ step: 2, metrics });
      expect(snapshot(outputDir)).toEqual(before);
    }
    await expect(train({ ...options, outputDir: exportDir })).rejects.toThrow("is an export or a single checkpoint");
    const evaluated = async (more) =>
      (await train({ ...options, schedule: "evaluate", hparams: "use_fixed_batch_size=true,batch_size=3", ...more }))
        .metrics;
    expect(await evaluated({ evalSteps: 2 })).toEqual(await evaluated({ evalSplit: "eval[:6]" }));
  });

  test("stops in the middle of an evaluation when told to, and exports nothing", async () => {
    const [stopping, exportDir] = [new AbortController(), scratch()];
    const onEvent = ({ type }) => type === "evaluating" && stopping.abort();
    const result = await train({
      ...(await small()),
      hparams: MICRO,
      trainSteps: 1,
      signal: stopping.signal,
      onEvent,
      exportDir,
    });
    expect([result.stoppedBy, result.metrics, readdirSync(exportDir)]).toEqual(["signal", undefined, []]);
  });

  test("names a damaged file, and the checkpoint before it still serves", async () => {
    const options = { ...(await small()), hparams: MICRO, trainSteps: 2, localEvalFrequency: 1 };
    const { checkpoint } = await train(options);
    for (const name of readdirSync(checkpoint).filter((name) => !name.startsWith("optimizer"))) {
      const whole = readFileSync(join(checkpoint, name));
      writeFileSync(join(checkpoint, name), whole.subarray(0, -9));
      await expect(loadModel(options.outputDir)).rejects.toThrow(`${join(checkpoint, name)} is damaged`);
      writeFileSync(join(checkpoint, name), whole);
    }
    rmSync(checkpoint, { recursive: true });
    expect((await loadModel(options.outputDir)).step).toBe(1);
  });
});

describe("each kind of problem is served as it was stored", () => {
  const many = (samples) => Array(20).fill(samples).flat();
  const learn = async (options, trainSteps = 80) =>
    (await train({ ...options, hparams: options.hparams ?? QUICK, trainSteps })).checkpoint;
  const WORDS = [
    { inputs: "one", targets: "eins" },
    { inputs: "two", targets: "zwei" },
  ];
  const PREFIXES = { inputsPrefix: "two one ", targetsPrefix: "eins " };

  test("prefixes, packs, and _rev", async () => {
    const options = await toy(
      scratch(),
      Text2TextProblem,
      { ...PREFIXES, packedLength: 12, vocabType: "tokens" },
      many(WORDS),
    );
    expect(
      await outputsOf(await learn({ ...options, problem: "toy_rev", hparams: `${QUICK},max_length=5` }), [
        "zwei",
        "eins",
      ]),
    ).toEqual(["two", "one"]);
  });

  test.each([{}, { packedLength: 9 }])("a language model continues a prompt: %j", async (settings) => {
    const options = await toy(
      scratch(),
      Text2SelfProblem,
      settings,
      many([{ targets: "red sky at night" }, { targets: "blue sea by day" }]),
    );
    const folder = await learn(options);
    expect(await outputsOf(folder, ["blue ", "red sky at"])).toEqual(["blue sea by day", "red sky at night"]);
    const drawn = (options) => outputsOf(folder, Array(12).fill(""), { samplingTemp: 1, ...options });
    const first = await drawn({ randomSeed: 1 });
    expect(new Set(first).size).toBeGreaterThan(1);
    expect(await drawn({ randomSeed: 1, batchSize: 5 })).toEqual(first);
    expect(await drawn({ randomSeed: 2 })).not.toEqual(first);
  });

  test("a question with its context", async () => {
    const samples = WORDS.map(({ inputs, targets }) => ({ inputs: "what", context: inputs, targets }));
    const folder = await learn(await toy(scratch(), QuestionAndContext2TextProblem, {}, many(samples)));
    expect(await outputsOf(folder, [["what", "two"], "what\tone"])).toEqual(["zwei", "eins"]);
    await expect(outputsOf(folder, ["what"])).rejects.toThrow("Input 1: This model takes a question and its context");
  });

  test("several texts to a class, also from shards without a manifest", async () => {
    const samples = [
      { inputs: ["one", "two"], label: "up" },
      { inputs: ["two", "one"], label: "down" },
    ];
    const options = await toy(scratch(), TextConcat2ClassProblem, { classLabels: ["up", "down"] }, many(samples));
    expect(
      await outputsOf(
        await learn(options),
        samples.map(({ inputs }) => inputs),
      ),
    ).toEqual(["up", "down"]);
    rmSync(join(options.dataDir, "toy.manifest.json"));
    expect((await loadModel(await learn({ ...options, outputDir: scratch() }, 1))).task.labels).toEqual(["0", "1"]);
  });

  test("a builder's text and label, with a slice for evaluation", async () => {
    class Moods extends GeneratorBasedBuilder {
      version = "1.0.0";
      info = () => ({
        features: {
          line: new Text({ encoder: new text.TokenTextEncoder(["good", "bad"], { lowercase: true }) }),
          mood: new ClassLabel({ names: ["glad", "sad"] }),
        },
        supervisedKeys: ["line", "mood"],
      });
      splitGenerators = () => ({ train: this.generateExamples() });
      generateExamples = () =>
        many([
          { line: "good", mood: "glad" },
          { line: "bad", mood: "sad" },
          { line: "", mood: -1 },
        ]).entries();
    }
    registerProblem(Moods);
    const [dataDir, outputDir, notices] = [scratch(), scratch(), []];
    await generateData("moods", { dataDir, tmpDir: scratch(), workers: 1 });
    const options = {
      problem: "moods",
      dataDir,
      outputDir,
      model: "bag_of_words",
      trainSteps: 30,
      onEvent: ({ message }) => notices.push(message),
    };
    expect((await train(options)).metrics).toBeUndefined();
    expect(notices.join()).toMatch(/Nothing is evaluated.*Left out of train: 20 examples with no label/);
    expect((await train({ ...options, schedule: "evaluate", evalSplit: "train[50%:]" })).metrics.accuracy).toBe(1);
    expect(await outputsOf(outputDir, ["BAD", "Good!"])).toEqual(["sad", "glad"]);
  });
});

test("mistakes are refused before a step is taken", async () => {
  const folder = scratch({ one: "a\n", two: "a\nb\n", "mine/notes.txt": "keep" });
  const options = { ...(await small(folder)), trainSteps: 1, hparams: MICRO };
  const mistakes = [
    [{ problem: "toyy" }, /no dataset toyy.*Did you mean toy/],
    [{ problem: "poetry_lines" }, /--generate_data/],
    [{ model: "transfomer" }, /Did you mean transformer/],
    [{ model: "bilstm", hparams: "" }, /predicts classes/],
    [{ hparamsSet: "bilstm_base" }, /needs num_hidden_layers.*transformer_tiny/],
    [{ hparams: "hiden_size=8" }, /Did you mean hidden_size/],
    [{ hparams: "hidden_size" }, /NAME=VALUE/],
    [{ hparams: "hidden_size=big" }, /takes a number/],
    [{ hparams: "hidden_size=30" }, /4 does not divide 30/],
    [{ hparams: "hidden_size=4000000000000" }, /does not fit in memory.*hidden_size/],
    [{ hparams: "relu_dropout=1" }, /relu_dropout must be from 0 to below 1/],
    [{ hparams: "learning_rate_schedule=noam" }, /no factor "noam"/],
    [{ hparams: `${MICRO},max_length=1` }, /only 10 examples with more than 1 ids/],
    [{ evalSplit: "valid" }, /no split "valid"/],
    [{ trainSplit: "train[:0]" }, /no examples/],
    [{ trainStep: 1 }, /Did you mean trainSteps/],
    [{ stopThreshold: 25 }, /is an accuracy/],
    [{ bleuSource: join(folder, "one") }, /--bleu_ref/],
    [{ bleuSource: join(folder, "one"), bleuRef: join(folder, "two") }, /1 line.*2 lines/],
    [{ exportDir: join(folder, "mine") }, /holds notes.txt/],
    [{ exportDir: folder }, /a folder of its own/],
    [{ schedule: "evaluate" }, /holds no model/],
    [{ outputDir: "gs://bucket/out" }, /is a URL/],
    [{ backend: "cpu" }, /one of auto, native, wasm/],
    [await toy(folder, Text2RealProblem, {}, [{ inputs: "a", targets: 1 }], "real"), /text or classes/],
  ];
  for (const [mistake, message] of mistakes)
    await expect(train({ ...options, ...mistake }), JSON.stringify(mistake)).rejects.toThrow(message);
  expect(readdirSync(options.outputDir).filter((name) => name.includes("ckpt"))).toEqual([]);
});

test("a run that diverges stops, and its last checkpoint is sound", async () => {
  const options = { ...(await small()), hparams: MICRO };
  await train({ ...options, trainSteps: 1 });
  await expect(
    train({ ...options, trainSteps: 30, localEvalFrequency: 1, hparams: "learning_rate_constant=1e45" }),
  ).rejects.toThrow(/diverged at step/);
  expect((await (await loadModel(options.outputDir)).predict("a b", { extraLength: 1 })).score).toBeLessThan(0);
});

describe("a checkpoint in format version 1", () => {
  const FIXTURE = new URL("../fixtures/format-1/checkpoint", import.meta.url);
  const copy = () => {
    const folder = scratch();
    cpSync(FIXTURE, folder, { recursive: true });
    return { problem: "colours", dataDir: join(folder, "data"), outputDir: join(folder, "out") };
  };

  test("gives the outputs and scores that it gave, and goes on training", async () => {
    const options = copy();
    const predictions = await (await loadModel(options.outputDir)).predict(["red sky", "blue sea"]);
    expect(predictions).toMatchObject([
      { output: "roter Himmel", score: expect.closeTo(-0.4236, 3) },
      { output: "blaues Meer", score: expect.closeTo(-0.3664, 3) },
    ]);
    expect(await train({ ...options, trainSteps: 65 })).toMatchObject({
      step: 65,
      metrics: { loss: expect.closeTo(0.1076, 3) },
    });
  });

  test("a newer one is refused, and left as it is", async () => {
    const options = copy();
    const path = "model.ckpt-60/model.json";
    writeFiles(options.outputDir, {
      [path]: readFileSync(join(options.outputDir, path), "utf8").replace('"formatVersion": 1', '"formatVersion": 3'),
    });
    const before = snapshot(options.outputDir);
    for (const use of [() => loadModel(options.outputDir), () => train(options)])
      await expect(use()).rejects.toThrow(/format version 3.*Install a newer t2t-ts/);
    expect(snapshot(options.outputDir)).toEqual(before);
  });
});
