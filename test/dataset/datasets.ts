// Small datasets for the tests of reading.
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Text2ClassProblem, Text2TextProblem, generateData } from "t2t-ts";
import { decodeExample } from "../../src/dataset/open/feature-views.js";
import { findSplit, readExamples } from "../../src/dataset/read/shards.js";
import type { StoredDataset } from "../../src/dataset/open/stored-dataset.js";
import { ByteBuffer } from "../../src/records/byte-buffer.js";
import type { Example } from "../../src/records/example.js";
import { writeTfRecord } from "../tfrecords.js";
import { problemOf as problemClass, shards as splitShards } from "../datasets.js";
import { scratch } from "../scratch.js";

export const PAIRS = Array.from({ length: 12 }, (_, n) => ({ inputs: `the number ${n}`, targets: `die Zahl_${n} ü` }));
export const EVAL_PAIRS = [{ inputs: "held out", targets: "zurückgehalten" }];

export const shards = (train: number) => splitShards(train, 1);

/** One unshuffled shard a split, so that the examples come back in order. */
export const IN_ORDER = { datasetSplits: shards(1), isGeneratePerSplit: true, alreadyShuffled: true };

export function problemOf(Base, name: string, train: object[], held: object[] = [], settings: object = {}) {
  return new (problemClass(Base, name, { ...IN_ORDER, approxVocabSize: 80, ...settings }, { train, eval: held }))();
}

export const pairs = (settings = {}, name = "pairs") => problemOf(Text2TextProblem, name, PAIRS, EVAL_PAIRS, settings);

export const classes = (train: object[], held: object[], classLabels: string[]) =>
  problemOf(Text2ClassProblem, "classes", train, held, { classLabels });

export async function written(problem, options = {}) {
  return (await generateData(problem, { dataDir: scratch(), tmpDir: scratch(), workers: 1, ...options })).dataDir;
}

/** As Tensor2Tensor would have left it. */
export async function writtenWithoutManifest(problem) {
  const dataDir = await written(problem);
  rmSync(join(dataDir, `${problem.name}.manifest.json`));
  return dataDir;
}

export const decoded = (dataset: StoredDataset, split?: string) =>
  Array.from(readExamples(dataset, findSplit(dataset, split)), (example) => decodeExample(dataset, example));

export const ids = (...values: (number | bigint)[]) => ({ kind: "int64" as const, values });

export function recordFile(examples: Example[]) {
  const out = new ByteBuffer();
  for (const example of examples) writeTfRecord(example, out);
  return out.contents();
}

export function editFile(path: string, edit: (bytes: Buffer) => Uint8Array | string) {
  writeFileSync(path, edit(readFileSync(path)));
}

export function flipByte(path: string, at: number) {
  editFile(path, (bytes) => bytes.fill(bytes[at] ^ 1, at, at + 1));
}
