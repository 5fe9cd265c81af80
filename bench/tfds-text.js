// Builds TensorFlow Datasets' subword vocabulary from IMDB's training reviews, here and with TFDS, and checks that the
// two files are the same. Each side is timed from texts in memory to an encoder, so start-up and unpacking are left out.
//
//   node bench/tfds-text.js aclImdb_v1.tar.gz [--reviews=25000]
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { SubwordTextEncoder } from "../build/encoders/tfds/index.js";
import { iterArchive } from "../build/src/download/archives/archive.js";
import { PEER_ENV, PYTHON } from "../scripts/peers.js";

const TARGET_SIZE = 2 ** 13;

const { values: flags, positionals } = parseArgs({
  options: { reviews: { type: "string", default: "25000" } },
  allowPositionals: true,
});
if (positionals.length !== 1 || !(Number(flags.reviews) >= 1)) {
  throw new Error("Usage: node bench/tfds-text.js IMDB_ARCHIVE [--reviews=25000]");
}

async function trainingReviews(archive, limit) {
  const reviews = [];
  for await (const [name, entry] of iterArchive(archive)) {
    if (/(^|\/)train\/(pos|neg)\/[^/]+\.txt$/.test(name) && reviews.push(await entry.text()) >= limit) break;
  }
  if (reviews.length === 0) throw new Error(`${archive} has no reviews under train/pos or train/neg.`);
  return reviews;
}

async function buildHere(reviews, prefix) {
  const [start, usage] = [performance.now(), process.cpuUsage()];
  const encoder = await SubwordTextEncoder.buildFromCorpus(reviews, { targetVocabSize: TARGET_SIZE });
  const [wall, { user, system }] = [(performance.now() - start) / 1e3, process.cpuUsage(usage)];
  encoder.saveToFile(prefix);
  return { wall, cpu: (user + system) / 1e6, size: encoder.vocabSize };
}

function buildWithTfds(reviews, prefix) {
  const script = fileURLToPath(new URL("tfds_text.py", import.meta.url));
  const options = { env: { ...process.env, ...PEER_ENV }, input: JSON.stringify(reviews) };
  return JSON.parse(execFileSync(PYTHON, [script, String(TARGET_SIZE), prefix], options));
}

function reported(name, result) {
  console.log(`${name.padEnd(7)} ${result.wall.toFixed(2)} s wall, ${result.cpu.toFixed(2)} s CPU, ${result.size} ids`);
  return result;
}

const reviews = await trainingReviews(positionals[0], Number(flags.reviews));
const megabytes = reviews.reduce((sum, review) => sum + Buffer.byteLength(review), 0) / 1e6;
console.log(`${reviews.length} reviews, ${megabytes.toFixed(1)} MB, target ${TARGET_SIZE}`);
const folder = mkdtempSync(join(tmpdir(), "t2t-bench-"));
try {
  const ours = reported("t2t-ts", await buildHere(reviews, join(folder, "ours")));
  const theirs = reported("TFDS", buildWithTfds(reviews, join(folder, "theirs")));
  if (!readFileSync(join(folder, "ours.subwords")).equals(readFileSync(join(folder, "theirs.subwords")))) {
    throw new Error("The two vocabulary files differ.");
  }
  const times = (key) => (theirs[key] / ours[key]).toFixed(0);
  console.log(`The files are identical. ${times("wall")} times faster by the clock, ${times("cpu")} times by CPU.`);
} finally {
  rmSync(folder, { recursive: true });
}
