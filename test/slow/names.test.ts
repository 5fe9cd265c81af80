import { expect, test } from "vitest";
import { datagen } from "../run.js";
import { scratch } from "../scratch.js";

test("a later built-in does not replace a user's data of its name without --force", async () => {
  const cwd = scratch({ "a.txt": "one\ntwo\n" });
  const run = (...flags: string[]) =>
    datagen(["--problem=algorithmic_reverse_binary40_test", "--tmp_dir=tmp", ...flags], { cwd });
  await run("--from=a.txt", "--vocab_type=character");
  expect(await run()).toMatchObject({ status: 1, stderr: expect.stringContaining("not made by the built-in") });
  expect(await run("--force")).toMatchObject({ status: 0 });
});
