// Our whole job with a model's tokenizer, or with a new BPE vocabulary, beside the peers' encoding alone.
// Usage: node bench/tokenizers.js [gpt2] [t5] [spiece] [bpe] [memory] [--runs=3] [--ding=CORPUS_FOLDER] [--small]
// A peer runs once. --small only shows that the benchmark works: its inputs are too small to meet the targets.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import {
  CORPORA,
  CORPUS_FILES,
  megabytes,
  printMachine,
  requireRight,
  target,
  unpackCorpus,
  workFolder,
} from "./harness.js";
import { fromReviews, readReviews, writeCopies } from "./imdb.js";
import {
  GPT2,
  T5,
  chosenParts,
  countIds,
  hubFolder,
  printTable,
  runOurs,
  runPeer,
  seconds,
  timesOurs,
} from "./jobs.js";

const options = {
  runs: { type: "string", default: "3" },
  ding: { type: "string", default: join(CORPORA, "ding") },
  small: { type: "boolean" },
};
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const PARTS = { gpt2, t5, spiece, bpe, memory };
const parts = chosenParts(PARTS, positionals);
const SMALL_LINES = 1000;
const BPE_SIZE = values.small ? 2000 : 32768;
const NEW_BPE = ["--vocab_type=bpe", `--vocab_size=${BPE_SIZE}`];

printMachine();
const work = workFolder();
const reviews = await readReviews(values.small ? SMALL_LINES : Infinity);
const imdb = join(work, "imdb.jsonl");
writeFileSync(imdb, reviews);
unpackCorpus(values.ding, work);
const dingFiles = CORPUS_FILES.map((name) => join(work, name));
if (values.small) dingFiles.forEach(keepFirstLines);
const corpora = [
  { name: "IMDB", flags: fromReviews(imdb), files: [imdb] },
  { name: "Ding", flags: ["--problem=text2text_tmpdir"], files: dingFiles },
];
const races = [];
const peaks = [];

function keepFirstLines(path) {
  const lines = readFileSync(path, "utf8").trimEnd().split("\n", SMALL_LINES);
  writeFileSync(path, `${lines.join("\n")}\n`);
}

/** On each corpus, we must be `times` as fast as the peer, and the numbers of ids may differ by the share `tolerance`. */
async function raceOnCorpora({ tokenizer, flags, peerName, peerArgs, times, tolerance = 0 }) {
  for (const corpus of corpora) {
    console.error(`${corpus.name}, ${tokenizer}`);
    const ours = runOurs(work, [...corpus.flags, ...flags], Number(values.runs));
    const ids = await countIds(ours.summary);
    const peer = runPeer("tokenizer_peers.py", ...peerArgs, ...corpus.files);
    races.push({ job: `${corpus.name}, ${tokenizer}`, ours, ids, peer, peerName, times, tolerance });
  }
}

function raceEncodeBatch(tokenizer, model) {
  const folder = hubFolder(model);
  return raceOnCorpora({
    tokenizer,
    flags: [`--tokenizer=${folder}`],
    peerName: "`tokenizers`",
    peerArgs: ["encode_batch", join(folder, "tokenizer.json")],
    times: 8,
  });
}

function gpt2() {
  return raceEncodeBatch("GPT-2", GPT2);
}

function t5() {
  return raceEncodeBatch("T5", T5);
}

function spiece() {
  const model = join(hubFolder(T5), "spiece.model");
  return raceOnCorpora({
    tokenizer: "T5's `spiece.model`",
    flags: [`--tokenizer=${model}`],
    peerName: "SentencePiece",
    peerArgs: ["sentencepiece_encode", model],
    times: 1,
  });
}

/** Each side trains its own vocabulary, so the numbers of ids need only be close. */
function bpe() {
  return raceOnCorpora({
    tokenizer: "a new BPE vocabulary",
    flags: NEW_BPE,
    peerName: "gigatoken",
    peerArgs: ["gigatoken_job", String(BPE_SIZE)],
    times: 1,
    tolerance: 0.01,
  });
}

function memory() {
  const large = join(work, "large.jsonl");
  const bytes = writeCopies(large, reviews, values.small ? 3e6 : 2e9, { newWords: true });
  const flagsByTokenizer = {
    "GPT-2": [`--tokenizer=${hubFolder(GPT2)}`],
    T5: [`--tokenizer=${hubFolder(T5)}`],
    "A new BPE vocabulary": NEW_BPE,
  };
  for (const [tokenizer, flags] of Object.entries(flagsByTokenizer)) {
    console.error(`${megabytes(bytes)}, ${tokenizer}`);
    peaks.push({ tokenizer, bytes, ours: runOurs(work, [...fromReviews(large), ...flags], 1) });
  }
  rmSync(large);
}

function reportRaces() {
  printTable("Our whole job, from start to end, beside the peer's encoding alone; gigatoken also trains", [
    ["Job", "Ids", "Ours", "Peak memory", "Peer", "Times ours"],
    ...races.map(({ job, ids, ours, peer, peerName }) => [
      job,
      ids.toLocaleString("en-US"),
      seconds(ours),
      megabytes(ours.peak),
      `${peerName}, ${seconds(peer)}`,
      timesOurs(peer, ours),
    ]),
  ]);
  for (const { job, ids, ours, peer, peerName, times, tolerance } of races) {
    const isFair = Math.abs(ids - peer.ids) <= tolerance * ids;
    const speed = times === 1 ? "faster than" : `${times} times as fast as`;
    requireRight(`${job}: ${tolerance === 0 ? "" : "about "}as many ids as the peer (${ids} and ${peer.ids})`, isFair);
    target(`${job}: ${speed} ${peerName}`, peer.seconds >= times * ours.seconds);
  }
}

function reportPeaks() {
  printTable("Copies of IMDB with new words in each; one run", [
    ["Tokenizer", "Input", "Time", "Peak memory"],
    ...peaks.map(({ tokenizer, bytes, ours }) => [tokenizer, megabytes(bytes), seconds(ours), megabytes(ours.peak)]),
  ]);
  for (const { tokenizer, ours } of peaks) target(`${tokenizer}: under 1 GB`, ours.peak < 1e9);
}

try {
  for (const part of parts) await PARTS[part]();
} finally {
  // What was measured before a part failed took minutes, and is still worth having.
  if (races.length > 0) reportRaces();
  if (peaks.length > 0) reportPeaks();
}
