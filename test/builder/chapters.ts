import { readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { snapshot } from "../datasets.js";
import { ROOT, datagen } from "../run.js";
import { scratch } from "../scratch.js";
import { sentences } from "../texts.js";

/** A folder in which to generate the builder of test/fixtures/builder-in-parts. Its first part has no examples. */
export function chaptersProject() {
  const chapters = Array.from({ length: 20 }, (_, at) => [`tmp/${at}.txt`, `${sentences(3 * at).join("\n")}\n\n`]);
  const cwd = scratch(Object.fromEntries(chapters));
  const calls = join(cwd, "calls");
  const flags = [`--t2t_usr_dir=${join(ROOT, "test/fixtures/builder-in-parts")}`, "--problem=chapters"];
  return {
    cwd,
    run(more: string[] = [], env = {}) {
      rmSync(calls, { force: true });
      return datagen([...flags, "--data_dir=data", "--tmp_dir=tmp", ...more], { cwd, env: { CALLS: calls, ...env } });
    },
    data: () => snapshot(join(cwd, "data/chapters/1.0.0")),
    /** The last run's, each as a chapter and a thread. */
    calls: () =>
      readFileSync(calls, "utf8")
        .trim()
        .split("\n")
        .map((line) => line.split(" ").map(Number)),
  };
}
