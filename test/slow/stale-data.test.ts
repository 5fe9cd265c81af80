// "Up to date" must be true, however a problem of a user folder gets at its data.
import { cpSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { serve } from "../http-server.js";
import { datagen } from "../run.js";
import { scratch, writeFiles } from "../scratch.js";
import { storedExamples } from "../seams/in-process.js";

/** A problem whose one sample is `text`, an expression. */
const problemOf = (text: string, head = "", members = "", name = "Mine") => `
import * as fs from "node:fs";
import { Text2SelfProblem, TokenTextEncoder, readLines, registerProblem } from "t2t-ts";
${head}
registerProblem(class ${name} extends Text2SelfProblem {
  vocabType = "character";
  datasetSplits = [{ split: "train", shards: 1 }];
  ${members}
  async *generateSamples({ tmpDir, part }) { yield { targets: String(${text}) }; }
});`;

function project(files: Record<string, string>) {
  const cwd = scratch(files);
  const manifestPath = join(cwd, "data/mine.manifest.json");
  const run = async (env = {}, flags = ["--t2t_usr_dir=user", "--problem=mine"]) => {
    const all = [...flags, "--data_dir=data", "--tmp_dir=tmp", "--num_concurrent_processes=1", "--json"];
    const { status, stdout, stderr } = await datagen(all, { cwd, env });
    expect(status, stderr).toBe(0);
    return { generated: JSON.parse(stdout.trim().split("\n").at(-1)!).generated, stderr };
  };
  const texts = () => storedExamples(join(cwd, "data")).texts.map(({ targets }) => targets);
  return { cwd, run, texts, manifestPath };
}

const QUIET = { generated: false, stderr: "" };

describe("what we follow is instant and quiet, and a change to it rebuilds", () => {
  test.each([
    ["a Buffer as a path", 'fs.readFileSync(Buffer.from("a.txt"))', "a.txt", "new"],
    ["the source of a copy", '(fs.copyFileSync("a.txt", tmpDir + "/b"), fs.promises.constants && 1)', "a.txt", "1"],
    ["a copied folder", '(fs.cpSync("tree", tmpDir + "/b", { recursive: true }), 1)', "tree/deep/old", "1"],
    ["a recursive listing", 'fs.readdirSync("tree", { recursive: true }).length', "tree/deep/new", "3"],
    ["a file's size", '(await fs.promises.stat("a.txt")).size', "a.txt", "3"],
    ["a vocabulary", 'TokenTextEncoder.load("a.txt").decode([0])', "a.txt", "new"],
  ])("%s", async (_, text, changed, expected) => {
    const { cwd, run, texts } = project({ "user/a.ts": problemOf(text), "a.txt": "before", "tree/deep/old": "" });
    await run();
    expect(await run()).toEqual(QUIET);
    writeFiles(cwd, { [changed]: "new" });
    expect(await run()).toMatchObject({ generated: true, stderr: expect.stringContaining("Rebuilding, because") });
    expect(texts()).toEqual([expected]);
  });

  test("an environment variable, whose value is not in the manifest", async () => {
    const { run, texts, manifestPath } = project({ "user/a.ts": problemOf("process.env.WORD.length") });
    await run({ WORD: "secret" });
    expect(await run({ WORD: "secret", OTHER: "1" })).toEqual(QUIET);
    expect(JSON.parse(readFileSync(manifestPath, "utf8")).trace).toEqual({ untraced: [], variables: ["WORD"] });

    expect(await run({ WORD: "SECRET" })).toMatchObject({ generated: false, stderr: expect.stringContaining("WORD") });
    expect(await run({ WORD: "SECRET" })).toEqual(QUIET);
    await run({ WORD: "new" });
    expect(texts()).toEqual(["3"]);
  });

  test("a file beside the code, in a copy of the user folder", async () => {
    const text = 'fs.readFileSync(import.meta.dirname + "/a.txt")';
    const { cwd, run, texts } = project({ "user/a.ts": problemOf(text), "user/a.txt": "old" });
    await run();
    cpSync(join(cwd, "user"), join(cwd, "copy"), { recursive: true });
    writeFiles(cwd, { "copy/a.txt": "new" });
    await run({}, ["--t2t_usr_dir=copy", "--problem=mine"]);
    expect(texts()).toEqual(["new"]);
  });

  test("a file that an earlier problem of the command left in a variable", async () => {
    const head = 'import { text } from "./cache.ts";';
    const { cwd, run } = project({
      "user/cache.ts": `import { readFileSync } from "node:fs";\nlet kept;\nexport const text = () => (kept ??= readFileSync("a.txt"));`,
      "user/a.ts": problemOf("text()", head, "", "Earlier"),
      "user/b.ts": problemOf("text()", head),
      "a.txt": "old",
    });
    await run({}, ["--t2t_usr_dir=user", "--problem=earlier,mine"]);
    writeFiles(cwd, { "a.txt": "new" });
    expect((await run()).generated).toBe(true);
  });
});

const CHILD = 'import { execFileSync } from "node:child_process";';
const CAT = 'execFileSync("cat", ["a.json"])';
const REQUIRE = 'import { createRequire } from "node:module"; const load = createRequire(import.meta.url);';
const PACKAGE = {
  "node_modules/words/package.json": '{"version":"1.0.0"}',
  "node_modules/words/index.js": 'module.exports = require("../../a.json");',
};

describe("what we cannot follow is generated again and compared", () => {
  test.each([
    ["node:child_process", CAT, CHILD, ""],
    ["createRequire", 'load("../a.json")', REQUIRE, ""],
    ["the package words", "word", 'import word from "words";', ""],
    ["process.getBuiltinModule", 'globalThis.process.getBuiltinModule("fs").readFileSync("a.json")', "", ""],
    ["node:child_process", CAT, CHILD, "parts() { return [0]; }"],
  ])("%s: %s", async (named, text, head, members) => {
    const { cwd, run, texts, manifestPath } = project({
      "user/a.ts": problemOf(text, head, members),
      "a.json": "1",
      ...PACKAGE,
    });
    await run();
    const written = statSync(manifestPath).mtimeMs;
    const announced = `uses ${named}, which we cannot follow, so it is generated again and compared`;
    expect(await run()).toEqual({ generated: false, stderr: expect.stringContaining(announced) });
    expect(statSync(manifestPath).mtimeMs).toBe(written);
    writeFiles(cwd, { "a.json": "2" });
    expect((await run()).generated).toBe(true);
    expect(texts()).toEqual(["2"]);
  });

  test("fetch", async () => {
    let word = "old";
    const { origin } = await serve((_, response) => response.end(word));
    const { run, texts } = project({ "user/a.ts": problemOf(`await (await fetch("${origin}")).text()`) });
    await run();
    word = "new";
    await run();
    expect(texts()).toEqual(["new"]);
  });

  test("but not for a neighbour in the folder", async () => {
    const other = problemOf("word", 'import word from "words";', "", "Other");
    const { run } = project({ "user/a.ts": problemOf("1", CHILD), "user/b.ts": other, "a.json": "1", ...PACKAGE });
    await run();
    expect(await run()).toEqual(QUIET);
  });

  test("with a sourceVersion we say what was not checked, and still see an upgrade", async () => {
    const source = problemOf("word", 'import word from "words";', 'sourceVersion() { return "1"; }');
    const { cwd, run, texts } = project({ "user/a.ts": source, "a.json": "1", ...PACKAGE });
    await run();
    const told = /uses the package words, which we cannot follow\. That was not checked/;
    expect(await run()).toEqual({ generated: false, stderr: expect.stringMatching(told) });
    writeFiles(cwd, { "a.json": "2", "node_modules/words/package.json": '{"version":"2.0.0"}' });
    await run();
    expect(texts()).toEqual(["2"]);
  });

  test("random samples are not taken for a change", async () => {
    const { run } = project({ "user/a.ts": problemOf(`${CAT} + Math.random()`, CHILD), "a.json": "1" });
    await run();
    expect(await run()).toEqual({ generated: false, stderr: expect.stringContaining("That was not checked") });
  });

  test("data of the first release is compared once", async () => {
    const source = problemOf('fs.readFileSync(Buffer.from("a.txt"))');
    const { cwd, run, manifestPath } = project({ "user/a.ts": source, "a.txt": "old" });
    await run();
    const manifest = readFileSync(manifestPath, "utf8");
    writeFileSync(manifestPath, JSON.stringify({ ...JSON.parse(manifest), inputs: [], trace: undefined }));
    rmSync(join(cwd, "tmp"), { recursive: true });
    expect(await run()).toEqual({
      generated: false,
      stderr: expect.stringContaining("from a release that followed less"),
    });
    expect(readFileSync(manifestPath, "utf8")).toBe(manifest);
    expect(await run()).toEqual(QUIET);
  });
});

describe("a resumed run does not mix parts from before and after a change", () => {
  const PARTS = "parts() { return [0, 1]; }";
  const failing = (text: string) => `part === 1 && fs.existsSync("fail") ? [].at(0).boom : ${text}`;

  test.each([
    ["an environment variable", "process.env.WORD", "", /variable WORD has changed/],
    ["a child process", CAT, CHILD, /uses node:child_process/],
  ])("of %s", async (_, text, head, told) => {
    const { cwd, run, texts } = project({
      "user/a.ts": problemOf(failing(text), head, PARTS),
      "a.json": "old",
      fail: "",
    });
    await expect(run({ WORD: "old" })).rejects.toThrow(/boom/);
    rmSync(join(cwd, "fail"));
    writeFiles(cwd, { "a.json": "new" });
    expect((await run({ WORD: "new" })).stderr).toMatch(told);
    expect(texts()).toEqual(["new", "new"]);
  });

  test("and goes on if the variable is the same", async () => {
    const { cwd, run } = project({ "user/a.ts": problemOf(failing("process.env.WORD"), "", PARTS), fail: "" });
    await expect(run({ WORD: "old" })).rejects.toThrow(/boom/);
    rmSync(join(cwd, "fail"));
    expect((await run({ WORD: "old" })).stderr).toContain("Resuming");
  });
});

test("a user's file may declare the names of the globals that we trace", async () => {
  const head = 'import process from "node:process"; const fetch = () => "mine"; function global() {}';
  const { run, texts } = project({ "user/a.ts": problemOf("fetch() + process.platform.length", head) });
  await run();
  expect(texts()).toEqual([`mine${process.platform.length}`]);
  expect(await run()).toEqual(QUIET);
});
