// What a run starts from, what it measures on the way, and when it stops.
import { readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Text2ClassProblem, Text2TextProblem, registerProblem } from "t2t-ts";
import { load } from "t2t-ts/datasets";
import { Transformer, TransformerTiny, loadModel, registerHparams, registerModel, train } from "t2t-ts/models";
import { describe, expect, test } from "vitest";
import { readHistory } from "../../src/models/training/history.js";
import { problemOf, snapshot } from "../datasets.js";
import { MICRO, reversing, spaced, toy, words } from "../models/toys.js";
import { bin, datagen, start } from "../run.js";
import { scratch, writeFiles } from "../scratch.js";

const PAIRS = spaced(words(90));
const small = async (settings = {}) => ({
  ...(await reversing(scratch(), PAIRS.slice(10), PAIRS.slice(0, 10), settings)),
  hparams: MICRO,
});
const measured = (folder: string, wanted: string) =>
  readHistory(folder)
    .filter(({ split }) => split === wanted)
    .map(({ step, metrics }) => ({ step, ...metrics, tokens_per_second: undefined }));
const trainer = (args: string[], options = {}) => start(process.execPath, [bin("t2t-trainer"), ...args], options).done;

async function told(options) {
  const messages: string[] = [];
  const result = await train({ ...options, onEvent: ({ message }) => message && messages.push(message) });
  return { ...result, messages: messages.join("\n") };
}

describe("metrics.jsonl after resuming", () => {
  const EVERY = { logStepCountSteps: 4, localEvalFrequency: 3 };

  test("has the training losses of an unbroken run, wherever the runs ended", async () => {
    const options = { ...(await small()), ...EVERY };
    const whole = `${options.outputDir}2`;
    await train({ ...options, outputDir: whole, trainSteps: 14 });
    for (const trainSteps of [1, 2, 2, 4, 7, 14, 14]) {
      await train({ ...options, trainSteps });
      expect(measured(options.outputDir, "train").at(-1).step).toBe(trainSteps);
    }
    expect(measured(options.outputDir, "train")).toEqual(measured(whole, "train"));
    expect(measured(whole, "train").map(({ step }) => step)).toEqual([4, 8, 12, 14]);
  });

  test("is that of an unbroken run after a kill between a checkpoint and its evaluation", async () => {
    const options = { ...(await small()), ...EVERY, trainSteps: 12 };
    const whole = `${options.outputDir}2`;
    await train({ ...options, outputDir: whole });
    const onEvent = ({ type, step }) => {
      if (type === "evaluating" && step === 6) throw new Error("killed");
    };
    await expect(train({ ...options, onEvent })).rejects.toThrow("killed");
    await train(options);
    for (const split of ["train", "eval"]) expect(measured(options.outputDir, split)).toEqual(measured(whole, split));
  });
});

describe("early stopping", () => {
  test("stops at the same step with or without a break, and stays stopped", async () => {
    const options = { ...(await small()), localEvalFrequency: 2, evalEarlyStoppingSteps: 5, trainSteps: 30 };
    const stopped = { step: 8, stoppedBy: "earlyStopping" };
    // The warm-up is long, so these steps gain less than the default of 0.1.
    expect(await train({ ...options, outputDir: `${options.outputDir}2` })).toMatchObject(stopped);
    await train({ ...options, trainSteps: 4 });
    expect(await train(options)).toMatchObject(stopped);
    expect(await train(options)).toMatchObject(stopped);
    const anyGain = { ...options, evalEarlyStoppingMetricDelta: 0, trainSteps: 12 };
    expect(await train(anyGain)).toMatchObject({ step: 12, stoppedBy: "trainSteps" });
    // Evaluations of other data are no baseline.
    const otherData = { ...options, evalSplit: "eval[:5]", evalEarlyStoppingMetricDelta: 9 };
    expect(await train(otherData)).toMatchObject({ step: 20, stoppedBy: "earlyStopping" });
  });

  test.each([
    [{ evalEarlyStoppingMetric: "accuracy" }, "needs --eval_early_stopping_steps"],
    [{ evalEarlyStoppingSteps: 1, evalEarlyStoppingMetric: "rouge" }, "takes one of loss"],
    [{ evalEarlyStoppingSteps: 1, evalEarlyStoppingMetric: "bleu_cased" }, "needs --bleu_source"],
    [{ evalEarlyStoppingSteps: 1, schedule: "train" }, "needs an evaluation"],
  ])("refuses %j", async (more, message) => {
    await expect(train({ ...(await small()), trainSteps: 1, ...more })).rejects.toThrow(message);
  });
});

describe("a warm start", () => {
  test("takes the weights and the model, counts from step 0, and is ignored once there is a checkpoint", async () => {
    const { hparams, ...options } = await small();
    const exportDir = scratch();
    const first = await train({ ...options, hparams, trainSteps: 3, exportDir });
    const warm = { ...options, outputDir: scratch(), warmStartFrom: exportDir, randomSeed: 9 };
    const second = await train({ ...warm, trainSteps: 0 });
    expect(second).toMatchObject({ step: 0, metrics: first.metrics });
    expect(snapshot(second.checkpoint)["weights.safetensors"]).toBe(snapshot(exportDir)["weights.safetensors"]);
    rmSync(exportDir, { recursive: true });
    expect((await told({ ...warm, trainSteps: 1 })).messages).toContain("--warm_start_from is not used");
  });

  test("says which weights start afresh, and refuses another shape", async () => {
    const source = await small();
    await train({ ...source, trainSteps: 1 });
    const warm = (more) => told({ outputDir: scratch(), warmStartFrom: source.outputDir, trainSteps: 1, ...more });
    const { problem, dataDir } = source;
    const deeper = await warm({ problem, dataDir, hparams: "num_hidden_layers=2,num_heads=4" });
    expect(deeper.messages).toMatch(/start afresh: encoder\/1\/.*trained with num_heads=2/s);
    await expect(warm({ problem, dataDir, hparams: "filter_size=8" })).rejects.toThrow(/\[16,32\] in .* \[16,8\] here/);

    const samples = PAIRS.map((inputs, at) => ({ inputs, label: at % 2 }));
    const classes = await toy(scratch(), Text2ClassProblem, { classLabels: ["a", "b"], vocabType: "tokens" }, samples);
    expect((await warm(classes)).messages).toMatch(/another vocabulary.*"embedding".*start afresh: classes\./s);
  });
});

test("each field of a set that the model never reads gets a warning that says what to write", async () => {
  class Ported extends TransformerTiny {
    learningRate = 0.05;
    hidden_size = 8;
    numHeeds = 2;
    weightDecay = 0.1;
    gain = 2;
  }
  class Louder extends Transformer<Ported> {
    override body(batch) {
      return super.body(batch).mul(this.hparams.gain);
    }
  }
  registerHparams(Ported, "ported");
  registerModel(Louder, "louder");
  const { messages } = await told({ ...(await small()), model: "louder", hparamsSet: "ported", trainSteps: 0 });
  expect(messages.split("\n").filter((line) => line.includes("does not use"))).toEqual([
    "The model louder does not use learningRate, which is in the set ported. Set learningRateConstant instead.",
    "The model louder does not use hidden_size, which is in the set ported. Set hiddenSize instead.",
    "The model louder does not use numHeeds, which is in the set ported. Did you mean numHeads?",
    expect.stringMatching(/weightDecay.*Remove the field/),
  ]);
});

describe("shards without a manifest", () => {
  const OTHER = "'<pad>_'\n'<EOS>_'\n'x'\n";

  /** As Tensor2Tensor leaves them, beside another vocabulary. */
  async function bare(name: string, vocabFilename: string) {
    const samples = PAIRS.map((inputs) => ({ inputs, targets: inputs }));
    const options = await toy(scratch(), Text2TextProblem, { vocabFilename, inputsPrefix: "a " }, samples, name);
    rmSync(join(options.dataDir, `${name}.manifest.json`));
    writeFiles(options.dataDir, { [`vocab.${name}.32768.subwords`]: OTHER });
    return { ...options, hparams: MICRO, trainSteps: 1 };
  }

  const Owner = problemOf(Text2TextProblem, "owner", { approxVocabSize: 60 }, []);
  test.each([
    ["named", "words.txt", { vocabFilename: "words.txt" }],
    ["borrower", "vocab.owner.60.subwords", { useVocabFromOtherProblem: Owner }],
  ])("take the vocabulary and the prefix of the problem %s", async (name, file, settings) => {
    const options = await bare(name, file);
    registerProblem(problemOf(Text2TextProblem, name, { ...settings, inputsPrefix: "a " }, []), name);
    const { checkpoint } = await train(options);
    expect(snapshot(checkpoint).vocabulary).toBe(snapshot(options.dataDir)[file]);
    expect(JSON.parse(readFileSync(join(checkpoint, "model.json"), "utf8")).text.inputsPrefix).toBe("a ");
    const [, info] = await load(name, { dataDir: options.dataDir, withInfo: true });
    expect(info.encoder.vocabSize).toBe((await loadModel(checkpoint)).task.vocabSize);

    renameSync(join(options.dataDir, file), join(options.dataDir, "moved"));
    const [, { notes }] = await load(name, { dataDir: options.dataDir, withInfo: true });
    expect(notes[0]).toContain(`${file}, which is not there`);
  });

  test("take the --vocab that the trainer advises", async () => {
    const { dataDir, outputDir } = await bare("unknown", "words.txt");
    renameSync(join(dataDir, "vocab.unknown.32768.subwords"), join(dataDir, "vocab.a.8.subwords"));
    writeFileSync(join(dataDir, "vocab.b.8.subwords"), OTHER);
    const flags = ["--problem=unknown", `--data_dir=${dataDir}`, `--output_dir=${outputDir}`, "--train_steps=1"];
    expect((await trainer(flags)).stderr).toContain("Name its file with --vocab");
    const { status, stderr } = await trainer([...flags, `--hparams=${MICRO}`, `--vocab=${join(dataDir, "words.txt")}`]);
    expect(status, stderr).toBe(0);
  });
});

test("--generate_data on a dataset that --from made says to leave it out", async () => {
  const cwd = scratch({ "lines.txt": PAIRS.join("\n") });
  await datagen(["--from=lines.txt", "--problem=lines", "--vocab_size=60", "--tmp_dir=tmp"], { cwd });
  const failure = async (name) =>
    (await trainer([`--problem=${name}`, "--generate_data", "--output_dir=out"], { cwd })).stderr;
  expect(await failure("lines")).toMatch(/already in .*t2t_data, so leave out --generate_data.*t2t-datagen --from/);
  expect(await failure("absent")).toContain("run `t2t-datagen --from=FILES` first");
});
