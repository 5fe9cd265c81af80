import { UsageError } from "../../support/errors.js";
import { tool } from "./tool.js";

/** The tests are node:test's, which reports them and sets the exit code. */
async function runTests(given: string): Promise<void> {
  const { realpathSync, statSync } = await import("node:fs");
  const { glob } = await import("tinyglobby");
  const { loadUserDir } = await import("../../entry/index.js");
  const { runUserCode } = await import("../../problem/errors.js");
  const { UserModules } = await import("../../problem/loading/user-modules.js");
  const { resolvePath } = await import("../../support/files.js");

  if (!statSync(resolvePath(given), { throwIfNoEntry: false })?.isDirectory()) {
    throw new UsageError(`There is no folder ${resolvePath(given)}. Name one with problems and their tests.`);
  }
  const folder = realpathSync(resolvePath(given));
  const files = await glob("**/*.test.{ts,mts,cts,js,mjs,cjs}", {
    cwd: folder,
    absolute: true,
    ignore: ["**/node_modules", "dist"],
  });
  if (files.length === 0) throw new UsageError(`${folder} has no file like NAME.test.ts. \`t2t new NAME\` writes one.`);
  await loadUserDir(folder);
  const modules = new UserModules(folder, new Map());
  for (const file of files.sort())
    await runUserCode(`${file} failed to load`, () => modules.import(realpathSync(file)));
}

export const testTool = tool(
  "test [folder]",
  "Run the tests in a folder of problems",
  (parser) =>
    parser.positional("folder", { type: "string", default: ".", describe: "Its *.test.* files use node:test" }),
  (flags) => runTests(flags.folder),
);
