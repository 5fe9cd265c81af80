import { existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { snapshot } from "../datasets.js";
import { ROOT, bin, start } from "../run.js";
import { scratch } from "../scratch.js";
import { sentences } from "../texts.js";

export const FAULTS = join(ROOT, "test/fixtures/faults");

/** A folder in which to generate the problem of test/fixtures/faults, with real processes. */
export function partedProject(lineCount = 2000) {
  const folder = scratch({ "tmp/lines": sentences(lineCount).join("\n") });
  const calls = join(folder, "calls");
  const args = (flags: string[]) => [
    bin("t2t-datagen"),
    `--t2t_usr_dir=${FAULTS}`,
    "--problem=parted",
    "--data_dir=data",
    "--tmp_dir=tmp",
    ...flags,
  ];
  const begin = (flags: string[] = [], env = {}) =>
    start(process.execPath, args(flags), { cwd: folder, env: { CALLS: calls, ...env } });
  return {
    folder,
    args,
    begin,
    run: (flags: string[] = [], env = {}) => begin(flags, env).done,
    data: () => snapshot(join(folder, "data")),
    tmp: () => readdirSync(join(folder, "tmp")),
    calls: () => numbersIn(calls),
  };
}

/** The finished lines of a file that other processes append to. One may have made it, and not yet written. */
export function numbersIn(path: string) {
  return existsSync(path) ? readFileSync(path, "utf8").split("\n").slice(0, -1).map(Number) : [];
}

export async function until(holds: () => boolean) {
  const deadline = Date.now() + 100_000;
  while (!holds()) {
    if (Date.now() > deadline) throw new Error(`Never came true: ${holds}`);
    await sleep(10);
  }
}
