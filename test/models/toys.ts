// Small problems that a model learns in seconds, and options to go with them.
import { join } from "node:path";
import { generateData, Text2ClassProblem, Text2TextProblem } from "t2t-ts";
import { Random } from "../../src/models/network/random.js";
import { problemOf, shards } from "../datasets.js";

/** Different words of two to five of the letters a to f. */
export function words(count: number) {
  const random = new Random(7, 0);
  const below = (bound: number) => Math.floor(random.uniform() * bound);
  const found = new Set<string>();
  while (found.size < count) found.add(Array.from({ length: 2 + below(4) }, () => "abcdef"[below(6)]).join(""));
  return [...found];
}

export const reversed = (word: string) => [...word].reverse().join("");

export const MICRO = "hidden_size=16,filter_size=32,num_heads=2,num_hidden_layers=1,batch_size=128";

/** Writes a problem's data into `folder`, and gives the options to train on it. */
export async function toy(folder: string, Base, settings: object, samples, name = "toy") {
  const all = { approxVocabSize: 60, isGeneratePerSplit: true, datasetSplits: shards(2, 1), ...settings };
  const dataDir = join(folder, "data");
  await generateData(problemOf(Base, name, all, samples), {
    dataDir,
    tmpDir: join(folder, "tmp"),
    workers: 1,
    force: true,
  });
  return { problem: name, dataDir, outputDir: join(folder, "out") };
}

export function reversing(folder: string, train: string[], evaluation: string[], settings = {}) {
  const pairs = (list: string[]) => list.map((inputs) => ({ inputs, targets: reversed(inputs) }));
  return toy(folder, Text2TextProblem, settings, { train: pairs(train), eval: pairs(evaluation) });
}

export const spaced = (list: string[]) => list.map((word) => [...word].join(" "));

export function classifying(folder: string, labelOf: (text: string) => boolean, texts: string[]) {
  const samples = texts.map((inputs) => ({ inputs, label: labelOf(inputs) ? "yes" : "no" }));
  const splits = { train: samples.slice(0, -100), eval: samples.slice(-100) };
  return toy(folder, Text2ClassProblem, { classLabels: ["no", "yes"], vocabType: "tokens" }, splits);
}
