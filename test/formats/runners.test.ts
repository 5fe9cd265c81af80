// However a job is run, each format gets the same bytes. These tests start real processes.
import { join } from "node:path";
import { GeneratorBasedBuilder, builderFromDirectory } from "t2t-ts/datasets";
import { readFileSync, readdirSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { partedProject } from "../datagen/parted.js";
import { snapshot } from "../datasets.js";
import { datagen } from "../run.js";
import { scratch } from "../scratch.js";
import { sentences } from "../texts.js";

test("a run that is resumed on one thread writes the Parquet that three threads write", async () => {
  const [whole, resumed] = [partedProject(300), partedProject(300)];
  const { stdout } = await whole.run(["--format=parquet", "--num_concurrent_processes=3"]);
  expect(stdout).toMatch(/\ndataset = load_dataset\(folder\)\ntokenizer = AutoTokenizer.from_pretrained\(folder\)\n$/);

  const flags = ["--format=parquet", "--num_concurrent_processes=1"];
  expect((await resumed.run(flags, { FAULT: "throw" })).status).toBe(1);
  expect((await resumed.run(flags)).stderr).toContain("Resuming an earlier run");
  expect(snapshot(join(resumed.folder, "data/parted"))).toEqual(snapshot(join(whole.folder, "data/parted")));
});

test("a job array writes the two files of each Megatron shard as one process does", async () => {
  const cwd = scratch({ "lines.txt": sentences(300).join("\n") });
  const run = async (...flags: string[]) => {
    const { stdout, status } = await datagen(["--problem=lines", "--tmp_dir=tmp", ...flags], { cwd });
    expect(status).toBe(0);
    return stdout;
  };
  const job = ["--from=lines.txt", "--format=megatron", "--vocab_type=character", "--num_shards=3"];
  await run(...job, "--data_dir=one");
  const stages = (await run(...job, "--data_dir=many", "--stage=plan", "--num_tasks=2")).trim().split(" ");
  for (const stage of stages.slice(0, -1))
    await run("--data_dir=many", `--stage=${stage}`, "--task_id_start=0", "--task_id_end=2");
  await run("--data_dir=many", "--stage=publish");
  expect(snapshot(join(cwd, "many/lines"))).toEqual(snapshot(join(cwd, "one/lines")));
});

test("a builder takes a fileFormat, keeps it, and leaves TensorFlow Datasets' own data alone", async () => {
  class Numbers extends GeneratorBasedBuilder {
    info() {
      return { features: { n: "int32" } } as const;
    }
    *generateExamples() {
      for (let n = 0; n < 20; n++) yield [n, { n }] as const;
    }
  }
  const builder = new Numbers({ dataDir: scratch() });
  const prepare = (options = {}) => builder.downloadAndPrepare({ tmpDir: scratch(), workers: 1, ...options });
  const stored = async () => ({
    shards: readdirSync(builder.folder).filter((name) => name.includes("-of-")),
    splits: JSON.parse(readFileSync(join(builder.folder, "dataset_info.json"), "utf8")).splits,
    examples: await builderFromDirectory(builder.folder).asDataset({ split: "train[3:]" }).toArray(),
  });
  await prepare();
  const asRecords = await stored();
  for (const fileFormat of ["array_record", "parquet"]) {
    await prepare({ fileFormat });
    await prepare();
    expect(await stored()).toEqual({ ...asRecords, shards: [`numbers-train.${fileFormat}-00000-of-00001`] });
  }
  await expect(prepare({ fileFormat: "riegeli" })).rejects.toThrow('fileFormat is "tfrecord", "array_record" or');
  rmSync(join(builder.folder, "numbers.manifest.json"));
  await expect(prepare({ fileFormat: "tfrecord" })).rejects.toThrow("Pass force: true to replace it.");
});
