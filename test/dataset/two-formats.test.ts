import { appendFileSync } from "node:fs";
import { join } from "node:path";
import { Text2SelfProblem, generateData, overrides, registerProblem } from "t2t-ts";
import { load } from "t2t-ts/datasets";
import { expect, test } from "vitest";
import { ROOT, start } from "../run.js";
import { scratch } from "../scratch.js";

const SETTINGS = { vocabType: "none", datasetSplits: [{ split: "train", shards: 1 }], shuffle: false };

function problemOf(samples: object[], settings: object = {}) {
  class Notes extends Text2SelfProblem {
    constructor() {
      super();
      Object.assign(this, SETTINGS, settings);
    }
    generateSamples() {
      return samples;
    }
  }
  return overrides("format", "shuffle", "keepColumns")(Notes);
}

function folders() {
  const root = scratch();
  return { dataDir: join(root, "data"), tmpDir: join(root, "tmp"), workers: 1 };
}

const read = async (options: object) => (await load("notes", { split: "train", ...options })).toArray();

test("a dataset that is there in two formats can be read in each, and both are verified", async () => {
  const options = folders();
  const { dataDir } = options;
  const InJson = problemOf([{ targets: "new" }], { format: "jsonl" });
  await generateData(problemOf([{ targets: "old" }]), options);
  await generateData(InJson, options);

  expect(await read({ dataDir })).toEqual([{ text: "old" }]);
  expect(await read({ dataDir, settings: { format: "jsonl" } })).toEqual([{ text: "new" }]);
  expect(await read({ dataDir: join(dataDir, "notes") })).toEqual([{ text: "new" }]);
  registerProblem(InJson);
  expect(await read({ dataDir })).toEqual([{ text: "new" }]);
  expect(await read({ dataDir, settings: { format: "tfrecord" } })).toEqual([{ text: "old" }]);

  appendFileSync(join(dataDir, "notes", "train-00000-of-00001.jsonl"), "damage");
  const verify = [join(ROOT, "bin", "t2t.js"), "verify", `--data_dir=${dataDir}`];
  const { status, stdout } = await start(process.execPath, verify).done;
  expect(stdout).toMatch(/^notes: ok.*\nnotes\/: \d faults?\./);
  expect(status).toBe(1);
});

test.each(["tfrecord", "parquet", "jsonl"])("load gives the kept columns of %s with their types", async (format) => {
  const keepColumns = ["url", "id:int64", "score:float64", "ok:bool", "meta:json"];
  const empty = { url: null, id: null, score: null, ok: null, meta: null };
  // The first records, which are all null here, must not decide a column's type.
  const samples = [
    ...new Array(250).fill({ targets: "a", ...empty }),
    { targets: "b", url: "", id: 7, score: 0.1, ok: true, meta: { a: [1] } },
  ];
  const options = folders();
  await generateData(problemOf(samples, { keepColumns, format }), options);
  expect((await read({ dataDir: options.dataDir })).slice(-2)).toEqual([
    { text: "a", ...empty },
    { text: "b", url: "", id: 7n, score: 0.1, ok: true, meta: '{"a":[1]}' },
  ]);
});
