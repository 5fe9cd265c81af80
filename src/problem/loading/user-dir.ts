import { readdirSync, realpathSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { resolvePath, unlessMissing } from "../../support/files.js";
import { ProblemError, runUserCode } from "../errors.js";
import { earlyReads, userFolders } from "./user-files.js";
import { withSession } from "../../support/session.js";

const SOURCE = /\.[cm]?[jt]s$/;
const INDEX = /^index\.[cm]?[jt]s$/;
const NOT_PROBLEMS = /\.d\.[cm]?ts$|[._-](test|spec)\.[cm]?[jt]s$|\.config\.[cm]?[jt]s$|^test(_.*)?\.[cm]?[jt]s$/;
const SKIPPED_FOLDERS = ["node_modules", "test", "tests", "__tests__", "__pycache__", "dist", "coverage"];

const loading = new Map<string, Promise<void>>();

/**
 * Registers the problems in a folder: loads its index file, or else all its TypeScript and JavaScript files but
 * tests. It needs no build step and no node_modules, since its `t2t-ts` is the running copy. A single file works too.
 */
export function loadUserDir(path: string): Promise<void> {
  const real = unlessMissing(() => realpathSync(resolvePath(path)));
  if (!real) return Promise.reject(new ProblemError(`The user folder ${resolvePath(path)} does not exist.`));
  if (!loading.has(real)) loading.set(real, load(real));
  return loading.get(real)!;
}

async function load(path: string): Promise<void> {
  const isFolder = statSync(path).isDirectory();
  const files = isFolder ? entryFiles(path) : [path];
  const loaded = new Map<string, string>();
  userFolders.set(path, loaded);
  const { UserModules } = await import("./user-modules.js");
  const modules = new UserModules(isFolder ? path : dirname(path), loaded);
  await withSession({ dependsOn: (read) => void earlyReads.add(read), notice() {}, dropped() {} }, async () => {
    for (const file of files) await runUserCode(`${file} failed to load`, () => modules.import(file));
  });
  modules.finishLoading();
}

function entryFiles(folder: string): string[] {
  const names = readdirSync(folder);
  const index = withoutCompiledCopies(names.filter((name) => INDEX.test(name)).sort())[0];
  const files = index ? [join(folder, index)] : sourcesUnder(folder);
  if (files.length > 0) return files;
  if (names.some((name) => name.endsWith(".py"))) {
    throw new ProblemError(
      `${folder} holds Python (${names.includes("__init__.py") ? "__init__.py" : "*.py"}), and t2t-ts runs TypeScript and ` +
        "JavaScript. A problem ports almost line by line: see the porting guide, docs/porting.md in the t2t-ts package.",
    );
  }
  throw new ProblemError(
    `${folder} has no TypeScript or JavaScript file. \`t2t new NAME\` writes a folder to start from.`,
  );
}

function sourcesUnder(folder: string): string[] {
  const entries = readdirSync(folder, { withFileTypes: true }).filter(({ name }) => !name.startsWith("."));
  const files = entries.filter(
    (entry) => !entry.isDirectory() && SOURCE.test(entry.name) && !NOT_PROBLEMS.test(entry.name),
  );
  const folders = entries.filter((entry) => entry.isDirectory() && !SKIPPED_FOLDERS.includes(entry.name));
  return [
    ...withoutCompiledCopies(files.map(({ name }) => name).sort()).map((name) => realpathSync(join(folder, name))),
    ...folders
      .map(({ name }) => join(folder, name))
      .sort()
      .flatMap(sourcesUnder),
  ];
}

/** `a.js` beside `a.ts` is the compiler's output, and would register everything again. */
function withoutCompiledCopies(names: string[]): string[] {
  return names.filter((name) => !name.endsWith("js") || !names.includes(name.replace(/js$/, "ts")));
}
