// A user folder whose problems need their code to be read: from the command line, on threads, in tasks and in a model.
import { readFileSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { generateData, testProblem } from "t2t-ts";
import { load } from "t2t-ts/datasets";
import { describe, expect, test } from "vitest";
import { snapshot } from "../datasets.js";
import { bin, datagen, start, t2t } from "../run.js";
import { scratch } from "../scratch.js";

const PROBLEMS = `
import { QuestionAndContext2TextProblem, Text2TextProblem, overrides, registerProblem } from "t2t-ts";

const NAMES = ["zero", "one", "two", "three"];
const DIGITS = {
  vocabSize: 6,
  encode: (text) => [...text].map((digit) => Number(digit) + 2),
  decode: (ids) => ids.map((id) => id - 2).join(""),
};

@registerProblem
@overrides("featureEncoders")
export class Spelled extends Text2TextProblem {
  datasetSplits = [{ split: "train", shards: 3 }, { split: "eval", shards: 1 }];
  featureEncoders() {
    return { inputs: { vocabType: "tokens" }, targets: DIGITS };
  }
  parts() {
    return [0, 1, 2, 3];
  }
  *generateSamples({ part }) {
    for (let n = 0; n < 40; n++) yield { inputs: NAMES[part] + " " + NAMES[n % 4], targets: "" + part + (n % 4) };
  }
}

@registerProblem
export class Quiz extends QuestionAndContext2TextProblem {
  datasetSplits = [{ split: "train", shards: 1 }, { split: "eval", shards: 1 }];
  vocabType = "character";
  alreadyShuffled = true;
  *generateSamples() {
    for (const context of "bcde") yield { inputs: "a", context, targets: context };
  }
}

@registerProblem
@overrides("datasetFilename", "preprocessExample")
export class QuizJoined extends Quiz {
  datasetFilename() {
    return "quiz";
  }
  preprocessExample({ inputs, context, targets }, mode) {
    const joined = { inputs: [...context, ...inputs], targets };
    return mode === "train" ? [joined, joined] : joined;
  }
}

@registerProblem
@overrides("preprocessExample")
export class QuizBroken extends Quiz {
  preprocessExample(example) {
    return example.missing.length;
  }
}
`;

function project() {
  const cwd = scratch({ "mine/index.ts": PROBLEMS });
  const flags = (problem: string) => [`--problem=${problem}`, "--t2t_usr_dir=mine"];
  const generate = async (problem: string, ...more: string[]) => {
    const result = await datagen([...flags(problem), "--tmp_dir=tmp", ...more], { cwd });
    expect(result, result.stderr).toMatchObject({ status: 0 });
    return result;
  };
  const run = (name: string, args: string[], input?: string) =>
    start(process.execPath, [bin(name), ...args], { cwd, input }).done;
  return { cwd, flags, generate, run };
}

describe("a problem's own encoder", () => {
  test("gives the same bytes on one thread, on two, and in tasks", async () => {
    const { cwd, generate } = project();
    await generate("spelled", "--data_dir=one", "--num_concurrent_processes=1");
    await generate("spelled", "--data_dir=two", "--num_concurrent_processes=2");
    const { stdout } = await generate("spelled", "--data_dir=tasks", "--stage=plan", "--num_tasks=2");
    for (const stage of stdout.trim().split(" ")) {
      const tasks = stage === "publish" ? [] : ["--task_id_start=0", "--task_id_end=2"];
      await generate("spelled", "--data_dir=tasks", `--stage=${stage}`, ...tasks);
    }
    expect(snapshot(join(cwd, "two"))).toEqual(snapshot(join(cwd, "one")));
    expect(snapshot(join(cwd, "tasks"))).toEqual(snapshot(join(cwd, "one")));
  });

  test("decodes in the tools that are given its folder, and only there", async () => {
    const { cwd, flags, generate } = project();
    await generate("spelled");
    const first = async (...args: string[]) =>
      JSON.parse((await t2t(["inspect", "--json", "--limit=1", ...args], { cwd })).stdout);
    const [bare, decoded] = [await first(), await first(...flags("spelled"))];
    expect(bare.targets).toEqual([...decoded.targets].map((digit) => Number(digit) + 2).concat(1));
    expect(await first(...flags("spelled_rev"))).toEqual({ inputs: decoded.targets, targets: decoded.inputs });
    const decode = (...args: string[]) => t2t(["decode", "--feature=targets", ...args], { cwd, input: "5 2 1\n" });
    expect((await decode(...flags("spelled"))).stdout).toBe("30\n");
    expect((await decode("--problem=spelled")).stderr).toMatch(/needs the encoder in the code of spelled/);
    expect((await t2t(["report", ...flags("spelled"), "--out=r.html"], { cwd })).status).toBe(0);
    expect(readFileSync(join(cwd, "r.html"), "utf8")).toMatch(/Vocabulary use: inputs.*Vocabulary use: targets/s);
  });

  test("also on shards that have no manifest, as Tensor2Tensor's have none", async () => {
    const { cwd, flags, generate } = project();
    await generate("spelled");
    const examples = async () => (await t2t(["inspect", "--json", ...flags("spelled_rev")], { cwd })).stdout;
    const expected = await examples();
    rmSync(join(cwd, "t2t_data", "spelled.manifest.json"));
    expect([await examples(), expected]).toEqual([expected, expect.stringMatching(/"inputs":"\d\d"/)]);
  });

  test("a model learns from one vocabulary to the other, and needs the code to decode", async () => {
    const { flags, generate, run } = project();
    await generate("spelled");
    const hparams =
      "--hparams=hidden_size=16,filter_size=32,num_hidden_layers=1,learning_rate_schedule=constant,learning_rate_constant=0.01";
    const trained = await run("t2t-trainer", [...flags("spelled"), "--output_dir=model", "--train_steps=80", hparams]);
    expect(trained, trained.stderr).toMatchObject({ status: 0 });
    const decode = (...args: string[]) =>
      run("t2t-decoder", ["--output_dir=model", "--decode_interactive", ...args], "three zero\none two\n");
    expect((await decode("--t2t_usr_dir=mine")).stdout).toBe("30\n12\n");
    expect((await decode()).stderr).toMatch(/needs the encoders of the problem spelled.*--t2t_usr_dir/);
  });
});

describe("datasetFilename and preprocessExample", () => {
  test("the files are shared, and each problem reads them in its own way", async () => {
    const cwd = scratch({ "index.ts": PROBLEMS });
    const options = { userDir: cwd, dataDir: join(cwd, "data"), tmpDir: join(cwd, "tmp"), workers: 1 };
    expect((await generateData("quiz_joined", options)).generated).toBe(true);
    expect((await generateData("quiz", options)).generated).toBe(false);
    expect(readdirSync(options.dataDir).filter((file) => !/^quiz[-.]/.test(file))).toEqual([]);
    expect((await testProblem("quiz_joined", { userDir: cwd })).train[0]).toEqual({
      inputs: "a",
      context: "b",
      targets: "b",
    });

    const inputsOf = async (name: string, more: object) =>
      (await (await load(name, { ...options, split: "train", ...more })).toArray()).map(({ inputs }) => [
        ...inputs.data,
      ]);
    const [a, b, c, d, e] = [99, 100, 101, 102, 103];
    expect(await inputsOf("quiz", {})).toEqual([
      [a, 1],
      [a, 1],
    ]);
    expect(await inputsOf("quiz_joined", {})).toEqual([b, b, d, d].map((id) => [id, 1, a, 1]));
    expect(await inputsOf("quiz_joined", { split: "eval", maxInputSeqLength: 3 })).toEqual(
      [c, e].map((id) => [id, 1, a]),
    );
    const [inputs] = await load("quiz_joined", {
      ...options,
      split: "train",
      batchSize: -1,
      asSupervised: true,
      mode: "eval",
    });
    expect(inputs.shape).toEqual([2, 4]);
    await expect(inputsOf("quiz_broken", {})).rejects.toThrow(
      /Problem quiz_broken: preprocessExample failed: TypeError/,
    );
  });

  test("the tools find the files, and a model gets its inputs in the same way when it decodes", async () => {
    const { cwd, flags, generate, run } = project();
    await generate("quiz_joined");
    expect((await t2t(["verify", ...flags("quiz_joined")], { cwd })).stdout).toMatch(/^quiz: ok/);
    // Only the context tells the answer, and only preprocessExample puts it within the limit.
    const hparams =
      "--hparams=hidden_size=16,filter_size=32,num_hidden_layers=1,learning_rate_schedule=constant,learning_rate_constant=0.01,max_input_seq_length=1";
    const trained = await run("t2t-trainer", [
      ...flags("quiz_joined"),
      "--output_dir=model",
      "--train_steps=80",
      hparams,
    ]);
    expect(trained, trained.stderr).toMatchObject({ status: 0 });
    const decoded = await run(
      "t2t-decoder",
      ["--output_dir=model", "--decode_interactive", "--t2t_usr_dir=mine"],
      "a\td\na\tb\n",
    );
    expect(decoded.stdout).toBe("d\nb\n");
  });

  test("the trainer does not go on without a preprocessExample that the data asks for", async () => {
    const { generate, run } = project();
    await generate("quiz_broken");
    const { stderr } = await run("t2t-trainer", ["--problem=quiz_broken", "--output_dir=model"]);
    expect(stderr).toMatch(/read through its problem's preprocessExample, which is not loaded/);
  });
});
