// A call on a remote storage blocks its thread, which would stop a test's own servers. So it runs in another process.
import { readFileSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { unlessMissing } from "../../src/support/files.js";
import { ROOT, datagen, start } from "../run.js";
import { scratch } from "../scratch.js";
import { LOCAL_ONLY } from "./servers.js";

export type Env = Record<string, string | undefined>;

/** Runs the body of an async function, and gives its result. `lines` collects a reader, and `failure` a message. */
export async function evaluate(body: string, env: Env = {}) {
  const code = `import * as t2t from "t2t-ts";
    import * as datasets from "t2t-ts/datasets";
    const lines = async (source) => { const all = []; for await (const each of source) all.push(each); return all; };
    const failure = (work) => (async () => work())().then(() => "no failure", (error) => error.message);
    console.log(JSON.stringify(await (async () => { ${body} })()));`;
  const options = { cwd: ROOT, env: { ...LOCAL_ONLY, ...env } };
  const { stdout, stderr } = await start(process.execPath, ["--input-type=module", "-e", code], options).done;
  expect(stderr).toBe("");
  return JSON.parse(stdout);
}

/** A scratch folder in which `run` makes the problem `mine`, from the flags that it is given. */
export function workplace(files: Parameters<typeof scratch>[0] = {}, env: Env = {}) {
  const cwd = scratch(files);
  const flags = ["--problem=mine", "--vocab_type=character", "--data_dir=data", "--tmp_dir=tmp"];
  const run = async (...more: string[]) => {
    const ended = await datagen([...flags, ...more], { cwd, env: { ...LOCAL_ONLY, ...env } });
    return { ...ended, said: ended.stdout + ended.stderr };
  };
  const manifest = (folder = "data") => JSON.parse(readFileSync(join(cwd, folder, "mine.manifest.json"), "utf8"));
  return { cwd, run, manifest };
}

/** The names and the content of all files below a folder, as one text. */
export function everythingIn(folder: string) {
  const paths = readdirSync(folder, { recursive: true }).map((name) => join(folder, String(name)));
  // A run may be going on, and remove a file meanwhile.
  const contentOf = (path: string) =>
    unlessMissing(() => (statSync(path).isFile() ? readFileSync(path, "latin1") : ""));
  return paths.map((path) => path + contentOf(path)).join("\n");
}

/** About 40 bytes each, all different. */
export const numbered = (count: number, word = "line") =>
  Array.from({ length: count }, (_, at) => `This is ${word} number ${at} of the file.\n`).join("");
