// Time and peak memory as the input grows, and in awkward shapes. It needs about 10 GB of disk.
// Usage: node bench/scale.js [CORPUS_FOLDER] [--memory], where --memory runs only the cases that test --max_memory.
import { appendFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import {
  CORPORA,
  CORPUS_FILES,
  datagen,
  here,
  measure,
  megabytes,
  printMachine,
  target,
  unpackCorpus,
  workFolder,
} from "./harness.js";
import { chineseLines, hashLines, latinWords, writeText } from "./made-up-texts.js";

const { values, positionals } = parseArgs({ options: { memory: { type: "boolean" } }, allowPositionals: true });
const work = workFolder();
const [original, grown, out] = ["original", "grown", "out"].map((name) => join(work, name));
for (const folder of [original, grown]) mkdirSync(folder);
printMachine();
const corpusBytes = values.memory ? 0 : unpackCorpus(positionals[0] ?? join(CORPORA, "ding"), original);

function run(title, bytes, flags, wrapper = []) {
  rmSync(out, { recursive: true, force: true });
  const result = measure([...wrapper, ...datagen(`--tmp_dir=${grown}`, `--data_dir=${out}`, ...flags)]);
  const cells = [
    megabytes(bytes),
    `${result.seconds.toFixed(1)} s`,
    `${(bytes / 1e6 / result.seconds).toFixed(1)} MB/s`,
    megabytes(result.peak),
  ];
  console.log(`  ${title.padEnd(44)}${cells.map((cell) => cell.padStart(12)).join("")}`);
  const cut = JSON.parse(result.stdout).vocabulary?.cut;
  if (cut) console.log(`    built from ${cut.keptTokens} of ${cut.distinctTokens} distinct tokens`);
  return { ...result, bytes };
}

/** The corpus with its training part repeated. */
function repeated(title, times, flags = [], wrapper = []) {
  let bytes = 0;
  for (const name of CORPUS_FILES) {
    const content = readFileSync(join(original, name));
    rmSync(join(grown, name), { force: true });
    for (let copy = 0; copy < (name.includes("train") ? times : 1); copy++, bytes += content.length)
      appendFileSync(join(grown, name), content);
  }
  return run(title, bytes, ["--problem=text2text_tmpdir", ...flags], wrapper);
}

const WMT = { pairs: 4.5e6, bytes: 1.3e9 };

/** As many pairs and bytes as WMT14 English-German. Lines are joined, and in each copy some long words are made new. */
function likeWmt() {
  const copies = Math.ceil(WMT.bytes / corpusBytes);
  const newWords = new Set();
  let bytes = 0;
  for (const name of CORPUS_FILES) {
    const text = readFileSync(join(original, name), "utf8");
    writeFileSync(join(grown, name), name.includes("train") ? "" : text);
    const lines = text.split("\n").length;
    const breakNumber = (line) => Math.ceil((line * WMT.pairs) / copies / lines);
    let line = 0;
    const joined = text
      .replaceAll("\n", () => (breakNumber(++line) > breakNumber(line - 1) ? "\n" : " "))
      .replace(/ $/, "\n");
    for (let copy = 0, word = 0; name.includes("train") && copy < copies; copy++) {
      const renew = (old) =>
        word++ % 17 === 0 ? (newWords.add(old + copy.toString(36)), old + copy.toString(36)) : old;
      const content = joined.replace(/[a-z]{8,}\b/g, renew);
      appendFileSync(join(grown, name), content);
      bytes += Buffer.byteLength(content);
    }
  }
  const result = run(`WMT's size, ${(newWords.size / 1e6).toFixed(1)} million new words`, bytes, [
    "--problem=text2text_tmpdir",
  ]);
  console.log(`    ${JSON.parse(result.stdout).splits.train.examples} pairs`);
  return result;
}

function fromText(title, text, flags = []) {
  writeFileSync(join(grown, "text.txt"), text);
  return run(title, text.length, [`--from=${join(grown, "text.txt")}`, "--eval_fraction=0", ...flags]);
}

let state = 1;
const letter = () =>
  "etaoinshrdlucmfwypvbgkqjxz"[Math.floor(26 * ((state = (state * 48271) % 2147483647) / 2147483647) ** 2)];
const letters = (count) => Array.from({ length: count }, letter).join("");

/** Distinct words of nine letters, twenty to a line: four random letters, then the word's number in base 26. */
function distinctWords(count) {
  const word = (number) =>
    letters(4) +
    number
      .toString(26)
      .padStart(5, "0")
      .replace(/\d/g, (digit) => "qrstuvwxyz"[digit]);
  return Array.from({ length: count / 20 }, (_, line) =>
    Array.from({ length: 20 }, (_, i) => word(line * 20 + i)).join(" "),
  ).join("\n");
}

function measureSizes() {
  const twoGigabytes = Math.ceil(2e9 / corpusBytes) + 1;
  const sizes = [repeated("1x", 1), repeated("10x", 10), repeated("2 GB", twoGigabytes)];
  const wmt = likeWmt();
  const shapes = [
    repeated("2 GB in one shard", twoGigabytes, ["--num_shards=1"]),
    repeated("2 GB in 10,000 shards, ulimit -n 256", twoGigabytes, ["--num_shards=10000"], under("-n 256")),
  ];
  const fewer = fromText("1 million distinct tokens", distinctWords(1e6));
  const words = distinctWords(5e6);
  const more = fromText("5 million distinct tokens", words);
  fromText("the same, --max_vocab_tokens=1000000", words, ["--max_vocab_tokens=1000000"]);
  const lines = [1, 8].map((size) => [
    fromText(`a line of one letter, ${size} MB`, "a".repeat(size * 1e6)),
    fromText(`a line with no space, ${size} MB`, letters(size * 1e6)),
  ]);

  console.log(
    `\n  ${Math.round((more.peak - fewer.peak) / 4e6)} bytes for each further distinct token of nine letters`,
  );
  target("a corpus of WMT's size in under a minute", wmt.seconds < 60);
  target(
    "under 1 GB at every size and shape",
    [...sizes, ...shapes].every(({ peak }) => peak < 1e9),
  );
  target(
    "time grows no faster than the input",
    sizes.slice(1).every(({ seconds, bytes }, i) => seconds / bytes <= sizes[i].seconds / sizes[i].bytes),
  );
  target(
    "a long line takes linear time",
    lines[1].every(({ seconds }, i) => seconds <= 8 * lines[0][i].seconds),
  );
}

const under = (limit) => ["sh", "-c", `ulimit ${limit} && exec "$@"`, "sh"];

/** Each of these runs must stay within its --max_memory. */
function measureLimits() {
  const path = join(grown, "text.txt");
  const results = [];
  const runAll = (text, size, cases) => {
    const bytes = writeText(path, text, size);
    for (const [title, { limit = 2e9, flags = [], wrapper }] of Object.entries(cases)) {
      const all = [`--from=${path}`, "--eval_fraction=0", `--max_memory=${limit}`, ...flags];
      results.push({ ...run(title, bytes, all, wrapper), limit });
    }
  };
  const manyThreads = ["--num_concurrent_processes=64"];
  runAll(chineseLines(), 300e6, {
    "Chinese-like text": {},
    "the same, BPE": { flags: ["--vocab_type=bpe"] },
    "the same, --max_memory=500MB": { limit: 500e6 },
  });
  runAll(hashLines(), 300e6, {
    "distinct hashes": {},
    "the same, words, --max_memory=500MB": { limit: 500e6, flags: ["--vocab_type=token"] },
  });
  runAll(latinWords(" ", "\n"), 300e6, {
    "words, 64 threads": { flags: manyThreads },
    "the same, ulimit -n 256": { flags: manyThreads, wrapper: under("-n 256") },
    "words, --max_memory=256MB": { limit: 256e6 },
    "words, --max_memory=1GB, ulimit -v 4000000": { limit: 1e9, wrapper: under("-v 4000000") },
  });
  runAll(latinWords("", ""), 60e6, { "one line with no space": {} });
  runAll(latinWords(" ", ""), 100e6, { "one line of words": { flags: ["--max_sample_bytes=200000000"] } });
  const shown = measure([process.execPath, here("../bin/t2t.js"), "inspect", `--data_dir=${out}`]);
  console.log(`    inspect prints ${Buffer.byteLength(shown.stdout)} bytes of it, in ${megabytes(shown.peak)}`);
  target(
    "every run is within its --max_memory",
    results.every(({ peak, limit }) => peak <= limit),
  );
  target("inspect prints under 1 MB of a long sample", shown.stdout.length < 1e6);
}

console.log(`\n  ${"".padEnd(44)}${["input", "time", "rate", "peak"].map((cell) => cell.padStart(12)).join("")}`);
if (!values.memory) measureSizes();
measureLimits();
