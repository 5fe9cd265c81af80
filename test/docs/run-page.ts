// Runs a page's blocks as its reader would, in a project that has the package installed.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { expect } from "vitest";
import { serve, type Routes } from "../http-server.js";
import { ROOT, start, type RunOptions } from "../run.js";
import { writeFiles } from "../scratch.js";
import { isProgram, type Block } from "./pages.js";
import { project } from "./project.js";

export interface SetUp {
  /** By their paths in the project. */
  files?: Record<string, string | Uint8Array>;
  env?: Record<string, string>;
  /** Shell commands to run before the page's own. */
  before?: string;
  /** What https://example.org and example.net serve, by path. No other host can be reached. */
  routes?: Routes;
  /** Text to change in every block. */
  replace?: Record<string, string>;
}

export async function runPage(blocks: Block[], { files, env, before, routes, replace }: SetUp = {}) {
  const options = project(files);
  const changes = { ...replace };
  if (routes) {
    const { origin } = await serve(routes);
    Object.assign(changes, { "https://example.org": origin, "https://example.net": origin });
    // As the proxy, it also turns away whatever is meant for another host.
    Object.assign(options.env, { T2T_OFFLINE: "0", all_proxy: origin, no_proxy: "127.0.0.1" });
  }
  Object.assign(options.env, env);
  if (before) await runShell({ place: "The set-up", code: before, fails: false }, options);
  for (const shown of blocks.filter(({ skip }) => !skip)) {
    const code = Object.entries(changes).reduce((text, [from, to]) => text.replaceAll(from, to), shown.code);
    const block = { ...shown, code };
    if (isProgram(block)) await runProgram(block, options);
    else if (block.language === "console") await runSession(block, options);
    else await runShell(block, options);
  }
}

async function runShell({ place, code, fails }: Pick<Block, "place" | "code" | "fails">, options: RunOptions) {
  const { status, stdout } = await start("sh", ["-ec", `exec 2>&1\n${code}`], options).done;
  expect(status !== 0, `${place} ended with status ${status}:\n${stdout}`).toBe(fails);
  return stdout;
}

async function runSession(block: Block, options: RunOptions) {
  const COMMAND = /^\$ ((?:.*\\\n)*.*\n)/gm;
  const code = [...block.code.matchAll(COMMAND)].map(([, command]) => command).join("");
  const printed = (await runShell({ ...block, code }, options)).trim();
  const shown = block.code.replace(COMMAND, "").trim();
  const pattern = shown.split("...").map((part) => part.replace(/[^\w\s]/g, "\\$&"));
  if (!new RegExp(`^${pattern.join("[^]*")}$`).test(printed)) expect(printed, block.place).toBe(shown);
}

async function runProgram({ place, code, file }: Block, options: RunOptions & { cwd: string }) {
  if (file.startsWith("examples/") && existsSync(join(ROOT, file))) {
    return expect(code, `${place} shows ${file}`).toBe(`// ${file}\n${readFileSync(join(ROOT, file), "utf8")}`);
  }
  const checked = code.replace(/^( *)(.+);\s+\/\/ => (.+)$/gm, "$1assertShown($2, $3);");
  expect(checked, `${place} shows a value that is not compared`).not.toMatch(/\/\/ =>|;\s+\/\/ (["[{]|\d+$|Set )/m);
  const compiled = file.replace(/ts$/, "js");
  const { outputText } = ts.transpileModule(`${checked}import { deepStrictEqual as assertShown } from "node:assert";`, {
    compilerOptions: { target: ts.ScriptTarget.ES2022, module: ts.ModuleKind.ES2022 },
  });
  writeFiles(options.cwd, { [file]: code, [compiled]: outputText });
  const { status, stderr } = await start(process.execPath, [compiled], options).done;
  expect(status, `${place}:\n${stderr}`).toBe(0);
}
