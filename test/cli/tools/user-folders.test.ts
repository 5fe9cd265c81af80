// new, test and list.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { editFile } from "../../dataset/datasets.js";
import { datagen, t2t } from "../../run.js";
import { scratch } from "../../scratch.js";

test("a new folder's problem is listed and generates, and its test passes until the problem is broken", async () => {
  const cwd = scratch();
  const { stdout } = await t2t(["new", "2nd Try"], { cwd });
  expect(stdout).toMatch(/--t2t_usr_dir=['"]2nd Try['"] --problem=2nd_try/);

  const listed = await t2t(["list", "--t2t_usr_dir=2nd Try", "--json"], { cwd });
  expect(JSON.parse(listed.stdout.split("\n")[0])).toEqual({
    name: "2nd_try",
    description: "Short English sentences to German.",
  });
  const made = await datagen(["--t2t_usr_dir=2nd Try", "--problem=2nd_try", "--tmp_dir=tmp", "--json"], { cwd });
  expect(JSON.parse(made.stdout)).toMatchObject({
    splits: { train: { examples: 27 }, eval: { examples: 3 } },
    notices: [],
  });

  expect(await t2t(["test", "2nd Try"], { cwd })).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("pass 1"),
  });
  editFile(join(cwd, "2nd Try", "problem.ts"), (source) => String(source).replace("row.german", "row.english"));
  expect(await t2t(["test", "2nd Try"], { cwd })).toMatchObject({
    status: 1,
    stdout: expect.stringContaining("fail 1"),
  });
});

test("new leaves a folder with files alone, refuses an unfit name, and tells of one that a built-in has", async () => {
  const cwd = scratch({ "mine/notes.txt": "" });
  expect((await t2t(["new", "mine"], { cwd })).stderr).toContain("has files in it");
  expect((await t2t(["new", "mine_rev"], { cwd })).stderr).toContain("cannot name a problem");
  expect(readdirSync(cwd, { recursive: true })).toEqual(["mine", join("mine", "notes.txt")]);
  expect(await t2t(["new", "squad"], { cwd })).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("A built-in problem is named squad too"),
  });
});

test("test fails on a folder with no tests", async () => {
  expect(await t2t(["test", scratch()])).toMatchObject({ status: 2, stderr: expect.stringContaining("NAME.test.ts") });
});

test("list gives each built-in problem a line of description", async () => {
  const lines = (await t2t(["list"])).stdout.trimEnd().split("\n");
  expect(lines).toContainEqual(expect.stringMatching(/^poetry_lines +A line of poetry/));
  for (const line of lines) expect(line).toMatch(/^\w+ {2,}\S/);
});
