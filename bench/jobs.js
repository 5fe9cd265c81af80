// What bench/tokenizers.js and bench/formats.js share: their command line, our jobs, their peers' and the tables.
import { execFileSync } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { load } from "t2t-ts/datasets";
import { datagen, measure, python, race } from "./harness.js";

export const GPT2 = "openai-community/gpt2";
export const T5 = "google-t5/t5-small";

/** The folder of a published model's tokenizer files. They are fetched once. */
export function hubFolder(name) {
  const [program, ...args] = python("../test/interop/hub.py", name);
  return execFileSync(program, args, { encoding: "utf8", stdio: "pipe" }).trim();
}

/** The names of the parts that were asked for, or of all. */
export function chosenParts(parts, names) {
  const known = Object.keys(parts);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Error(`There is no part "${unknown}". Choose from ${known.join(", ")}.`);
  return names.length > 0 ? names : known;
}

/** Runs t2t-datagen in the folder `work`, and gives the median run with its summary. The data stays until the next job. */
export function runOurs(work, flags, runs) {
  const out = join(work, "out");
  const command = datagen(`--tmp_dir=${work}`, `--data_dir=${out}`, ...flags);
  const { ours } = race({ ours: command }, runs, () => rmSync(out, { recursive: true, force: true }));
  return { ...ours, summary: JSON.parse(ours.stdout) };
}

/** Runs a peer once. Its last line has the `seconds` of the part that is raced, and the number of `ids` that it made. */
export function runPeer(script, ...args) {
  const result = measure(python(script, ...args));
  return { ...result, ...JSON.parse(result.stdout.split("\n").at(-1)) };
}

/** The number of ids in the shards that a job wrote. */
export async function countIds({ problem, dataDir, splits }) {
  let ids = 0;
  for (const split of Object.keys(splits)) {
    for await (const { inputs, targets } of await load(problem, { dataDir, split })) {
      ids += (inputs?.data.length ?? 0) + targets.data.length;
    }
  }
  return ids;
}

export const seconds = (result) => `${result.seconds.toFixed(2)} s`;
export const timesOurs = (peer, ours) => (peer.seconds / ours.seconds).toFixed(1);

/** A table in Markdown, whose first row is its header. */
export function printTable(title, rows) {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const rule = widths.map((width) => "-".repeat(width));
  console.log(`\n${title}\n`);
  for (const row of [rows[0], rule, ...rows.slice(1)]) {
    console.log(`| ${row.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`);
  }
  console.log();
}
