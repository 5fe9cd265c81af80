// Building a vocabulary and encoding with it, beside the peers.
// Usage: node bench/datagen.js [CORPUS_FOLDER] [--runs=3] [--tensor2tensor]
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { getProblem } from "t2t-ts";
import {
  CORPORA,
  datagen,
  here,
  measure,
  megabytes,
  printMachine,
  printRace,
  python,
  race,
  target,
  unpackCorpus,
  workFolder,
} from "./harness.js";

const options = {
  runs: { type: "string", default: "3" },
  tensor2tensor: { type: "boolean" },
};
const { values, positionals } = parseArgs({ options, allowPositionals: true });
const runs = Number(values.runs);
const work = workFolder();
const out = join(work, "out");
const clear = () => rmSync(out, { recursive: true, force: true });
const ours = (...flags) => datagen(`--tmp_dir=${work}`, `--data_dir=${out}`, ...flags);
const peer = (job) => python("peers.py", job, work, out);

function writeCsv(part) {
  const [inputs, targets] = ["inputs", "targets"].map((side) =>
    readFileSync(join(work, `${side}.${part}.txt`), "utf8")
      .replace(/\n$/, "")
      .split("\n"),
  );
  const cell = (text) => (/[",]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
  return inputs.map((text, row) => `${cell(text)},${cell(targets[row])}\n`).join("");
}

printMachine();
const corpus = positionals[0] ?? join(CORPORA, "ding");
const bytes = unpackCorpus(corpus, work);
writeFileSync(join(work, "all.csv"), `inputs,targets\n${writeCsv("train")}${writeCsv("eval")}`);

const whole = race(
  {
    "t2t-datagen": ours("--problem=text2text_tmpdir"),
    "t2t-datagen --from=all.csv": ours(`--from=${join(work, "all.csv")}`),
    "SentencePiece BPE": peer("sentencepiece_job"),
    "Hugging Face tokenizers BPE": peer("tokenizers_job"),
  },
  runs,
  clear,
);
if (values.tensor2tensor) Object.assign(whole, race({ Tensor2Tensor: peer("tensor2tensor_job") }, 1, clear));
printRace(`Build a vocabulary of 32,768 and encode ${megabytes(bytes)}; we also write the shards`, whole);
const [tool, csv, sentencePiece] = Object.values(whole);
target("8 times faster than SentencePiece", sentencePiece.seconds >= 8 * tool.seconds);
target("in no more memory", tool.peak <= sentencePiece.peak);
target("one CSV within 1.5 times the line files", csv.seconds <= 1.5 * tool.seconds);

clear();
const vocabulary = join(out, JSON.parse(measure(ours("--problem=text2text_tmpdir")).stdout).vocabulary.file);
const encoding = race(
  { "t2t-ts": [process.execPath, here("encode.js"), work, vocabulary], SentencePiece: peer("sentencepiece_encode") },
  runs,
);
printRace("Encode the training lines, one string at a time, on one thread", encoding);
target("8 times faster than SentencePiece", encoding.SentencePiece.seconds >= 8 * encoding["t2t-ts"].seconds);

const mirror = process.env.GUTENBERG_MIRROR ?? join(CORPORA, "gutenberg/mirror");
if (existsSync(mirror)) {
  measure(ours("--problem=poetry_lines", `--gutenberg_mirror=${mirror}`));
  process.env.GUTENBERG_MIRROR = mirror;
  const samples = [];
  for await (const sample of getProblem("poetry_lines").generateSamples({})) samples.push(JSON.stringify(sample));
  delete process.env.GUTENBERG_MIRROR;
  writeFileSync(join(work, "poetry.jsonl"), samples.join("\n"));
  const poetry = race(
    { "t2t-datagen": ours("--problem=poetry_lines"), Tensor2Tensor: peer("tensor2tensor_poetry") },
    runs,
    clear,
  );
  printRace("poetry_lines from cached books", poetry);
  target("10 times faster than Tensor2Tensor", poetry.Tensor2Tensor.seconds >= 10 * poetry["t2t-datagen"].seconds);
} else {
  console.log("\npoetry_lines is left out: set GUTENBERG_MIRROR to a folder with its two books.");
}
