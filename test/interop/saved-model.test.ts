// TensorFlow runs our SavedModels, and gives the ids and scores of our own decoder.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { Text2ClassProblem, Text2SelfProblem, Text2TextProblem, generateData } from "t2t-ts";
import { exportSavedModel, train } from "t2t-ts/models";
import { expect, test } from "vitest";
import { predictSettings } from "../../build/src/models/decoding/options.js";
import { encodeInputs, predict } from "../../build/src/models/decoding/predict.js";
import { openModel } from "../../build/src/models/load-model.js";
import { PEERS, PEER_ENV } from "../../scripts/peers.js";
import { classifying, reversed, reversing, spaced, toy, words } from "../models/toys.js";
import { LIKE_GPT2, QUICK, TOKENIZERS, dataWith } from "../models/word-tokenizers.js";
import { start, t2t } from "../run.js";
import { scratch } from "../scratch.js";
import { python } from "./python.js";

const TEXTS = spaced(words(400));
const UNSEEN = [...TEXTS.slice(0, 12), "", "a b c d e f a b c d e f"];
/** What the script gives for the score of a beam that does not exist. */
const NO_SCORE = -1e9;

const closeTo = (value: number) => expect.closeTo(value, 3);

function padded(rows: number[][], padding: number, side = "right", more = 0) {
  const width = Math.max(...rows.map(({ length }) => length)) + more;
  const fill = (row: number[]) => Array(width - row.length).fill(padding);
  return rows.map((row) => (side === "right" ? [...row, ...fill(row)] : [...fill(row), ...row]));
}

/** Exports a model. Gives batches for it, and for each the result that our decoder's predictions amount to. */
async function caseOf(modelFolder: string, texts: string[], options = {}) {
  const { folder } = await exportSavedModel(modelFolder, join(scratch(), "saved"), options);
  const { network, codec } = await openModel(modelFolder, {});
  const { kind, labels } = network.task;
  const { padId = -1, endId } = network.specialIds;
  const settings = predictSettings(options);
  codec.decodeTargets = (ids: number[]) => JSON.stringify(ids);
  const run = { network, codec, settings };
  const predictions = await predict(texts, run);
  const seen = encodeInputs(texts, run);
  // The graph cuts long inputs itself.
  const rows =
    kind === "language_model" ? seen : texts.map((text) => codec.encodeInputs(text, { maxInputSeqLength: 0 }));

  const classesFor = (places: number[]) => ({
    outputs: places.map((at) => labels.indexOf(predictions[at].output)),
    scores: places.map((at) => closeTo(predictions[at].score)),
    probabilities: places.map((at) =>
      labels.map((label) => closeTo(predictions[at].candidates.find(({ output }) => output === label).score)),
    ),
  });
  const beamsOf = (at: number) =>
    Array.from({ length: settings.returnBeams ? settings.beamSize : 1 }, (_, beam) => {
      const { output = "", score = NO_SCORE } = predictions[at].candidates[beam] ?? {};
      if (output === "") return { ids: [], score };
      const ids = JSON.parse(output).slice(kind === "text" ? 0 : rows[at].length);
      const limit = Math.max(1, settings.extraLength + (kind === "text" ? seen[at].length : 0));
      return { ids: ids.length < limit ? [...ids, endId] : ids, score };
    });
  const textsFor = (places: number[]) => {
    const beams = places.flatMap(beamsOf);
    const byRow = (values: unknown[]) =>
      settings.returnBeams ? places.map(() => values.splice(0, settings.beamSize)) : values;
    const allIds = beams.map(({ ids }) => ids);
    return { outputs: byRow(padded(allIds, padId)), scores: byRow(beams.map(({ score }) => closeTo(score))) };
  };
  const resultFor = kind === "class" ? classesFor : textsFor;
  const all = [...texts.keys()];
  return {
    folder,
    predictions,
    batches: [padded(rows, padId), padded(rows, -1, "left", 3), ...rows.map((row) => [row]), []],
    expected: [all, all, ...all.map((at) => [at]), []].map(resultFor),
  };
}

async function expectAgreement(cases: { folder: string; batches: unknown[]; expected: object[] }[]) {
  const jobs = cases.map(({ folder, batches }) => ({ folder, batches }));
  const { results, inSession } = JSON.parse(await python("saved_model.py", [], jobs));
  for (const [at, { expected }] of cases.entries()) expect(results[at], `case ${at}`).toEqual(expected);
  expect(inSession).toEqual(results[0][0].outputs);
}

async function trained(options: { outputDir: string }, hparams: string, trainSteps: number, model = "transformer") {
  await train({ ...options, model, hparams, trainSteps, schedule: "train" });
  return options.outputDir;
}

test("a Transformer for pairs gives our ids and scores, with each kind of search", async () => {
  const data = await reversing(scratch(), TEXTS.slice(12), TEXTS.slice(0, 12), { vocabType: "tokens" });
  const model = await trained(data, `${QUICK},num_hidden_layers=2,batch_size=256`, 150);
  const cases = [];
  for (const options of [
    { extraLength: 6 },
    { extraLength: 6, beamSize: 1 },
    { extraLength: 0, beamSize: 3, alpha: 2, returnBeams: true },
    // More beams than the vocabulary has ids.
    { extraLength: 2, beamSize: 11, alpha: 0, returnBeams: true },
  ])
    cases.push(await caseOf(model, UNSEEN, options));
  const [beam, greedy] = cases.map(({ predictions }) => predictions.map(({ output }) => output));
  expect(new Set(beam).size).toBeGreaterThan(10);
  expect(beam).not.toEqual(greedy);

  const short = await exportSavedModel(model, join(scratch(), "saved"), { maxInputSize: 2 });
  const failure = (text: string) => ({ error: expect.stringContaining(text) });
  const refusals = {
    folder: short.folder,
    batches: [[[2, 2 ** 32 + 2]], [[-2]], [[2, 3, 1]], [[2, 1, 0, 0]]],
    expected: [
      failure("An id must be from 0 to"),
      failure("or -1 for padding"),
      failure("more than 2 ids"),
      { outputs: expect.any(Array), scores: expect.any(Array) },
    ],
  };
  await expectAgreement([...cases, refusals]);
});

test("language models, and tokenizers with other special ids, give our ids and scores", async () => {
  const lines = TEXTS.map((text) => ({ targets: `${text} ${reversed(text)}` }));
  const data = await toy(scratch(), Text2SelfProblem, {}, { train: lines, eval: lines.slice(0, 2) });
  // An odd size leaves a column of the timing signal empty.
  const model = await trained(data, `${QUICK},hidden_size=15,num_heads=3`, 40);
  const cases = [
    await caseOf(model, UNSEEN, { extraLength: 8 }),
    await caseOf(model, UNSEEN, { extraLength: 2, beamSize: 1 }),
    await caseOf(model, UNSEEN, { extraLength: 1, beamSize: 2, returnBeams: true }),
  ];
  const pairs = [
    { inputs: "zero", targets: "zero one zero" },
    { inputs: "one two", targets: "three zero" },
  ];
  const texts = ["zero", "one two", "zero zero three zero"];
  const [, framed] = Object.values(TOKENIZERS);
  for (const files of [LIKE_GPT2, framed]) {
    for (const Base of [Text2TextProblem, Text2SelfProblem]) {
      const samples = Base === Text2TextProblem ? pairs : pairs.map(({ targets }) => ({ targets }));
      const other = await trained(await dataWith(scratch(), files, Base, samples), QUICK, 20);
      cases.push(await caseOf(other, texts, { extraLength: 5 }));
    }
  }
  await expectAgreement(cases);
});

test("so do a model with a vocabulary for each side, and one whose problem is only ids", async () => {
  const pairs = TEXTS.map((text) => ({ inputs: text, targets: reversed(text).toUpperCase() }));
  const featureEncoders = () => ({ inputs: { vocabType: "tokens" }, targets: { approxVocabSize: 40 } });
  const data = await toy(scratch(), Text2TextProblem, { featureEncoders }, { train: pairs, eval: pairs.slice(0, 2) });
  const twoSided = await caseOf(await trained(data, `${QUICK},max_input_seq_length=5`, 40), UNSEEN, { extraLength: 4 });
  expect(readdirSync(join(twoSided.folder, "assets.extra"))).toEqual(
    expect.arrayContaining(["input_tokenizer", "input_vocabulary", "tokenizer", "vocabulary"]),
  );

  const problem = "algorithmic_reverse_binary40";
  const ofIds = { problem, dataDir: scratch(), outputDir: scratch() };
  await generateData(problem, { dataDir: ofIds.dataDir, tmpDir: scratch(), maxCases: 200, workers: 1 });
  const bits = ["0 1 1", "1", "1 0 0 1 0 1 1 1"];
  await expectAgreement([twoSided, await caseOf(await trained(ofIds, QUICK, 20), bits, { extraLength: 4 })]);
});

test("each classifier gives our probabilities", async () => {
  const cases = [];
  for (const [name, hparams] of [
    ["transformer", `${QUICK},max_length=8`],
    ["bag_of_words", "learning_rate_constant=0.1"],
    ["bag_of_words", "learning_rate_constant=0.1,count_repeats=true"],
    ["bilstm", "hidden_size=8,batch_size=256,max_length=8,learning_rate_constant=0.05"],
  ]) {
    const data = await classifying(scratch(), (text) => text.includes("a"), TEXTS);
    cases.push(await caseOf(await trained(data, hparams, 20, name), UNSEEN));
  }
  // With no id at the end of a text, the empty text has none at all.
  const samples = ["zero", "one", "two zero"].map((inputs, label) => ({ inputs, label }));
  const settings = { classLabels: ["a", "b", "c"], addEos: false };
  for (const name of ["transformer", "bag_of_words", "bilstm"]) {
    const data = await dataWith(scratch(), LIKE_GPT2, Text2ClassProblem, samples, settings);
    cases.push(await caseOf(await trained(data, "hidden_size=8", 3, name), ["zero zero one", "", "two"]));
  }
  await expectAgreement(cases);
});

test("saved_model_cli shows the signature of what the command wrote", async () => {
  const model = await trained(await reversing(scratch(), TEXTS, TEXTS.slice(0, 2)), QUICK, 1);
  const out = join(model, "saved_model");
  expect(await t2t(["export-model", `--output_dir=${model}`, `--out=${out}`])).toMatchObject({ status: 0 });
  const { status, stdout } = await start(join(PEERS, "bin/saved_model_cli"), ["show", "--dir", out, "--all"], {
    env: PEER_ENV,
  }).done;
  expect(status).toBe(0);
  const shown = stdout.replace(/\s+/g, " ").split("signature_def['translate']")[1];
  expect(shown).toContain("inputs['inputs'] tensor_info: dtype: DT_INT64 shape: (-1, -1)");
  expect(shown).toContain("outputs['outputs'] tensor_info: dtype: DT_INT64 shape: (-1, -1)");
  expect(shown).toContain("outputs['scores'] tensor_info: dtype: DT_FLOAT shape: (-1)");
});
