import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ON_DEMAND } from "../../scripts/bundle.js";
import { ROOT, bin, start } from "../run.js";
import { scratch } from "../scratch.js";
import { LOG_LOADS } from "./log-loads.js";

const CHUNKS = join(ROOT, "dist/src/chunks");

const FILES = { ...LOG_LOADS, "pairs.csv": "inputs,targets\none,eins\ntwo,zwei\n" };

/** The chunks that a run loads, on any of its threads. */
async function chunksLoadedBy(...flags: string[]) {
  const cwd = scratch(FILES);
  const args = [bin("t2t-datagen"), ...flags, "--data_dir=data", "--tmp_dir=tmp"];
  const env = { NODE_OPTIONS: "--require=./log-scripts.cjs" };
  const { status, stderr } = await start(process.execPath, args, { cwd, env }).done;
  expect(status, stderr).toBe(0);
  return [...new Set(Array.from(stderr.matchAll(/chunks\/([\w-]+)\.cjs/g), ([, name]) => name))];
}

test("a job loads only the parts of the engine that it uses", async () => {
  const forPoetry = await chunksLoadedBy("--problem=poetry_lines");
  expect(forPoetry).toContain("pipeline");
  expect(forPoetry.filter((name) => name in ON_DEMAND)).toEqual([]);

  const forTable = await chunksLoadedBy("--from=pairs.csv", "--format=jsonl");
  expect(forTable).toEqual(expect.arrayContaining(["tables", "formats"]));
  expect(forTable).not.toContain("filters");
});

test("each chunk can be the first to load", async () => {
  const names = readdirSync(CHUNKS).filter((name) => name.endsWith(".cjs"));
  // Each chunk gets a loader of its own, with nothing loaded yet.
  const program = `const [loader, ...names] = process.argv.slice(1);
    for (const name of names) {
      delete require.cache[loader];
      require(loader).loadChunk("src/chunks/" + name);
      console.log(name);
    }`;
  const { stdout, stderr } = await start(process.execPath, ["-e", program, join(ROOT, "dist/loader.cjs"), ...names])
    .done;
  expect(names.length).toBeGreaterThan(20);
  expect(stdout.trim().split("\n"), stderr).toEqual(names);
});
