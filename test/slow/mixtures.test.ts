// Mixtures from the command line, with parts large enough for several units in each stage.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { load } from "t2t-ts/datasets";
import { expect, test } from "vitest";
import { snapshot } from "../datasets.js";
import { datagen, t2t } from "../run.js";
import { scratch, writeFiles } from "../scratch.js";
import { sentences } from "../texts.js";

const PROBLEMS = `
import { Text2SelfProblem, readLines, registerMixture, registerProblem } from "t2t-ts";

registerMixture("registered", { parts: { small: 1, large: 2 }, temperature: 3 });

@registerProblem
export class Small extends Text2SelfProblem {
  vocabType = "character";
  datasetSplits = [{ split: "train", shards: 4 }, { split: "eval", shards: 1 }];
  async *generateSamples() {
    for await (const targets of readLines("small.txt")) yield { targets };
  }
}`;

async function withParts() {
  const folder = scratch({
    "large.txt": sentences(40_000).join("\n"),
    "small.txt": sentences(500, 2).join("\n"),
    "problems/index.ts": PROBLEMS,
  });
  const run = (...flags: string[]) => datagen(["--tmp_dir=tmp", "--t2t_usr_dir=problems", ...flags], { cwd: folder });
  await datagen(["--from=large.txt", "--vocab_type=character", "--format=flat", "--tmp_dir=tmp"], { cwd: folder });
  const shardsOf = (name: string) => {
    const { [`${name}.manifest.json`]: _, "README.md": __, ...files } = snapshot(join(folder, "t2t_data", name));
    return files;
  };
  return { folder, run, shardsOf };
}

test("threads, a job array, a resumed run and a registered mixture give the same bytes", async () => {
  const { folder, run, shardsOf } = await withParts();
  const form = ["--format=parquet", "--num_shards=3", "--packed_length=128", "--packing=concat"];
  const mix = (name: string, ...flags: string[]) =>
    run("--mix=small,large:2", "--temperature=3", `--problem=${name}`, ...form, ...flags);

  const first = await mix("one", "--num_concurrent_processes=1");
  expect(first).toMatchObject({ status: 0, stderr: expect.stringContaining("Generated the part small") });
  expect(first.stdout).toMatch(/small +7\.37 +15% +5,477 +400 +13\.7 +100\n/);
  const expected = shardsOf("one");
  await run("--problem=registered", ...form, "--num_concurrent_processes=3");
  expect(shardsOf("registered")).toEqual(expected);

  const { stdout: stages } = await mix("array", "--stage=plan", "--num_tasks=2");
  for (const stage of stages.trim().split(" ")) {
    const tasks = stage === "publish" ? [[]] : [["--task_id=1"], ["--task_id=0"]];
    for (const task of tasks) expect(await mix("array", `--stage=${stage}`, ...task)).toMatchObject({ status: 0 });
  }
  expect(shardsOf("array")).toEqual(expected);

  await mix("resumed", "--stage=plan", "--num_tasks=4");
  await mix("resumed", "--stage=mix", "--task_id=1");
  expect((await mix("resumed")).stderr).toContain("Resuming an earlier run");
  expect(shardsOf("resumed")).toEqual(expected);

  expect((await mix("one")).stdout).toContain("up to date");
  await mix("late", "--stage=plan");
  writeFiles(folder, { "small.txt": sentences(400, 3).join("\n") });
  expect((await mix("one")).stderr).toMatch(/The part small: Rebuilding[^]*Rebuilding, because the part small changed/);
  expect((await mix("late", "--stage=mix")).stderr).toContain("The part small has changed since the mixture late");
});

test("the commands show a mixture's parts, and refuse flags that mean nothing to it", async () => {
  const { folder, run } = await withParts();
  expect((await run("--problem=registered", "--dry_run")).stderr).toContain("small is not there yet");
  const { mixture } = JSON.parse((await run("--problem=registered", "--num_examples=10", "--json")).stdout);
  expect(mixture.parts.map(({ share }) => share)).toEqual([0.2, 0.8]);
  const preview = await run("--mix=small", "--mix=large:4", "--problem=m", "--dry_run");
  expect(preview.stdout).toMatch(/small +1 +20% +7,280 +400 +18\.2 +100\n/);

  const refusals = {
    "--mix=small,large": "Pass --problem=NAME",
    "--mix=small:x --problem=m": 'such as a:2,b:0.5,c, not "small:x"',
    "--mix=small,small --problem=m": "names small twice",
    "--mix=large --problem=small": "small is registered",
    "--mix=small --problem=m --eval_fraction=0.5": "--eval_fraction does not go with --mix",
    "--mix=small --problem=m --vocab_size=99": "(--vocab_size) does not apply",
    "--mix=small --problem=m --max_cases=9": "--num_examples",
    "--problem=small --temperature=2": "--temperature goes with --mix",
    "--from=small.txt --rate_cap=2": "--rate_cap goes with --mix",
  };
  for (const [flags, message] of Object.entries(refusals))
    expect((await run(...flags.split(" "))).stderr, flags).toContain(message);

  rmSync(join(folder, "t2t_data/large"), { recursive: true });
  const { stdout } = await t2t(["inspect", "--problem=registered", "--limit=10"], { cwd: folder });
  expect(stdout).toMatch(/large +41\.6 +80% +8 +36,000 /);
  expect(stdout.match(/Example \d+, from small/g)).toHaveLength(2);
});

test("load generates a registered mixture and its parts, and a reader resumes in it", async () => {
  const { folder } = await withParts();
  const options = { dataDir: join(folder, "t2t_data"), tmpDir: join(folder, "tmp"), userDir: join(folder, "problems") };
  writeFiles(folder, {
    "problems/index.ts": PROBLEMS.replace('"small.txt"', JSON.stringify(join(folder, "small.txt"))),
  });
  const [train, info] = await load("registered", { ...options, split: "train", withInfo: true });
  const { part, example } = info.splits.train.originOf!(30_000);
  const original = await load(part, { ...options, split: "train" });
  expect(await train.skip(30_000).take(1).toArray()).toEqual(await original.skip(example).take(1).toArray());
});
