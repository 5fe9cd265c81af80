// JSON Lines to a model's ids in `flat`, beside the fastest peers. All are whole processes, and must save the same bytes.
// Usage: node bench/race.js [gpt2] [t5] [threads] [start] [--runs=3] [--chart=FILE] [--small]
import { createHash } from "node:crypto";
import { readFileSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { chartOf } from "./chart.js";
import { CORPORA, datagen, here, measure, megabytes, printMachine, python, race } from "./harness.js";
import { requireRight, target, unpackCorpus, workFolder } from "./harness.js";
import { fromReviews, readReviews, writeCopies } from "./imdb.js";
import { GPT2, T5, chosenParts, hubFolder, printTable, seconds, timesOurs } from "./jobs.js";
import { chineseLines, unrepeatedWords, writeText } from "./made-up-texts.js";

const options = { runs: { type: "string", default: "3" }, chart: { type: "string" }, small: { type: "boolean" } };
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const runs = Number(values.runs);
const scale = values.small ? 0.01 : 1;
const work = workFolder();
const [out, peerOut] = [join(work, "out"), join(work, "peer.bin")];
const clear = () => rmSync(out, { recursive: true, force: true });
const ours = (...flags) => datagen(`--tmp_dir=${work}`, `--data_dir=${out}`, ...flags);

const asJsonLines = (next) => () => `${JSON.stringify({ text: next() })}\n`;
const reviews = await readReviews(50_000 * scale);
const TEXTS = {
  "IMDB, five times": (path) => writeCopies(path, reviews, 330e6 * scale),
  "IMDB, once": (path) => writeFileSync(path, reviews),
  "Words that never repeat": (path) => writeText(path, asJsonLines(unrepeatedWords()), 66e6 * scale),
  "Made-up Chinese": (path) => writeText(path, asJsonLines(chineseLines()), 66e6 * scale),
};
const [MAIN_TEXT] = Object.keys(TEXTS);
const rows = [];
const charts = [];

function textFile(name) {
  const path = join(work, `text${Object.keys(TEXTS).indexOf(name)}.jsonl`);
  if (!statSync(path, { throwIfNoEntry: false })) TEXTS[name](path);
  return path;
}

function hashOf(paths) {
  return paths.reduce((hash, path) => hash.update(readFileSync(path)), createHash("sha256")).digest("hex");
}

const ourShards = () =>
  readdirSync(out, { recursive: true })
    .filter((name) => name.endsWith(".bin"))
    .sort()
    .map((name) => join(out, name));

function raceOn(text, { model, tokenizer, peerName, times }) {
  console.error(`${model}: ${text}`);
  const input = textFile(text);
  const flags = [...fromReviews(input), `--tokenizer=${tokenizer}`, "--format=flat"];
  const peer = python("race_peers.py", peerName.toLowerCase(), tokenizer, input, peerOut);
  // This first round also warms the caches, Python's compiled modules among them.
  clear();
  [ours(...flags, "--shuffle=false"), peer].forEach(measure);
  requireRight(`${model}, ${text}: the same ids as ${peerName}`, hashOf(ourShards()) === hashOf([peerOut]));

  const limit = [process.execPath, here("copy.js"), input, join(work, "copy.bin"), String(statSync(peerOut).size)];
  const results = race({ ours: ours(...flags, "--shuffle=false"), peer, shuffled: ours(...flags), limit }, runs, clear);
  const { afterImports } = JSON.parse(results.peer.stdout);
  rows.push([
    `${model}, ${text} (${megabytes(statSync(input).size)})`,
    seconds(results.ours),
    seconds(results.shuffled),
    `${peerName}, ${seconds(results.peer)} (${afterImports.toFixed(2)} s)`,
    timesOurs(results.peer, results.ours),
    seconds(results.limit),
  ]);
  if (text !== MAIN_TEXT) return;
  const aim = times === 1 ? "faster than" : `${times} times as fast as`;
  target(`${model}: ${aim} ${peerName}`, results.peer.seconds >= times * results.ours.seconds);
  const title = `${megabytes(statSync(input).size)} of JSON Lines to ${model}'s ids`;
  charts.push([
    title,
    { "t2t-datagen": results.ours, [peerName]: results.peer, "Only reading and writing": results.limit },
  ]);
}

function gpt2() {
  const tokenizer = join(hubFolder(GPT2), "tokenizer.json");
  for (const text of Object.keys(TEXTS)) raceOn(text, { model: "GPT-2", tokenizer, peerName: "gigatoken", times: 1 });
}

function t5() {
  const tokenizer = join(hubFolder(T5), "spiece.model");
  // T5 has no Chinese characters.
  for (const text of Object.keys(TEXTS).slice(0, -1))
    raceOn(text, { model: "T5", tokenizer, peerName: "SentencePiece", times: 3 });
}

/** The stages of two jobs, on one core and on two. It needs Linux's taskset. */
function threads() {
  unpackCorpus(join(CORPORA, "ding"), work);
  const settings = { tokenizer: hubFolder(GPT2), format: "flat", shuffle: false };
  const reading = { from: textFile(MAIN_TEXT), targetsColumn: "text", trim: false, evalFraction: 0 };
  const jobs = {
    [`GPT-2, ${MAIN_TEXT}`]: [{ ...reading, settings }],
    "Ding, our own vocabulary": [{}, "text2text_tmpdir"],
  };
  for (const [job, [given, ...problem]] of Object.entries(jobs)) {
    const on = (cores, workers) => {
      const all = JSON.stringify({ ...given, dataDir: out, tmpDir: work, workers });
      return ["taskset", "-c", cores, process.execPath, here("stages.js"), all, ...problem];
    };
    const results = Object.values(race({ one: on("0", 1), two: on("0,1", 2) }, runs, clear));
    const stages = results.map(({ stdout }) => JSON.parse(stdout));
    printTable(job, [
      ["Stage", "One core", "Two cores"],
      ...Object.keys(stages[0]).map((stage) => [
        stage,
        ...stages.map((each) => seconds({ seconds: each[stage] / 1000 })),
      ]),
      ["The whole process", ...results.map(seconds)],
    ]);
  }
}

function start() {
  const poetry = ours("--problem=poetry_lines", `--gutenberg_mirror=${join(CORPORA, "gutenberg/mirror")}`);
  clear();
  measure(poetry);
  const again = race(
    { "A second run, with nothing to do": poetry, "Node alone": [process.execPath, "-e", ""] },
    3 * runs,
  );
  const results = { ...race({ "`poetry_lines`, from cached books": poetry }, 3 * runs, clear), ...again };
  printTable("Starting up", [
    ["Job", "Time"],
    ...Object.entries(results).map(([job, result]) => [job, seconds(result)]),
  ]);
}

printMachine();
const PARTS = { gpt2, t5, threads, start };
for (const part of chosenParts(PARTS, positionals)) PARTS[part]();
if (rows.length > 0) {
  const header = [
    "Job",
    "Ours",
    "Ours, shuffled",
    "Peer (after its imports)",
    "Times ours",
    "Only reading and writing",
  ];
  printTable("Whole processes, the median of their runs", [header, ...rows]);
}
if (values.chart) writeFileSync(values.chart, chartOf(charts));
