// Models on data whose special ids are not Tensor2Tensor's.
import { readFileSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { Text2ClassProblem, Text2SelfProblem, Text2TextProblem, TextConcat2ClassProblem } from "t2t-ts";
import { loadModel, train } from "t2t-ts/models";
import { expect, test } from "vitest";
import { openModel } from "../../build/src/models/load-model.js";
import { readShards } from "../datasets.js";
import { scratch, writeFiles } from "../scratch.js";
import { MICRO, toy } from "./toys.js";
import { LIKE_GPT2, QUICK, TOKENIZERS, dataWith, tokenizerFiles } from "./word-tokenizers.js";

const NO_LIMITS = { maxInputSeqLength: 0, maxTargetSeqLength: 0 };

const PAIRS = [
  { inputs: "zero", targets: "zero one zero" },
  { inputs: "zero zero", targets: "one" },
  { inputs: "one two", targets: "three zero" },
];

test.each(Object.entries(TOKENIZERS))("with %s, an export alone gives what was learned", async (_, files) => {
  const folder = scratch();
  const options = await dataWith(folder, files, Text2TextProblem, PAIRS);
  const exportDir = join(folder, "export");
  const { metrics } = await train({ ...options, hparams: QUICK, trainSteps: 80, exportDir });
  expect(metrics?.accuracy).toBe(1);
  for (const used of ["data", "out", "model"]) rmSync(join(folder, used), { recursive: true });
  expect(readdirSync(exportDir)).toEqual([
    "model.json",
    "vocabulary",
    "vocabulary.tokenizer_config.json",
    "weights.safetensors",
  ]);
  const model = await loadModel(exportDir);
  const inputs = PAIRS.map((pair) => pair.inputs);
  for (const settings of [{}, { beamSize: 1 }, { samplingTemp: 0.1 }]) {
    const predictions = await model.predict(inputs, settings);
    expect(predictions.map(({ output }) => output)).toEqual(PAIRS.map((pair) => pair.targets));
  }
});

test.each([
  ["unpacked", {}],
  ["packed", { packedLength: 12 }],
])("a language model on %s data continues a prompt, and drops a prefix that decodes differently", async (_, more) => {
  const texts = ["zero two", "one zero"];
  const samples = texts.map((targets) => ({ targets }));
  const files = TOKENIZERS["ids around each text, and no end-of-sequence id"];
  const options = await dataWith(scratch(), files, Text2SelfProblem, samples, { targetsPrefix: "THREE ", ...more });
  await train({ ...options, hparams: QUICK, trainSteps: 50 });
  const predictions = await (await loadModel(options.outputDir)).predict(["zero", "one "]);
  expect(predictions.map(({ output }) => output)).toEqual(texts);
});

test("a bag of words sees the id 0", async () => {
  const samples = ["one zero", "one", "two two two zero", "two"].map((inputs) => ({
    inputs,
    label: inputs.includes("zero") ? "yes" : "no",
  }));
  const options = await dataWith(scratch(), LIKE_GPT2, Text2ClassProblem, samples, { classLabels: ["no", "yes"] });
  await train({ ...options, model: "bag_of_words", hparams: "learning_rate_constant=0.1", trainSteps: 30 });
  const predictions = await (await loadModel(options.outputDir)).predict(samples.map(({ inputs }) => inputs));
  expect(predictions.map(({ output }) => output)).toEqual(samples.map(({ label }) => label));
});

test("training goes on with the same tokenizer, and not if a further file of it has changed", async () => {
  const folder = scratch();
  const options = { ...(await dataWith(folder, LIKE_GPT2, Text2TextProblem, PAIRS)), hparams: MICRO };
  await train({ ...options, trainSteps: 1 });
  expect((await train({ ...options, trainSteps: 2 })).step).toBe(2);
  await dataWith(folder, tokenizerFiles("$A", { eos_token: "<s>" }), Text2TextProblem, PAIRS);
  await expect(train({ ...options, trainSteps: 3 })).rejects.toThrow("trained with another vocabulary");
  writeFiles(options.outputDir, { "model.ckpt-2/vocabulary.tokenizer_config.json": "{}" });
  await expect(loadModel(options.outputDir)).rejects.toThrow(/vocabulary\.tokenizer_config\.json is damaged/);
});

test("the tokenizer's options go with the model, in a format version that older releases refuse", async () => {
  const folder = scratch();
  const options = {
    ...(await dataWith(folder, LIKE_GPT2, Text2TextProblem, PAIRS, { addEos: false })),
    hparams: MICRO,
  };
  const { checkpoint } = await train({ ...options, trainSteps: 1 });
  expect(JSON.parse(readFileSync(join(checkpoint, "model.json"), "utf8")).formatVersion).toBe(2);
  expect((await openModel(checkpoint, {})).codec.encodeInputs("zero two", NO_LIMITS)).toEqual([0, 2]);
  await dataWith(folder, LIKE_GPT2, Text2TextProblem, PAIRS);
  await expect(train({ ...options, trainSteps: 2 })).rejects.toThrow("trained with another vocabulary");
});

test.each([
  ["subwords", undefined],
  ["a tokenizer with a template", TOKENIZERS["ids around each text, and no end-of-sequence id"]],
])("with %s, a model encodes one or several texts to the ids that its shards have", async (_, files) => {
  const folder = scratch();
  const samples = [["zero one", "two"], ["three"], ["one", "zero", "two two"]].map((inputs) => ({ inputs, label: 0 }));
  const settings = { classLabels: ["only"] };
  const options = files
    ? await dataWith(folder, files, TextConcat2ClassProblem, samples, settings)
    : await toy(folder, TextConcat2ClassProblem, settings, { train: samples, eval: samples });
  await train({ ...options, model: "bag_of_words", trainSteps: 0, schedule: "train" });
  const { codec } = await openModel(options.outputDir, {});
  const stored = readShards(options.dataDir).map(({ inputs }) => String(inputs));
  expect(new Set(stored)).toEqual(new Set(samples.map(({ inputs }) => String(codec.encodeInputs(inputs, NO_LIMITS)))));
});
