// What running one problem loads of the catalogue, and what becomes of users who had a new built-in's name first.
import { join } from "node:path";
import { getProblem, listProblems } from "t2t-ts";
import { load } from "t2t-ts/datasets";
import { expect, test } from "vitest";
import { snakeCase } from "../../src/problem/registry/class-names.js";
import { LOG_LOADS } from "../cli/log-loads.js";
import { readShards } from "../datasets.js";
import { bin, datagen, start } from "../run.js";
import { collect, scratch } from "../scratch.js";
import { lm1bFiles } from "../problems/made-up-files.js";

const FOLDERS = ["--data_dir=data", "--tmp_dir=tmp", "--num_concurrent_processes=2"];

test("a built-in loads only its own files of the catalogue, on every thread", async () => {
  const cwd = scratch({ ...LOG_LOADS, ...lm1bFiles(1) });
  const flags = [...FOLDERS, "--problem=languagemodel_lm1b32k", "--manual_dir=.", "--vocab_type=character"];
  const args = ["--import=./register.mjs", bin("t2t-datagen"), ...flags, "--num_shards=1"];
  const { status, stderr } = await start(process.execPath, args, { cwd }).done;
  expect(status).toBe(0);
  const loaded = new Set(stderr.match(/(?<=\/dist\/problems\/)\S+/g));
  expect([...loaded].sort()).toEqual(["languagemodel-lm1b.js", "support/archive-files.js"]);
});

test("every built-in has its class's name, by which its file is found", () => {
  const problems = listProblems().map((name) => getProblem(name));
  const classes = problems.filter(
    ({ name, constructor }) => !name.includes("/") && constructor.name !== "BuilderProblem",
  );
  expect(classes.map(({ constructor }) => snakeCase(constructor.name))).toEqual(classes.map(({ name }) => name));
  expect(classes.length).toBeGreaterThan(30);
});

test("a user's squad wins over the built-in, lends its vocabulary by name, and is read back without its code", async () => {
  const cwd = scratch({
    "user/mine.cjs": `const { Text2SelfProblem, registerProblem } = require("t2t-ts");
      class Squad extends Text2SelfProblem {
        vocabType = "tokens";
        datasetSplits = [{ split: "train", shards: 1 }];
        parts() { return ["goalkeeper", "striker"]; }
        *generateSamples({ part }) { yield { targets: part }; }
      }
      class Reserves extends Squad { useVocabFromOtherProblem = "squad"; }
      [Squad, Reserves].forEach((each) => registerProblem(each));`,
  });
  const { status, stderr } = await datagen([...FOLDERS, "--t2t_usr_dir=user", "--problem=squad,reserves"], { cwd });
  expect(stderr).toMatch(/The problem "squad" in .*mine\.cjs:\d+ replaces the built-in one/);
  expect(status).toBe(0);
  const dataDir = join(cwd, "data");
  const ids = (name: string) => readShards(dataDir, name).map(({ targets }) => targets.join());
  expect(ids("squad").sort()).toEqual(["2,1", "3,1"]);
  expect(ids("reserves")).toEqual(ids("squad"));
  expect(await collect(await load("squad", { dataDir, split: "train" }))).toHaveLength(2);
});

test("a folder of TensorFlow Datasets with a built-in problem's name is still read", async () => {
  const cwd = scratch({
    "user/mine.js": `import { registerProblem } from "t2t-ts";
      import { GeneratorBasedBuilder, Text } from "t2t-ts/datasets";
      class Squad extends GeneratorBasedBuilder {
        version = "3.0.0";
        builderConfigs = [{ name: "v1.1" }];
        info() { return { features: { question: new Text() } }; }
        splitGenerators() { return { train: this.generateExamples() }; }
        *generateExamples() { yield [1, { question: "Who?" }]; }
      }
      registerProblem(Squad);`,
  });
  expect(await datagen([...FOLDERS, "--t2t_usr_dir=user", "--problem=squad"], { cwd })).toMatchObject({ status: 0 });
  for (const name of ["squad", "squad/v1.1", "squad/v1.1:3.0.0"])
    expect(await collect(await load(name, { dataDir: join(cwd, "data"), split: "train" }))).toEqual([
      { question: "Who?" },
    ]);
});
