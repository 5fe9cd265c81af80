import { existsSync, lstatSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { ROOT } from "../run.js";
import { testRunning, testTypes, userOf, type User } from "./installed.js";
import { installNodes, npmOnClosedNetwork, projects, run } from "./npm.js";

/** The first is the oldest that package.json allows. */
const NODES = ["20.19.0", "22.24.0", "24.24.0"];
/** A little above the size in docs/install.md. */
const MAX_SMALL_BYTES = 60e6;

const newProject = projects();
let tarball: string;

beforeAll(async () => {
  const folder = newProject("packed");
  const { stdout } = await run("npm", ["pack", "--ignore-scripts", `--pack-destination=${folder}`], { cwd: ROOT });
  tarball = join(folder, stdout.trim().split("\n").at(-1)!);
});

describe("the tarball with --ignore-scripts --omit=optional", () => {
  let project: string;
  let user: User;

  beforeAll(async () => {
    project = newProject("small");
    await run("npm", ["install", "--ignore-scripts", "--omit=optional", tarball], { cwd: project });
    user = userOf(project);
  });

  test("is small", async ({ annotate }) => {
    const modules = join(project, "node_modules");
    const files = readdirSync(modules, { recursive: true, encoding: "utf8" }).map((f) => lstatSync(join(modules, f)));
    const bytes = files.reduce((sum, file) => sum + (file.isFile() ? file.size : 0), 0);
    await annotate(`${(bytes / 1e6).toFixed(1)} MB`);
    expect(bytes).toBeLessThan(MAX_SMALL_BYTES);
  });

  test("has its licence and notice, and needs no package with an install script or a restrictive licence", () => {
    for (const file of ["LICENSE", "NOTICE"]) {
      expect(existsSync(join(project, "node_modules", "t2t-ts", file)), file).toBe(true);
    }
    expect(readFileSync(join(project, "node_modules/t2t-ts/dist/LICENSES.txt"), "utf8")).toMatch(
      /== yargs .*Permission/s,
    );
    const { packages } = JSON.parse(readFileSync(join(project, "package-lock.json"), "utf8"));
    const needed = Object.keys(packages).filter((path) => path && !packages[path].optional);
    expect(needed).toContain("node_modules/jiti");
    expect(needed.filter((path) => packages[path].hasInstallScript)).toEqual([]);
    const isLiberal = (licence) => /^(MIT|ISC|BSD-[23]-Clause|Apache-2.0)$/.test(licence);
    expect(needed.filter((path) => !String(packages[path].license).split(" AND ").every(isLiberal))).toEqual([]);
  });

  test("has no compiled code from the machine that packed it", () => {
    expect(existsSync(join(project, "node_modules/t2t-ts/dist/.code-cache"))).toBe(false);
  });

  testRunning(() => user);
  testTypes(() => user, { skipLibCheck: false });

  test("the trainer says that it needs TensorFlow.js", async () => {
    const { status, stderr } = await user.attempt("t2t-trainer", "--problem=poetry_lines", "--output_dir=poet");
    expect([status, stderr]).toEqual([1, expect.stringMatching(/need TensorFlow.js.*npm install --include=optional/)]);
  });
});

describe("the tarball in full, with TensorFlow's download refused", () => {
  let project: string;
  let nodeFolder: (version: string) => string;

  beforeAll(async () => {
    project = newProject("full");
    expect(await npmOnClosedNetwork(["install", tarball], project)).not.toEqual([]);
    nodeFolder = await installNodes(NODES, newProject("nodes"));
  });

  describe.each(NODES)("on Node %s", (version) => {
    let user: User;
    beforeAll(() => void (user = userOf(project, nodeFolder(version))));

    test("commands run on that Node", async () => {
      expect((await user.run("env", "node", "--version")).stdout.trim()).toBe(`v${version}`);
    });

    testRunning(() => user);

    test("a model trains on WebAssembly", async () => {
      const flags = ["--problem=poetry_lines", "--output_dir=poet", "--train_steps=1", "--hparams=hidden_size=8"];
      const { stdout, stderr } = await user.run("t2t-trainer", ...flags);
      expect(stderr).toMatch(/Using WebAssembly, as @tensorflow.tfjs-node is not installed/);
      expect(stdout).toMatch(/At step 1: loss \d/);
    });
  });
});
