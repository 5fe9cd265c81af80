// Objectives from the command line, with real processes.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { MICRO } from "../models/toys.js";
import { snapshot } from "../datasets.js";
import { bin, datagen, start, t2t } from "../run.js";
import { scratch } from "../scratch.js";
import { sentences } from "../texts.js";

const SPANS = ["--objective=span_corruption", "--max_length=32", "--vocab_size=400", "--tmp_dir=tmp"];

test("threads and a job array write the same spans, which can be inspected, verified and trained on", async () => {
  const cwd = scratch({ "lines.txt": sentences(400).join("\n") });
  const run = async (...flags: string[]) => {
    const result = await datagen(["--problem=lines", "--tmp_dir=tmp", ...flags], { cwd });
    expect(result).toMatchObject({ status: 0 });
    return result.stdout;
  };
  const job = ["--from=lines.txt", "--num_shards=3", "--format=parquet", ...SPANS];
  await run(...job, "--num_concurrent_processes=3");
  const stages = (await run(...job, "--data_dir=many", "--stage=plan", "--num_tasks=2")).trim().split(" ");
  for (const stage of stages.slice(0, -1))
    await run("--data_dir=many", `--stage=${stage}`, "--task_id_start=0", "--task_id_end=2");
  await run("--data_dir=many", "--stage=publish");
  expect(snapshot(join(cwd, "many/lines"))).toEqual(snapshot(join(cwd, "t2t_data/lines")));

  expect((await t2t(["inspect", "--limit=1"], { cwd })).stdout).toMatch(
    /inputs .+<extra_id_0>[^]+targets +<extra_id_0>/,
  );
  expect(await t2t(["verify"], { cwd })).toMatchObject({ status: 0 });
  const training = ["--problem=lines", "--output_dir=model", "--train_steps=1", "--eval_steps=1", `--hparams=${MICRO}`];
  expect(await start(process.execPath, [bin("t2t-trainer"), ...training], { cwd }).done).toMatchObject({ status: 0 });
  const { task } = JSON.parse(readFileSync(join(cwd, "model/model.ckpt-1/model.json"), "utf8"));
  expect(task.kind).toBe("text");
});

test("labelled texts are read without their classes, and unlabelled ones too", async () => {
  const cwd = scratch({
    "folders/pos/1.txt": "good",
    "folders/neg/1.txt": "bad",
    "folders/unsup/1.txt": "who knows",
    "table.csv": "text,label\ngood,pos\nbad,neg\nwho knows,neg\n",
  });
  for (const [from, problem] of [
    ["folders", "folders"],
    ["table.csv", "table"],
  ]) {
    const flags = ["--objective=prefix_lm", "--vocab_type=character", "--eval_fraction=0", "--tmp_dir=tmp"];
    expect(await datagen([`--from=${from}`, ...flags], { cwd })).toMatchObject({ status: 0 });
    const { stdout } = await t2t(["inspect", `--problem=${problem}`, "--json", "--all"], { cwd });
    const pairs = stdout
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    expect(pairs.map(({ inputs, targets }) => inputs + targets).sort()).toEqual(["bad", "good", "who knows"]);
  }
});
