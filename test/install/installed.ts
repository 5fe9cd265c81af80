// What must work wherever the package is installed. It knows the package only by its package.json.
import { cpSync, mkdtempSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { ROOT } from "../run.js";
import { writeFiles } from "../scratch.js";
import { attempt, run } from "./npm.js";

const { bin, exports } = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
const ENTRY_POINTS = Object.keys(exports)
  .filter((path) => !path.endsWith(".json"))
  .map((path) => `t2t-ts${path.slice(1)}`);

/** Both JavaScript and TypeScript. It prints each entry point that has exports. */
const PROGRAM = ENTRY_POINTS.map(
  (name, at) => `import * as e${at} from "${name}";\nif (Object.keys(e${at}).length > 0) console.log("${name}");\n`,
).join("");

/** A new folder in `project`, where commands are the installed ones, on the Node in `nodeFolder` or else ours. */
export function userOf(project: string, nodeFolder?: string) {
  const cwd = mkdtempSync(join(project, "my wörk "));
  const path = [join(project, "node_modules", ".bin"), ...(nodeFolder ? [nodeFolder] : [])];
  const options = { cwd, path, env: { TMPDIR: cwd } };
  cpSync(join(project, "node_modules", "t2t-ts", "examples"), join(cwd, "examples"), { recursive: true });
  return {
    cwd,
    /** The command must succeed. */
    run: (command: string, ...args: string[]) => run(command, args, options),
    attempt: (command: string, ...args: string[]) => attempt(command, args, options),
  };
}

export type User = ReturnType<typeof userOf>;

async function firstExample(user: User, problem: string) {
  return JSON.parse((await user.run("t2t", "inspect", `--problem=${problem}`, "--limit=1", "--json")).stdout);
}

const PAIR = { inputs: expect.stringMatching(/\w/), targets: expect.stringMatching(/\w/) };

export function testRunning(user: () => User) {
  test("every command answers --help", async () => {
    for (const command of Object.keys(bin)) expect((await user().run(command, "--help")).stdout).toContain(command);
  });

  test("poetry_lines is generated offline", async () => {
    const { stderr } = await user().run("t2t-datagen", "--problem=poetry_lines");
    expect(stderr).toContain("built-in sample");
    expect(stderr).not.toMatch(/\(node:\d+\)/);
    expect(await firstExample(user(), "poetry_lines")).toEqual(PAIR);
  });

  test("word2def is generated", async () => {
    await user().run("t2t-datagen", "--problem=word2def");
    const shards = readdirSync(join(user().cwd, "t2t_data")).filter((name) => name.startsWith("word2def-"));
    expect(shards).toHaveLength(101);
  });

  test("a TypeScript user folder is generated", async () => {
    await user().run("t2t-datagen", "--t2t_usr_dir=examples/my_problems", "--problem=my_poetry,my_word2def");
    expect(await firstExample(user(), "my_poetry")).toEqual(PAIR);
  });

  test("a program imports each entry point", async () => {
    writeFiles(user().cwd, { "program.js": PROGRAM });
    const { stdout, stderr } = await user().run("node", "program.js");
    expect([stdout.trim().split("\n"), stderr]).toEqual([ENTRY_POINTS, ""]);
  });
}

/** Only the compiler is the checkout's: every type must come with the package. */
export function testTypes(user: () => User, options: { skipLibCheck: boolean }) {
  test(`that program and the user folder type-check, with skipLibCheck ${options.skipLibCheck}`, async () => {
    const compilerOptions = { strict: true, module: "NodeNext", noEmit: true, skipDefaultLibCheck: true, ...options };
    writeFiles(user().cwd, {
      // Were the exports untyped, the expected error would not come.
      "program.ts": `${PROGRAM}// @ts-expect-error\ne0.readLines(1);\n`,
      "tsconfig.json": JSON.stringify({ compilerOptions, include: ["program.ts", "examples/my_problems"] }),
    });
    await user().run("node", join(ROOT, "node_modules", "typescript", "lib", "tsc.js"));
  });
}
