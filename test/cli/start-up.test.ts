import { readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { ROOT, bin, start } from "../run.js";
import { scratch } from "../scratch.js";

const CHUNKS = join(ROOT, "dist/src/chunks");

const FILES = {
  "log-loads.cjs": `const { _extensions } = require("node:module");
    const load = _extensions[".js"];
    _extensions[".js"] = (module, file) => {
      require("node:fs").writeSync(2, "loads " + file + "\\n");
      return load(module, file);
    };`,
  "pairs.csv": "inputs,targets\none,eins\ntwo,zwei\n",
};

/** The on-demand chunks that a run loads, on any of its threads. */
async function chunksLoadedBy(...flags: string[]) {
  const cwd = scratch(FILES);
  const args = [bin("t2t-datagen"), ...flags, "--data_dir=data", "--tmp_dir=tmp"];
  const env = { NODE_OPTIONS: "--require=./log-loads.cjs" };
  const { status, stderr } = await start(process.execPath, args, { cwd, env }).done;
  expect(status, stderr).toBe(0);
  return [...new Set(Array.from(stderr.matchAll(/loads .*chunks.([\w-]+)\.cjs/g), ([, name]) => name))];
}

test("a job loads only the parts of the engine that it uses", async () => {
  expect(await chunksLoadedBy("--problem=poetry_lines")).toEqual([]);

  const forTable = await chunksLoadedBy("--from=pairs.csv", "--format=jsonl");
  expect(forTable).toEqual(expect.arrayContaining(["tables", "formats"]));
  expect(forTable).not.toContain("filters");
});

test("each on-demand chunk can be the first to load", async () => {
  const names = readdirSync(CHUNKS).filter((name) => name.endsWith(".cjs"));
  const core = pathToFileURL(join(CHUNKS, "pipeline.js")).href;
  // The query gives each chunk a core of its own, with nothing loaded yet.
  const program = `for (const name of process.argv.slice(1)) {
    const { loadOnDemand } = await import(${JSON.stringify(core)} + "?" + name);
    console.log(Object.keys(loadOnDemand("./" + name)).length > 0);
  }`;
  const { stdout, stderr } = await start(process.execPath, ["--input-type=module", "-e", program, ...names]).done;
  expect(names.length).toBeGreaterThan(5);
  expect(stdout, stderr).toBe("true\n".repeat(names.length));
});
