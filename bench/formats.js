// Writing the shard formats with GPT-2's tokenizer. It needs about 15 GB of disk.
// Usage: node bench/formats.js [flat] [megatron] [parquet] [fill] [memory] [--runs=3] [--small]
// datatrove runs once. --small only shows that the benchmark works: its inputs are too small to meet the targets.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { megabytes, printMachine, requireRight, target, workFolder } from "./harness.js";
import { fromReviews, readReviews, writeCopies } from "./imdb.js";
import { GPT2, chosenParts, countIds, hubFolder, printTable, runOurs, runPeer, seconds, timesOurs } from "./jobs.js";

const options = { runs: { type: "string", default: "3" }, small: { type: "boolean" } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const PARTS = {
  flat: () => raceDatatrove("flat"),
  megatron: () => raceDatatrove("megatron"),
  parquet,
  fill,
  memory,
};
const parts = chosenParts(PARTS, positionals);
const FORMATS = ["tfrecord", "parquet", "jsonl", "megatron", "flat", "arrayrecord"];
const runs = Number(values.runs);

printMachine();
const work = workFolder();
const tokenizer = hubFolder(GPT2);
const reviews = await readReviews(values.small ? 1000 : Infinity);
const corpus = join(work, "corpus.jsonl");
const corpusBytes = writeCopies(corpus, reviews, values.small ? 2e6 : 330e6);

const withGpt2 = (path, ...flags) => [...fromReviews(path), `--tokenizer=${tokenizer}`, ...flags];
const inOrder = (format) => runOurs(work, withGpt2(corpus, `--format=${format}`, "--shuffle=false"), runs);

/** datatrove gives each of its tasks whole files, so it gets the corpus as one file for each core. */
function fileForEachCore() {
  const folder = join(work, "files");
  mkdirSync(folder, { recursive: true });
  const content = readFileSync(corpus);
  const cores = availableParallelism();
  let start = 0;
  for (let core = 1; core <= cores; core++) {
    const end = content.indexOf("\n", Math.floor((content.length * core) / cores) - 1) + 1;
    writeFileSync(join(folder, `${core}.jsonl`), content.subarray(start, end));
    start = end;
  }
  return folder;
}

async function raceDatatrove(format) {
  const ours = inOrder(format);
  const ids = await countIds(ours.summary);
  const peerOutput = join(work, `datatrove-${format}`);
  const peer = runPeer("datatrove_tokens.py", format, join(tokenizer, "tokenizer.json"), fileForEachCore(), peerOutput);
  printTable(`${megabytes(corpusBytes)} of JSON Lines, with --shuffle=false`, [
    ["Format", "Ids", "Ours", "Peak memory", "datatrove", "Times ours"],
    [format, ids.toLocaleString("en-US"), seconds(ours), megabytes(ours.peak), seconds(peer), timesOurs(peer, ours)],
  ]);
  requireRight(`as many ids as datatrove (${ids} and ${peer.ids})`, ids === peer.ids);
  target("15 times as fast as datatrove", peer.seconds >= 15 * ours.seconds);
}

function parquet() {
  const results = { tfrecord: inOrder("tfrecord"), parquet: inOrder("parquet") };
  printTable(`${megabytes(corpusBytes)} of JSON Lines, with --shuffle=false`, [
    ["Format", "Time", "Peak memory", "Output"],
    ...Object.entries(results).map(rowOf),
  ]);
  target("Parquet within twice TFRecord's time", results.parquet.seconds <= 2 * results.tfrecord.seconds);
}

function fill() {
  const imdb = join(work, "imdb.jsonl");
  writeFileSync(imdb, reviews);
  const { summary } = runOurs(work, withGpt2(imdb, "--packing=best_fit", "--packed_length=2048"), 1);
  console.log(`\nbest_fit fills ${(100 * summary.fill).toFixed(2)}% of IMDB's rows of 2,048 ids`);
  target("at least 98%", summary.fill >= 0.98);
}

/** These jobs shuffle, as they do by default, which takes more memory than keeping the order. */
function memory() {
  const large = join(work, "large.jsonl");
  const bytes = writeCopies(large, reviews, values.small ? 3e6 : 2e9, { newWords: true });
  const results = FORMATS.map((format) => [format, runOurs(work, withGpt2(large, `--format=${format}`), 1)]);
  rmSync(large);
  printTable(`${megabytes(bytes)} of JSON Lines, shuffled; one run`, [
    ["Format", "Time", "Peak memory", "Output"],
    ...results.map(rowOf),
  ]);
  for (const [format, { peak }] of results) target(`${format}: under 1 GB`, peak < 1e9);
}

function rowOf([format, result]) {
  return [format, seconds(result), megabytes(result.peak), megabytes(result.summary.splits.train.bytes)];
}

for (const part of parts) await PARTS[part]();
