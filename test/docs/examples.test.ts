import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, start, t2t } from "../run.js";
import { project } from "./project.js";

const PRINTS = {
  "builder.js": /^3 of 80 examples\n(([01]*([01])) has label \3\n){3}$/,
  "encode-text.js": /^200 subwords\n[\d ]+\nThe_\|baker_\|.*\nThe baker walks to the café\.\n$/,
  "generate.js": /^Generated\.\ntrain: 9000 examples\neval: 1000 examples\n$/,
  "read-batches.js": /^(inputs 8 x \d+, targets 8 x \d+\n){2}$/,
};

test.each(readdirSync(join(ROOT, "examples")).filter((name) => name.endsWith(".js")))("%s runs", async (name) => {
  const { stdout, stderr } = await start(process.execPath, [join("examples", name)], project()).done;
  expect(PRINTS).toHaveProperty([name]);
  expect({ stdout, stderr }).toEqual({ stdout: expect.stringMatching(PRINTS[name]), stderr: "" });
});

test("the user folder passes its own tests", async () => {
  const result = await t2t(["test", "examples/my_problems"], project());
  expect(result).toMatchObject({ status: 0, stdout: expect.stringContaining("pass 2") });
});
