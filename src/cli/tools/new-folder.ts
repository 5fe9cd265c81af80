// The work of `t2t new`.
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { basename, dirname, join, relative, sep } from "node:path";
import { listProblems } from "../../entry/index.js";
import { faultOfName } from "../../manifest/problem-names.js";
import { snakeCase } from "../../problem/registry/class-names.js";
import { UsageError } from "../../support/errors.js";
import { resolvePath, unlessMissing } from "../../support/files.js";
import { print, tell } from "../output.js";
import { starterFiles } from "./new-files.js";

function problemNameOf(folder: string): string {
  const words = snakeCase(basename(folder).normalize("NFC")).match(/[\p{L}\p{Nd}][\p{L}\p{M}\p{Nd}]*/gu) ?? [];
  const name = words.join("_");
  const fault = faultOfName(name);
  if (fault) throw new UsageError(`"${basename(folder)}" cannot name a problem: ${fault}. Choose another.`);
  return name;
}

/** A path from the current folder, as a shell takes it. */
function pathToType(path: string): string {
  const near = relative(".", path).replace(/^$/, ".").replace(/^-/, "./-");
  const shown = near.length <= path.length ? near : path;
  if (process.platform === "win32") return /^[\w.:\\-]+$/.test(shown) ? shown : `"${shown}"`;
  return /^[\p{L}\p{N}_./-]+$/u.test(shown) ? shown : `'${shown.replaceAll("'", "'\\''")}'`;
}

/** One of our commands, started the way that this one was. */
function commandToType(name: string): string {
  const script = process.argv[1];
  if (script.endsWith(".js")) return `node ${pathToType(join(dirname(script), `${name}.js`))}`;
  if (process.env.npm_command !== "exec") return name;
  // Run from npx's cache, the package is not installed here, and a bare `npx t2t` would fetch some other one.
  return script.split(sep).includes("_npx") ? `npx -p t2t-ts ${name}` : `npx ${name}`;
}

export function writeNewFolder(given: string): void {
  if (given === "") throw new UsageError("Name the folder to write: t2t new my_problem");
  const folder = resolvePath(given);
  const name = problemNameOf(folder);
  if (unlessMissing(() => readdirSync(folder))?.some((entry) => !entry.startsWith("."))) {
    throw new UsageError(`${folder} has files in it already. Choose another name.`);
  }
  mkdirSync(folder, { recursive: true });
  const files = starterFiles(name);
  for (const [file, content] of Object.entries(files)) writeFileSync(join(folder, file), content, { flag: "wx" });
  if (listProblems().includes(name))
    tell(`A built-in problem is named ${name} too. Yours replaces it where its folder is loaded.`);

  const [t2t, path] = [commandToType("t2t"), pathToType(folder)];
  print(
    [
      `Wrote ${Object.keys(files).join(", ")} to ${folder}. Next:`,
      `  ${t2t} test ${path}`,
      `  ${commandToType("t2t-datagen")} --t2t_usr_dir=${path} --problem=${name}`,
      `  ${t2t} inspect --problem=${name}`,
    ].join("\n"),
  );
}
