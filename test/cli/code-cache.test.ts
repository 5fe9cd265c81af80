import { copyFileSync, existsSync, readFileSync, readdirSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { ROOT, start } from "../run.js";
import { scratch } from "../scratch.js";

const chunkSaying = (word: string) => `module.exports = (function () { return { word: "${word}" }; });`;

/** A dist/ folder with the real loader and one chunk. */
function installed() {
  const dist = scratch({ "loader.cjs": readFileSync(join(ROOT, "dist/loader.cjs")), "chunk.cjs": chunkSaying("one") });
  const cache = join(dist, ".code-cache");
  async function wordOfChunk({ node = process.execPath, isCommand = true } = {}) {
    const program = `const { loadChunk, useCodeCache } = require("./loader.cjs");
      if (${isCommand}) useCodeCache();
      process.stdout.write(loadChunk("chunk.cjs").word);`;
    const { stdout, stderr } = await start(node, ["-e", program], { cwd: dist }).done;
    return stdout + stderr;
  }
  return { dist, cache, wordOfChunk, storedCode: () => join(cache, readdirSync(cache)[0], "chunk") };
}

test("a command stores its compiled code once, and a program that imports us stores none", async () => {
  const { cache, wordOfChunk, storedCode } = installed();
  expect(await wordOfChunk({ isCommand: false })).toBe("one");
  expect(existsSync(cache)).toBe(false);

  expect(await wordOfChunk()).toBe("one");
  utimesSync(storedCode(), 1, 1);
  expect(await wordOfChunk()).toBe("one");
  expect(statSync(storedCode()).mtimeMs).toBe(1000);
});

test("the code of another source of the same length is not run", async () => {
  const { dist, wordOfChunk } = installed();
  await wordOfChunk();
  writeFileSync(join(dist, "chunk.cjs"), chunkSaying("two"));
  expect(await wordOfChunk()).toBe("two");
});

test.each([
  ["changed", (code: Buffer) => Buffer.from(code.toString("latin1").replace("one", "bad"), "latin1")],
  ["cut short", (code: Buffer) => code.subarray(0, code.length >> 1)],
  ["empty", () => Buffer.alloc(0)],
])("stored code that is %s is replaced", async (_, damage) => {
  const { wordOfChunk, storedCode } = installed();
  await wordOfChunk();
  const damaged = damage(readFileSync(storedCode()));
  expect(damaged).not.toEqual(readFileSync(storedCode()));
  writeFileSync(storedCode(), damaged);
  expect(await wordOfChunk()).toBe("one");
  expect(readFileSync(storedCode())).not.toEqual(damaged);
});

test("a command runs where the cache cannot be written", async () => {
  const { cache, wordOfChunk } = installed();
  writeFileSync(cache, "a file in the way");
  expect(await wordOfChunk()).toBe("one");
});

test("two executables of one version of Node do not share code", async () => {
  const { dist, cache, wordOfChunk } = installed();
  const other = join(dist, basename(process.execPath));
  copyFileSync(process.execPath, other);
  utimesSync(other, 1, 1);
  expect([await wordOfChunk(), await wordOfChunk({ node: other })]).toEqual(["one", "one"]);
  expect(readdirSync(cache)).toHaveLength(2);
});
