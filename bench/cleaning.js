// The quality filters and near-duplicate removal beside datatrove, from JSON Lines to JSON Lines, on IMDB's reviews.
// It reports the ratios, and fails only if the two keep different reviews.
// Usage: node bench/cleaning.js [IMDB_ARCHIVE] [--reviews=50000] [--runs=1]
import { createReadStream, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { text as readText } from "node:stream/consumers";
import { parseArgs } from "node:util";
import { createGunzip } from "node:zlib";
import { extract } from "tar-stream";
import { CORPORA, datagen, megabytes, printMachine, printRace, python, race, workFolder } from "./harness.js";

const { values, positionals } = parseArgs({
  options: { reviews: { type: "string", default: "50000" }, runs: { type: "string", default: "1" } },
  allowPositionals: true,
});

async function readReviews(archive, count) {
  const reviews = [];
  for await (const entry of createReadStream(archive).pipe(createGunzip()).pipe(extract())) {
    const text = await readText(entry);
    if (/\/(pos|neg)\/.*\.txt$/.test(entry.header.name)) reviews.push(text);
    if (reviews.length === count) break;
  }
  return reviews;
}

/** datatrove gives each worker whole files, so there is one for each core. */
function writeInput(folder, reviews, files) {
  mkdirSync(folder);
  const size = Math.ceil(reviews.length / files);
  for (let file = 0; file < files; file++) {
    const lines = reviews.slice(file * size, (file + 1) * size).map((text) => `${JSON.stringify({ text })}\n`);
    writeFileSync(join(folder, `${String(file).padStart(3, "0")}.jsonl`), lines.join(""));
  }
}

function textsIn(folder) {
  const files = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".jsonl"));
  const lines = files.flatMap((name) => readFileSync(join(folder, name), "utf8").split("\n").filter(Boolean));
  return lines.map((line) => JSON.parse(line).text.trim());
}

/** How many texts one side has more often than the other. */
function differences(ours, theirs) {
  const balance = new Map();
  for (const text of ours) balance.set(text, (balance.get(text) ?? 0) + 1);
  for (const text of theirs) balance.set(text, (balance.get(text) ?? 0) - 1);
  return [...balance.values()].reduce((sum, count) => sum + Math.abs(count), 0);
}

const reviews = await readReviews(
  positionals[0] ?? join(CORPORA, "imdb/aclImdb_labelled.tar.gz"),
  Number(values.reviews),
);
const work = workFolder();
const input = join(work, "in");
const cores = availableParallelism();
writeInput(input, reviews, cores);
printMachine();
console.log(`${reviews.length} reviews, ${megabytes(Buffer.byteLength(reviews.join("")))}`);

const QUALITY_FILTERS = ["gopher_quality", "gopher_repetition", "c4", "fineweb"];
const JOBS = [
  { job: "filters", title: "The four quality filters", flags: QUALITY_FILTERS.map((name) => `--filter=${name}`) },
  { job: "minhash", title: "Near-duplicate removal", flags: ["--near_dedupe"] },
];

for (const { job, title, flags } of JOBS) {
  const ours = join(work, `${job}-ours`);
  const theirs = join(work, `${job}-theirs`);
  const asText = ["--targets_column=text", "--vocab_type=none", "--format=jsonl", "--eval_fraction=0"];
  const command = datagen(
    `--from=${input}`,
    `--data_dir=${ours}`,
    `--tmp_dir=${work}/tmp`,
    "--force",
    ...asText,
    ...flags,
  );
  const runs = Number(values.runs);
  const results = {
    ...race({ "t2t-datagen": command }, runs),
    ...race({ datatrove: python("datatrove_cleaning.py", job, input, theirs, String(cores)) }, runs, () =>
      rmSync(theirs, { recursive: true, force: true }),
    ),
  };
  printRace(title, results);
  const [ourTime, theirTime] = Object.values(results).map(({ cpu }) => cpu);
  console.log(
    `  CPU time: ${ourTime.toFixed(1)} s and ${theirTime.toFixed(1)} s, ${(theirTime / ourTime).toFixed(1)}x`,
  );

  const kept = [textsIn(ours), textsIn(join(theirs, "kept"))];
  const differing = differences(...kept);
  console.log(`  Kept: ${kept[0].length} and ${kept[1].length}; ${differing} are kept by only one`);
  const dropped = reviews.length - Math.min(kept[0].length, kept[1].length);
  if (differing > Math.min(0.02 * reviews.length, dropped / 2 + 2)) {
    console.log("  WRONG: the two should keep nearly the same reviews");
    process.exitCode = 1;
  }
}
