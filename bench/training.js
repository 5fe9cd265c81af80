// Trains on real data, and says whether each model reaches its mark.
//
//   node bench/training.js [imdb] [iliad] [multi30k] [poetry] [backends]
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { PYTHON } from "../scripts/peers.js";
import { CORPORA, datagen, here, measure, megabytes, printMachine, target, workFolder } from "./harness.js";

const work = workFolder();
const data = `--data_dir=${join(work, "data")}`;
const books = `--gutenberg_mirror=${join(CORPORA, "gutenberg/mirror")}`;
const captions = `--manual_dir=${join(CORPORA, "multi30k")}`;

const command = (name, ...flags) => measure([process.execPath, here(`../bin/t2t-${name}.js`), ...flags]);
const generate = (problem, source) => measure(datagen(`--problem=${problem}`, source, data, `--tmp_dir=${work}`));
const took = ({ seconds, peak }) => `${seconds.toFixed(0)} s, ${megabytes(peak)}`;

function train(folder, problem, ...flags) {
  const outputDir = join(work, folder);
  const run = command("trainer", `--problem=${problem}`, data, `--output_dir=${outputDir}`, "--json", ...flags);
  const history = readFileSync(join(outputDir, "metrics.jsonl"), "utf8").trim().split("\n").map(JSON.parse);
  const rates = history.flatMap(({ metrics }) => metrics.tokens_per_second ?? []).sort((a, b) => a - b);
  const result = { ...JSON.parse(run.stdout), ...run, outputDir, rate: rates[rates.length >> 1] };
  console.log(
    `\n${problem} ${flags.join(" ")}\n  ${result.step} steps, ${took(run)}, ${result.rate.toFixed(0)} tokens/s`,
  );
  return result;
}

/** The held-out split is looked at once, after training. */
function classify(problem, source, least, ...flags) {
  generate(problem, source);
  const { accuracy } = train(problem, problem, ...flags, "--local_eval_frequency=1000000").metrics;
  target(`${(100 * accuracy).toFixed(2)}% is at least ${least}%`, 100 * accuracy >= least);
}

const PARTS = {
  imdb: () =>
    classify(
      "imdb_reviews/subwords8k",
      `--manual_dir=${join(CORPORA, "imdb")}`,
      87.7,
      "--model=bag_of_words",
      "--train_epochs=3",
    ),

  iliad: () => classify("iliad_translators", books, 82, "--model=bilstm", "--train_epochs=5"),

  multi30k() {
    generate("translate_ende_multi30k", captions);
    const { outputDir, seconds } = train(
      "ende",
      "translate_ende_multi30k",
      "--hparams_set=transformer_tiny",
      "--train_epochs=5",
    );
    const [source, reference, output] = ["en", "de", "out"].map((ending) => join(work, `test.${ending}`));
    for (const path of [source, reference])
      writeFileSync(path, gunzipSync(readFileSync(join(CORPORA, `multi30k/test_2016_flickr.${path.slice(-2)}.gz`))));
    const decoding = command(
      "decoder",
      `--output_dir=${outputDir}`,
      `--decode_from_file=${source}`,
      `--decode_to_file=${output}`,
    );
    const ours = command(
      "bleu",
      `--translation=${output}`,
      `--reference=${reference}`,
      "--tokenizer=13a",
      "--bleu_variant=cased",
    );
    const score = Number(measure([PYTHON, "-m", "sacrebleu", reference, "-i", output, "-b", "-w", "2"]).stdout);
    console.log(`  decoding test 2016: ${took(decoding)}; t2t-bleu says ${ours.stdout.trim()}`);
    target(`sacreBLEU's ${score} is at least 20, within 30 minutes`, score >= 20 && seconds <= 1800);
  },

  poetry() {
    const generating = generate("poetry_lines", books);
    const training = train("poet", "poetry_lines", "--train_steps=600");
    const decoding = command(
      "decoder",
      `--output_dir=${training.outputDir}`,
      "--text=the sun is sinking in the west",
      "--decode_hparams=sampling_temp=0.7",
    );
    const seconds = generating.seconds + training.seconds + decoding.seconds;
    console.log(`  the sun is sinking in the west / ${decoding.stdout.trim()}`);
    target(`${seconds.toFixed(0)} s from books to a next line is a few minutes`, seconds <= 300);
  },

  backends() {
    generate("translate_ende_multi30k", captions);
    const flags = ["--train_steps=50", "--log_step_count_steps=10", "--schedule=train"];
    const [native, wasm] = ["native", "wasm"].map(
      (name) => train(name, "translate_ende_multi30k", `--backend=${name}`, ...flags).rate,
    );
    console.log(`  native is ${(native / wasm).toFixed(1)} times as fast as WebAssembly`);
  },
};

printMachine();
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS)) {
  if (!Object.hasOwn(PARTS, name)) throw new Error(`There is no part ${name}. There are: ${Object.keys(PARTS)}.`);
  PARTS[name]();
}
