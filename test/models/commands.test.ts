import { existsSync, readFileSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { loadModel, train } from "t2t-ts/models";
import { expect, test, vi } from "vitest";
import { snapshot } from "../datasets.js";
import { ROOT, bin, start, t2t } from "../run.js";
import { scratch, writeFiles } from "../scratch.js";
import { MICRO, reversing, spaced, words } from "./toys.js";

const command = (name: string, args: string[], options = {}) => start(process.execPath, [bin(name), ...args], options);
const decoder = (args: string[], options = {}) => command("t2t-decoder", args, options).done;
const PAIRS = spaced(words(90));
const historyIn = (folder: string) =>
  readFileSync(join(folder, "metrics.jsonl"), "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));

const USER_FOLDER = {
  "mine/index.ts": `
    import { Text2TextProblem, registerProblem } from "t2t-ts";
    import { Hparams, Model, registerHparams, registerModel, type Batch } from "t2t-ts/models";

    // No command may wait for this.
    setInterval(() => {}, 1000);

    @registerProblem
    export class Greetings extends Text2TextProblem {
      override readonly approxVocabSize = 60;
      override *generateSamples() {
        for (let copy = 0; copy < 101; copy++) yield* [{ inputs: "hello", targets: "grüß\\ndich" }, { inputs: "bye", targets: "tschüss" }];
      }
    }
    @registerHparams("quick")
    export class Settings extends Hparams {
      override learningRateConstant = 0.03;
      gain = 1;
    }
    @registerModel
    export class Pooled extends Model<Settings> {
      static override readonly defaultHparams = Settings;
      override body({ inputs, history }: Batch) {
        if (this.hparams.gain === 0) throw new Error("no gain");
        const present = this.tf.cast(inputs!.segments, "float32").expandDims(2);
        const meaning = this.embed(inputs!.ids).mul(present).sum(1, true);
        return this.dense("mix", meaning.add(this.embed(history!.ids)).tanh(), this.hparams.hiddenSize * this.hparams.gain);
      }
    }`,
};

test("a user's problem, model and hparams: generated, trained, exported and decoded in each way", async () => {
  const cwd = scratch({ ...USER_FOLDER, "in.txt": Buffer.from("\uFEFFbye\r\n\r\nhello\r\nbye", "utf16le") });
  const flags = [
    "--t2t_usr_dir=mine",
    "--problem=greetings",
    "--model=pooled",
    "--hparams_set=quick",
    "--data_dir=t2t_data",
    "--output_dir=out",
  ];
  const trained = await command(
    "t2t-trainer",
    [...flags, "--generate_data=True", "--tmp_dir=tmp", "--train_steps=40", "--export_dir=export", "--json"],
    { cwd },
  ).done;
  expect(trained.stderr).toMatch(/step 40, eval: loss 0\.\d+, accuracy 100.00%, perplexity 1\.\d+/);
  expect(JSON.parse(trained.stdout)).toMatchObject({ step: 40, stoppedBy: "trainSteps" });
  expect(readFileSync(join(cwd, "out/curves.html"), "utf8")).toMatch(/<svg/);
  for (const split of ["train", "eval"])
    expect(readdirSync(join(cwd, "out", split))[0]).toMatch(/^events.out.tfevents/);

  writeFiles(cwd, { "new/out.txt": "old" });
  symlinkSync(join(cwd, "new/out.txt"), join(cwd, "link.txt"));
  const exported = ["--t2t_usr_dir=mine", "--output_dir=export"];
  const [toFile, typed, interactive, unregistered, failing, listed] = await Promise.all([
    decoder([...flags, "--decode_from_file=in.txt", "--decode_to_file=link.txt", "--decode_hparams=batch_size=3"], {
      cwd,
    }),
    decoder(
      [
        ...exported,
        "--text=hello ",
        '--text="a", "b"',
        "--json",
        "--decode_hparams=return_beams=True",
        "--decode_hparams=beam_size=2",
      ],
      { cwd },
    ),
    decoder([...exported, "--decode_interactive"], { cwd, input: Buffer.from("\uFEFFhello\r\nbye", "utf16le") }),
    decoder(["--output_dir=export", "--text=hello"], { cwd }),
    command("t2t-trainer", [...flags, "--output_dir=other", "--hparams=gain=0"], { cwd }).done,
    command("t2t-trainer", ["--t2t_usr_dir=mine", "--registry_help"], { cwd }).done,
  ]);
  expect(toFile.status, toFile.stderr).toBe(0);
  expect(readFileSync(join(cwd, "new/out.txt"), "utf8")).toMatch(/^tschüss\n.*\ngrüß dich\ntschüss\n$/);
  expect(
    typed.stdout
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line)),
  ).toMatchObject([{ input: "hello", output: "grüß\ndich", candidates: [{}, {}] }, { input: '"a", "b"' }]);
  expect(interactive.stdout).toBe("grüß dich\ntschüss\n");
  expect(unregistered.stderr).toMatch(/"pooled", which is not registered.*--t2t_usr_dir/);
  expect(failing.stderr).toMatch(/The model pooled failed.*no gain\n +at .*index.ts:24/);
  expect(listed.stdout).toMatch(/pooled \(by default with quick\).*quick\n.*gain=1/s);
});

test("a run that is interrupted, then killed, ends as one that was left alone", async () => {
  const options = await reversing(scratch(), PAIRS.slice(10), PAIRS.slice(0, 10));
  const { dataDir, outputDir } = options;
  const flags = [
    `--data_dir=${dataDir}`,
    `--output_dir=${outputDir}`,
    "--problem=toy",
    `--hparams=${MICRO}`,
    "--log_step_count_steps=1",
  ];
  const stopped = async (signal, when: RegExp, more = []) => {
    const run = command("t2t-trainer", [...flags, ...more]);
    await vi.waitUntil(() => when.test(run.output.stderr), { timeout: 60_000, interval: 5 });
    run.child.kill(signal);
    return run.done;
  };
  const interrupted = await stopped("SIGINT", /step 2, train/);
  expect(interrupted).toMatchObject({ status: 130, stdout: expect.stringContaining("and saved") });
  expect((await loadModel(outputDir)).step).toBe(historyIn(outputDir).at(-1).step);
  await stopped("SIGKILL", /(, train:.*){8}/s, ["--save_checkpoints_secs=0.1"]);

  const trainSteps = historyIn(outputDir).at(-1).step + 3;
  const resumed = await train({ ...options, trainSteps, logStepCountSteps: 1 });
  const whole = await train({ ...options, outputDir: scratch(), hparams: MICRO, trainSteps, logStepCountSteps: 1 });
  expect(snapshot(resumed.checkpoint)).toEqual(snapshot(whole.checkpoint));
  const steps = historyIn(outputDir).flatMap(({ split, step }) => (split === "train" ? step : []));
  expect(steps).toEqual(Array.from({ length: trainSteps }, (_, step) => step + 1));
  expect(readdirSync(outputDir).filter((name) => name.startsWith("."))).toEqual([]);
});

test("the decoder refuses what does not fit the model, and loses no file", async () => {
  const cwd = scratch({ "in.txt": `a b\n${"a ".repeat(3000)}\n` });
  await train({ ...(await reversing(cwd, PAIRS, PAIRS)), hparams: MICRO, trainSteps: 0, schedule: "train" });
  await reversing(
    cwd,
    PAIRS.map((line) => line.toUpperCase()),
    PAIRS,
  );
  const mistakes = [
    [["--text=a", "--data_dir=data"], /another vocabulary/],
    [["--text=a", "--problem=toy_rev"], /trained on toy, not toy_rev/],
    [["--text=a", "--decode_hparams=beam=2"], /Did you mean beam_size/],
    [["--decode_from_file=in.txt", "--decode_to_file=./in.txt"], /holds the inputs/],
    [["--decode_from_file=in.txt", "--decode_to_file=out.txt"], /in.txt, line 2: It has 3,001 ids.*max_input_size/],
    [[], /one of --text/],
  ];
  const results = await Promise.all(mistakes.map(([flags]) => decoder(["--output_dir=out", ...flags], { cwd })));
  mistakes.forEach(([, message], at) =>
    expect(results[at]).toMatchObject({
      stderr: expect.stringMatching(message),
      stdout: "",
      status: expect.toBeOneOf([1, 2]),
    }),
  );
  expect(existsSync(join(cwd, "out.txt"))).toBe(false);
});

test("without the native back end, WebAssembly is used and named, unless native was asked for", async () => {
  const cwd = scratch();
  await train({ ...(await reversing(cwd, PAIRS, PAIRS)), hparams: MICRO, trainSteps: 0, schedule: "train" });
  writeFiles(cwd, {
    "no-native.cjs": `require("node:module")._extensions[".node"] = () => { throw new Error("libtensorflow is gone"); };`,
  });
  const env = { NODE_OPTIONS: "--require ./no-native.cjs", T2T_BACKEND: "" };
  const flags = ["--output_dir=out", "--text=a", "--decode_hparams=extra_length=1"];
  const [automatic, native, unbuilt] = await Promise.all([
    decoder(flags, { cwd, env }),
    decoder([...flags, "--backend=native"], { cwd, env }),
    t2t(["build-backend", "--python=no-such-python"]),
  ]);
  expect(automatic).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/^Using WebAssembly, as @tensorflow\/tfjs-node .*build-backend[^\n]*\n$/),
  });
  expect(native).toMatchObject({ status: 1, stderr: expect.stringContaining("There is no native back end") });
  expect(unbuilt).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/has no TensorFlow|is not installed|Linux only/),
  });
});

test("two models can be loaded at once in a process that has not started a back end", async () => {
  const program = `import { loadModel } from "t2t-ts/models";
    const load = () => loadModel("test/fixtures/format-1/checkpoint/out", { backend: "wasm" });
    console.log((await Promise.all([load(), load()])).map(({ step }) => step).join());`;
  const result = await start(process.execPath, ["--input-type=module", "-e", program], { cwd: ROOT }).done;
  expect(result).toMatchObject({ status: 0, stdout: "60,60\n" });
});
