// What the benchmarks share: whole processes, measured from outside, taking turns.
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
import { PEER_ENV, PYTHON } from "../scripts/peers.js";

export const here = (path) => fileURLToPath(new URL(path, import.meta.url));
export const CORPORA = process.env.T2T_CORPORA ?? here("../../shared/data");
export const CORPUS_FILES = ["inputs.train.txt", "targets.train.txt", "inputs.eval.txt", "targets.eval.txt"];

export const datagen = (...flags) => [process.execPath, here("../bin/t2t-datagen.js"), "--json", ...flags];
export const python = (script, ...args) => [PYTHON, here(script), ...args];

/** A folder that is removed when the benchmark ends. */
export function workFolder() {
  const folder = mkdtempSync(join(tmpdir(), "t2t-bench-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Copies a corpus's four files, gzipped or not, into `folder`. Returns their size. */
export function unpackCorpus(corpus, folder) {
  return CORPUS_FILES.reduce((bytes, name) => {
    const path = [name, `${name}.gz`].map((file) => join(corpus, file)).find(existsSync);
    if (!path) throw new Error(`${corpus} has no ${name}. docs/performance.md says how to make a corpus folder.`);
    const content = path.endsWith(".gz") ? gunzipSync(readFileSync(path)) : readFileSync(path);
    writeFileSync(join(folder, name), content);
    return bytes + content.length;
  }, 0);
}

export function measure(command) {
  const env = { ...process.env, ...PEER_ENV, T2T_OFFLINE: "1" };
  return JSON.parse(
    execFileSync(PYTHON, [here("measure.py"), ...command], { env, encoding: "utf8", maxBuffer: 2 ** 28 }),
  );
}

/**
 * Runs the contenders in turn, `runs` times over, and gives the median run of each. `reset` comes before every run.
 * A contender that prints just a number has timed itself, in seconds.
 */
export function race(contenders, runs, reset = () => {}) {
  const results = Object.fromEntries(Object.keys(contenders).map((name) => [name, []]));
  for (let run = 0; run < runs; run++) {
    for (const [name, command] of Object.entries(contenders)) {
      reset();
      results[name].push(measure(command));
    }
  }
  const timeOf = (result) => (/^[\d.]+\n$/.test(result.stdout) ? Number(result.stdout) : result.seconds);
  const median = (all) =>
    all.map((result) => ({ ...result, seconds: timeOf(result) })).sort((a, b) => a.seconds - b.seconds)[
      all.length >> 1
    ];
  return Object.fromEntries(Object.entries(results).map(([name, all]) => [name, median(all)]));
}

export const megabytes = (bytes) => `${Math.round(bytes / 1e6)} MB`;

export function printMachine() {
  console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}`);
}

/** A table of a race, with each one's time as a multiple of the first's. */
export function printRace(title, results) {
  console.log(`\n${title}`);
  const [first] = Object.values(results);
  for (const [name, { seconds, peak }] of Object.entries(results)) {
    const cells = [`${seconds.toFixed(2)} s`, megabytes(peak), `${(seconds / first.seconds).toFixed(2)}x`];
    console.log(`  ${name.padEnd(34)}${cells.map((cell) => cell.padStart(10)).join("")}`);
  }
}

/** Says whether a target was met. A miss is only reported, since it may be the machine's. */
export function target(description, isMet) {
  console.log(`  ${isMet ? "met" : "MISSED"}: ${description}`);
}

/** Wrong output makes the benchmark fail. */
export function requireRight(description, isRight) {
  console.log(`  ${isRight ? "right" : "WRONG"}: ${description}`);
  if (!isRight) process.exitCode = 1;
}
