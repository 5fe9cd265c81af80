import { chmodSync, cpSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { ROOT } from "../run.js";
import { scratch, writeFiles } from "../scratch.js";

/** A scratch project with this build as its `t2t-ts`, the commands on the path, and a copy of the examples. */
export function project(files: Record<string, string | Uint8Array> = {}) {
  const cwd = scratch({ "package.json": '{ "type": "module" }', ...files });
  const commands = join(cwd, "node_modules", ".bin");
  for (const folder of [commands, join(cwd, ".tmp")]) mkdirSync(folder, { recursive: true });
  cpSync(join(ROOT, "examples"), join(cwd, "examples"), { recursive: true });
  symlinkSync(ROOT, join(cwd, "node_modules", "t2t-ts"), "junction");
  for (const scope of ["@tensorflow", "@types"]) {
    symlinkSync(join(ROOT, "node_modules", scope), join(cwd, "node_modules", scope), "junction");
  }
  for (const [name, path] of Object.entries<string>(JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8")).bin)) {
    writeFiles(commands, { [name]: `#!/bin/sh\nexec "${process.execPath}" "${join(ROOT, path)}" "$@"\n` });
    chmodSync(join(commands, name), 0o755);
  }
  const env = {
    PATH: [commands, dirname(process.execPath), process.env.PATH].join(delimiter),
    // Left to choose, a command prints a hint on machines that lack the native back end.
    T2T_BACKEND: "wasm",
    TMPDIR: join(cwd, ".tmp"),
    XDG_CACHE_HOME: join(cwd, ".cache"),
    GUTENBERG_MIRROR: undefined,
    GUTENBERG_INDEX: undefined,
    NO_COLOR: "1",
  };
  return { cwd, env };
}
