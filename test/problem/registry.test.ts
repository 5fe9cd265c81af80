// Each test has a process of its own, since what is registered stays so.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readShards } from "../datasets.js";
import { ROOT, datagen, start, t2t } from "../run.js";
import { scratch } from "../scratch.js";
import { pathToFileURL } from "node:url";

const TEXTS = {
  "tmp/inputs.train.txt": "a\nb\n",
  "tmp/targets.train.txt": "c\nd\n",
  "tmp/inputs.eval.txt": "e\n",
  "tmp/targets.eval.txt": "f\n",
};
const ids = (letter: string) => [letter.charCodeAt(0) + 2, 1];
const mine = (name: string) => `import { Text2SelfProblem, registerProblem } from "t2t-ts";
@registerProblem("${name}")
class Mine extends Text2SelfProblem {
  description = "Mine.";
  vocabType = "character";
  datasetSplits = [{ split: "train", shards: 1 }];
  parts() { return ["x", "y"]; }
  *generateSamples({ part }) { yield { targets: part }; }
}`;
const FOLDERS = ["--data_dir=data", "--tmp_dir=tmp", "--num_concurrent_processes=2"];

/** Runs a program in `folder`, where `t2t` and `datasets` are the entry points, and gives what it logs as JSON. */
async function program(folder: string, code: string) {
  const url = (name: string) => JSON.stringify(pathToFileURL(join(ROOT, "dist", "src", "entry", name)).href);
  const source = `import * as t2t from ${url("index.js")}; import * as datasets from ${url("datasets.js")};
    const options = { dataDir: "data", tmpDir: "tmp", workers: 2 };\n${code}`;
  const main = join(scratch({ "main.mjs": source }), "main.mjs");
  const { stdout, stderr } = await start(process.execPath, [main], { cwd: folder }).done;
  expect(stderr).toBe("");
  return JSON.parse(stdout);
}

test("a user's problem replaces a built-in on every thread, says so once, and does not take its data", async () => {
  const cwd = scratch({ ...TEXTS, "user/mine.ts": mine("text2text_tmpdir") });
  const flags = [...FOLDERS, "--problem=text2text_tmpdir", "--vocab_type=character", "--num_shards=1"];
  const targets = () => readShards(join(cwd, "data"), "text2text_tmpdir-train").map((example) => example.targets);
  await datagen(flags, { cwd });
  expect(targets().sort()).toEqual([ids("c"), ids("d")]);

  const { stderr } = await datagen([...flags, "--t2t_usr_dir=user", "--quiet"], { cwd });
  expect(stderr).toMatch(
    /^t2t-datagen: The problem "text2text_tmpdir" in .*mine\.ts:\d replaces the built-in one\.\n$/,
  );
  expect(targets().sort()).toEqual([ids("x"), ids("y")]);
});

test("a built-in that loads after the user's stays hidden", async () => {
  const cwd = scratch({ "user/mine.ts": mine("iris") });
  const [listed, chosen] = await Promise.all([
    t2t(["list", "--t2t_usr_dir=user"], { cwd }),
    datagen(["--t2t_usr_dir=user", "--problem=iris", "--only_list"], { cwd }),
  ]);
  expect(listed.stdout.match(/^iris .*/gm)).toEqual([expect.stringMatching(/ Mine\.$/)]);
  expect(chosen).toMatchObject({ status: 0, stderr: expect.stringContaining("replaces the built-in") });
});

test("two of the user's still clash, also over a built-in's name", async () => {
  const cwd = scratch({ "user/a.ts": mine("word2def"), "user/b.ts": mine("word2def") });
  const { status, stderr } = await datagen(["--t2t_usr_dir=user", "--only_list"], { cwd });
  expect(stderr).toMatch(/"word2def" is registered twice: in .*a\.ts:\d and in .*b\.ts:\d/);
  expect(status).toBe(1);
});

test("the hidden built-in can still be run by its class, and load does not take its data for the user's", async () => {
  const cwd = scratch({ ...TEXTS, "user/mine.ts": mine("text2text_tmpdir") });
  const result = await program(
    cwd,
    `const read = (more) => datasets.load("text2text_tmpdir", { ...options, split: "train", ...more })
       .then((data) => data.map(({ targets }) => targets.data[0]).toArray(), (error) => [error.message]);
     const settings = { vocabType: "character", datasetSplits: [{ split: "train", shards: 1 }] };
     await t2t.loadUserDir("user");
     const { manifest } = await t2t.generateData(t2t.Text2textTmpdir, { ...options, settings });
     console.log(JSON.stringify([Object.keys(manifest.features), await read({ download: false }), await read()]));`,
  );
  expect(result[0]).toEqual(["inputs", "targets"]);
  expect(result[1]).toEqual([expect.stringContaining("has the built-in text2text_tmpdir, not yours")]);
  expect(result[2].sort()).toEqual([ids("x")[0], ids("y")[0]]);
});

test("a built-in keeps the vocabulary of a built-in that is replaced, in a file apart from the user's", async () => {
  const corpora = {
    "news-commentary-v13.de-en": "gold",
    "commoncrawl.de-en": "gold",
    "europarl-v7.de-en": "gold",
    newstest2013: "snow",
  };
  const files = Object.entries(corpora).flatMap(([stem, word]) =>
    ["en", "de"].map((language) => [`manual/${stem}.${language}`, `${word}\n`]),
  );
  const user = mine("translate_ende_wmt32k").replace('vocabType = "character";', "");
  const cwd = scratch({ ...Object.fromEntries(files), "user/mine.ts": user });
  const problems = "--problem=translate_ende_wmt32k,translate_ende_wmt32k_packed";
  const { stderr, status } = await datagen(
    [...FOLDERS, problems, "--t2t_usr_dir=user", "--manual_dir=manual", "--num_shards=1"],
    { cwd },
  );
  expect(status, stderr).toBe(0);
  const vocabulary = (name: string) => readFileSync(join(cwd, "data", `vocab.${name}.32768.subwords`), "utf8");
  expect(vocabulary("translate_ende_wmt32k.built_in")).toContain("'gold_'");
  expect(vocabulary("translate_ende_wmt32k")).toContain("'x_'");
});
