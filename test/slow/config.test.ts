import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { snapshot } from "../datasets.js";
import { serve } from "../http-server.js";
import { PAIRS, lines } from "../own-files/helpers.js";
import { datagen, t2t } from "../run.js";
import { scratch, writeFiles } from "../scratch.js";

const TABLE = lines([["en", "de"], ...PAIRS], "\t");

function project(config: unknown = {}) {
  const cwd = scratch({ "pairs.tsv": TABLE, "job.json": typeof config === "string" ? config : JSON.stringify(config) });
  return { cwd, run: (...flags: string[]) => datagen([...flags, "--tmp_dir=tmp"], { cwd, env: { T2T_OFFLINE: "" } }) };
}

test.each([
  [["--from=pairs.tsv", '--inputs_template="{en}" =', "--targets_column=de", "--filter=length", "--filter=normalize"]],
  [["--from=pairs.tsv", "--vocab_size=100", "--random_seed=123456789012345678901", "--shuffle=false"]],
  [["--problem=algorithmic_identity_binary40", "--max_cases=5", "--layout=tfds", "--num_shards=2"]],
])("the flags %j come back, and make the same files", async (flags) => {
  const { cwd, run } = project();
  expect(await run(...flags)).toMatchObject({ status: 0 });
  writeFiles(cwd, { "job.json": (await t2t(["config"], { cwd })).stdout });
  expect(await run("--config=job.json", "--data_dir=again")).toMatchObject({ status: 0 });
  expect(snapshot(join(cwd, "again"))).toEqual(snapshot(join(cwd, "t2t_data")));
});

test("a mixture is made again from its manifest alone", async () => {
  const { cwd, run } = project({ from: "pairs.tsv", "vocab-type": "character", problem: "first" });
  await run("--config=job.json");
  await run("--config=job.json", "--problem=second");
  await run("--mix=first:2,second", "--temperature=2", "--problem=both");
  const before = snapshot(join(cwd, "t2t_data"));
  for (const name of Object.keys(before)) if (/^both-/.test(name)) rmSync(join(cwd, "t2t_data", name));
  expect(JSON.parse((await t2t(["config", "--problem=both"], { cwd })).stdout)).toEqual({
    problem: "both",
    mix: ["first:2,second"],
    temperature: 2,
  });
  expect((await run("--config=t2t_data/both.manifest.json")).stdout).toContain("written to");
  expect(snapshot(join(cwd, "t2t_data"))).toEqual(before);
});

test("a URL's secrets are not kept", async () => {
  const { origin } = await serve({ "/pairs.tsv": TABLE });
  const { cwd, run } = project();
  const url = `${origin.replace("//", "//me:hunter2@")}/pairs.tsv?token=hunter2`;
  expect(await run(`--from=${url}`, "--vocab_type=character")).toMatchObject({ status: 0 });
  const manifest = readFileSync(join(cwd, "t2t_data/pairs.manifest.json"), "utf8");
  expect(JSON.parse(manifest).config.from).toHaveLength(1);
  expect(manifest).not.toContain("hunter2");
});

test.each([
  ["from: a.csv", /job.json cannot be read: .*It must be JSON/s],
  [{ numShards: 2 }, /job.json has "numShards".*num_shards/],
  [{ format: ["flat", "jsonl"] }, /gives format a list/],
  [{ filter: [{ name: "c4" }] }, /Write it as its flag's text/],
  [{ from: "pairs.tsv", num_shards: "many" }, /--num_shards takes a whole number/],
  ['{"random_seed": 123456789012345678901}', /too large for JSON/],
])("%j is refused", async (config, message) => {
  expect(await project(config).run("--config=job.json")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
});
