// Each format, opened by the library that it is for, with the lines of Python that t2t-datagen prints.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  Text2ClassProblem,
  Text2RealProblem,
  Text2SelfProblem,
  Text2TextProblem,
  generateData,
  overrides,
} from "t2t-ts";
import { GeneratorBasedBuilder, Text, builderFromDirectory } from "t2t-ts/datasets";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { summaryText } from "../../src/cli/datagen/summary.js";
import { verifyDataset } from "../../src/dataset/inspect/verify.js";
import { shardFormat } from "../../src/formats/formats.js";
import { UNKNOWN_SCHEMA } from "../../src/formats/shard-format.js";
import { parseExample } from "../../src/records/example-parser.js";
import { readRecords } from "../../src/records/record-reader.js";
import { problemOf, shards } from "../datasets.js";
import { plain, readShard } from "../formats/shards.js";
import { writeFiles } from "../scratch.js";
import { sentences } from "../texts.js";
import { python } from "./python.js";

const TABLES = ["parquet", "jsonl"];
const FILE_FORMATS = ["array_record", "parquet"] as const;
const COMPRESSIONS = ["group_size:1", "group_size:7,brotli", "group_size:1000,snappy", "group_size:3,uncompressed"];
const LINES = sentences(40).map((line) => `${line} end`);
/** Enough for several pages, a dictionary of ids, and chunks that span blocks. */
const LONG_LINES = [...LINES, "long ".repeat(70_000), "", ...LINES];
const CLASSES = ["no", "1", 'a: "b" #c', "é😀\u0085---"];
const KEPT = [
  { id: 2 ** 53 - 1, url: 'é"\n', score: 0.1, ok: true, meta: { a: [1, "x"] } },
  { id: null, url: null, score: null, ok: null, meta: null },
  { id: -1, url: "", score: 2, ok: false, meta: [] },
];

const root = mkdtempSync(join(tmpdir(), "t2t-test-"));
const tmpDir = join(root, "tmp");
const idsOf = (text: string) => [...Buffer.from(text)].map((byte) => byte + 2).concat(1);
const cases: Record<string, object> = {};
const folders: Record<string, string> = {};
let answers;
let payloads: Uint8Array[];

/** Returns the Python at the end of the summary. A folder's name has what would break a careless quotation. */
async function make(name: string, Kind, settings: object, samples: object[], options = {}) {
  const defaults = { vocabType: "character", alreadyShuffled: true, datasetSplits: shards(1) };
  const problem = problemOf(Kind, "texts", { ...defaults, ...settings }, samples);
  overrides("format", "packing", "decoderOnly", "keepColumns")(problem);
  const result = await generateData(problem, {
    dataDir: join(root, `${name} "é' \\n`),
    tmpDir,
    workers: 1,
    ...options,
  });
  folders[name] = result.dataDir;
  return summaryText(result, 0).split("# Open it in Python:\n")[1];
}

const plainTexts = (lines: string[]) => lines.map((targets) => ({ targets }));

async function makeTables(format: string) {
  const add = async (name: string, collator: string | undefined, Kind, settings: object, samples: object[]) => {
    const code = await make(`${format} ${name}`, Kind, { format, ...settings }, samples);
    cases[`${format} ${name}`] = { call: "table", code, collator };
  };
  const pairs = LINES.map((inputs) => ({ inputs, targets: inputs.toUpperCase() }));
  const labelled = LINES.map((inputs, at) => ({ inputs, label: at % CLASSES.length }));
  const blocks = { packedLength: 300, packing: "concat" };
  const keepColumns = ["id:int64", "url", "score:float64", "ok:bool", "meta:json"];
  await add("pairs", "DataCollatorForSeq2Seq", Text2TextProblem, {}, pairs);
  await add("classes", "DataCollatorWithPadding", Text2ClassProblem, { classLabels: CLASSES }, labelled);
  await add(
    "reals",
    "DataCollatorWithPadding",
    Text2RealProblem,
    { ntasks: 2 },
    LINES.map((inputs) => ({ inputs, targets: [1, 0.5] })),
  );
  await add("texts", "DataCollatorForLanguageModeling", Text2SelfProblem, {}, plainTexts(LONG_LINES));
  await add("masked", "DataCollatorWithFlattening", Text2TextProblem, { decoderOnly: true }, pairs);
  await add("blocks", "DefaultDataCollator", Text2SelfProblem, blocks, plainTexts(LINES));
  await add(
    "kept",
    undefined,
    Text2SelfProblem,
    { keepColumns },
    KEPT.map((row) => ({ ...row, targets: "a" })),
  );
  await add("sparse", undefined, Text2SelfProblem, { datasetSplits: shards(3, 1, 1) }, plainTexts(["a", "b"]));
  await add("splits", undefined, Text2SelfProblem, { datasetSplits: shards(2, 1, 1) }, plainTexts([..."abcd"]));
  writeFiles(folders[`${format} splits`], { [`train-mine.${format}`]: "mine", [`extra/test.${format}`]: "mine" });

  const code = await make(`${format} old`, Text2SelfProblem, { format }, plainTexts(["a"]));
  await make(`${format} new`, Text2SelfProblem, { format }, plainTexts(["b"]));
  cases[`${format} reloaded`] = {
    call: "reloaded",
    code,
    old: folders[`${format} old`],
    new: folders[`${format} new`],
  };
}

/** A vocabulary of words that is too large for 16 bits. */
async function makeWide(format: string) {
  const words = Array.from({ length: 70_000 }, (_, index) => `w${index}`);
  const dataDir = join(root, `wide ${format}`);
  writeFiles(dataDir, { "words.txt": ["<pad>", "<EOS>", ...words].join("\n") });
  const settings = { format, vocabType: "tokens", vocabFilename: "words.txt" };
  return make(`wide ${format}`, Text2SelfProblem, settings, plainTexts(["w69999 w0", "w1"]), { dataDir });
}
const WIDE_IDS = [
  [70_001, 2, 1],
  [3, 1],
];

async function makeRecords() {
  await make("tfrecord", Text2SelfProblem, {}, plainTexts(LONG_LINES));
  payloads = [...readRecords(join(folders.tfrecord, "texts-train-00000-of-00001"))].map(({ payload }) => payload);
  const records = payloads.map((payload) => Buffer.from(payload).toString("hex"));
  for (const options of COMPRESSIONS)
    cases[options] = { call: "write_array_record", path: join(root, options.replace(":", "")), options, records };

  const arrayRecord = async (name: string, settings: object, lines: string[]) => {
    const code = await make(name, Text2SelfProblem, { format: "arrayrecord", ...settings }, plainTexts(lines));
    cases[name] = { call: "array_record", code };
  };
  await arrayRecord("arrayrecord", {}, LONG_LINES);
  await arrayRecord("sparse arrayrecord", { datasetSplits: shards(3) }, ["a", "b"]);
  // With these, the examples or the index end at each place around the end of a block.
  const lengths = Array.from({ length: 130 }, (_, index) => 65_170 + 2 * index + (index % 2));
  await arrayRecord(
    "edges",
    { datasetSplits: shards(lengths.length) },
    lengths.map((length) => "a".repeat(length)),
  );
}

class Texts extends GeneratorBasedBuilder {
  info() {
    return { features: { n: "int32", text: new Text() } } as const;
  }
  generateExamples() {
    return LONG_LINES.map((text, n) => [n, { n, text }] as const);
  }
}

async function makeTfds(fileFormat: (typeof FILE_FORMATS)[number]) {
  const dataDir = join(root, `their ${fileFormat}`);
  cases[`their ${fileFormat}`] = { call: "tfds_write", data_dir: dataDir, file_format: fileFormat, texts: LONG_LINES };

  const settings = { format: fileFormat.replace("_", ""), decoderOnly: true, keepColumns: ["id:int64", "url"] };
  const samples = [{ inputs: "a", targets: "b", id: 7, url: "u" }];
  const name = `problem ${fileFormat}`;
  const code = await make(name, Text2TextProblem, settings, samples, { layout: "tfds", dataDir: join(root, name) });
  cases[name] = { call: "tfds_read", code };

  const builder = new Texts({ dataDir: join(root, `our ${fileFormat}`) });
  await builder.downloadAndPrepare({ tmpDir, workers: 1, numShards: 2, fileFormat });
  cases[`our ${fileFormat}`] = { call: "tfds_read", code: code.replace(folders[name], () => builder.folder) };
}

beforeAll(async () => {
  for (const format of TABLES) await makeTables(format);
  const flat = (lines: string[], count: number) =>
    make(`flat ${count}`, Text2SelfProblem, { format: "flat", datasetSplits: shards(count) }, plainTexts(lines));
  cases.flat = { call: "flat", code: await flat(LONG_LINES, 1) };
  cases["sparse flat"] = { call: "flat", code: await flat(["a", "b"], 3) };
  cases["wide flat"] = { call: "flat", code: await makeWide("flat") };

  await make("megatron", Text2SelfProblem, { format: "megatron" }, plainTexts(LONG_LINES));
  await makeWide("megatron");
  cases.megatron = { call: "megatron", shards: [LONG_LINES.map(idsOf)], token_size: 2 };
  cases["wide megatron"] = { call: "megatron", shards: [WIDE_IDS], token_size: 4 };
  await makeRecords();
  for (const fileFormat of FILE_FORMATS) await makeTfds(fileFormat);
  answers = JSON.parse((await python("formats.py", [], cases)).trim().split("\n").at(-1)!);
});
afterAll(() => rmSync(root, { recursive: true, force: true }));

/** The first two lists, each made as long as the longer. */
function padded(lists: number[][], value: number) {
  const length = Math.max(lists[0].length, lists[1].length);
  return lists.slice(0, 2).map((list) => [...list, ...Array(length - list.length).fill(value)]);
}

describe.each(TABLES)("datasets and transformers open %s", (format) => {
  const answer = (name: string) => answers[`${format} ${name}`];
  const inputs = LINES.map(idsOf);
  const targets = LINES.map((line) => idsOf(line.toUpperCase()));

  test("with pairs, and with the tokenizer", () => {
    const { rows, batch, text } = answer("pairs");
    expect(rows).toEqual({ train: inputs.map((ids, at) => ({ input_ids: ids, labels: targets[at] })) });
    expect(batch).toMatchObject({ input_ids: padded(inputs, 0), labels: padded(targets, -100) });
    expect(text).toBe(LINES[0]);
  });

  test("with classes and their names, and with real targets", () => {
    expect(answer("classes")).toMatchObject({ classes: CLASSES, batch: { labels: [0, 1] } });
    expect(answer("reals").batch.labels).toEqual(Array(2).fill([1, 0.5]));
  });

  test("with a language model's texts", () => {
    const { rows, batch } = answer("texts");
    expect(JSON.stringify(rows.train)).toBe(JSON.stringify(LONG_LINES.map((line) => ({ input_ids: idsOf(line) }))));
    expect(batch.labels).toEqual(padded(inputs, -100));
  });

  test("with a loss mask", () => {
    const { rows, batch } = answer("masked");
    const learnt = (labels: number[]) => labels.filter((label) => label !== -100);
    expect(rows.train.map(({ labels }) => learnt(labels))).toEqual(targets);
    expect(learnt(batch.labels[0])).toEqual([...targets[0], ...targets[1]]);
  });

  test("with packs", () => {
    const { batch, rows } = answer("blocks");
    const stream = inputs.flat().slice(0, 600);
    const isFirst = (at: number) => at % 300 === 0 || stream[at - 1] === 1;
    expect(batch.input_ids.flat()).toEqual(stream);
    expect(batch.labels.flat()).toEqual(stream.map((id, at) => (isFirst(at) ? -100 : id)));
    expect(batch.position_ids[0]).toEqual(rows.train[0].seq_lengths.flatMap((length) => [...Array(length).keys()]));
  });

  test("with kept columns", () => {
    expect(answer("kept").rows.train).toEqual(KEPT.map((row) => ({ input_ids: idsOf("a"), ...row })));
  });

  test("with exactly its splits, whatever else is in the folder, and without the empty ones", () => {
    const [a, b, c, d] = [..."abcd"].map((text) => ({ input_ids: idsOf(text) }));
    expect(answer("splits").rows).toEqual({ train: [a, b], validation: [c], test: [d] });
    expect(answer("sparse").rows).toEqual({ train: [a, b] });
  });

  test("anew when the data has changed, and not from the cache", () => {
    expect(answer("reloaded")).toEqual([..."ab"].map((text) => ({ train: [{ input_ids: idsOf(text) }] })));
  });
});

test("numpy.memmap opens flat ids of 16 and of 32 bits", () => {
  expect(answers.flat.join(";")).toBe(LONG_LINES.map(idsOf).join(";"));
  expect(answers["sparse flat"]).toEqual(["a", "b"].map(idsOf));
  expect(answers["wide flat"]).toEqual(WIDE_IDS);
});

test.each(["megatron", "wide megatron"])("%s has the bytes that datatrove writes", (name) => {
  const ours = [".bin", ".idx"].map((end) => readFileSync(join(folders[name], `train-00000-of-00001${end}`), "hex"));
  expect(answers[name]).toEqual([ours]);
});

test("Grain reads our ArrayRecord in any order, and array_record writes the same bytes", () => {
  const records = payloads.map((payload) => Buffer.from(payload).toString("hex"));
  expect(answers.arrayrecord).toEqual({ backwards: records.toReversed(), sameBytes: [true] });
  expect(answers["sparse arrayrecord"]).toMatchObject({ backwards: { length: 2 }, sameBytes: [true, true, true] });
  expect(answers.edges.sameBytes).toEqual(Array(130).fill(true));
});

test.each(COMPRESSIONS)("we read what array_record writes with %s", (options) => {
  const paths = [join(root, options.replace(":", ""))];
  const { examples, count } = readShard(shardFormat("arrayrecord"), UNKNOWN_SCHEMA, paths, 5);
  expect([count, plain(examples)]).toEqual([payloads.length, plain(payloads.slice(5).map(parseExample))]);
});

describe.each(FILE_FORMATS)("TensorFlow Datasets' file_format %s", (fileFormat) => {
  const folderOf = (whose: string) => join(root, `${whose} ${fileFormat}`, "texts/1.0.0");

  test("it reads our builder's data as it reads its own", () => {
    expect(answers[`our ${fileFormat}`]).toHaveLength(LONG_LINES.length);
    expect(answers[`our ${fileFormat}`]).toEqual(answers[`their ${fileFormat}`]);
    const [ours, theirs] = ["our", "their"].map((whose) => readFileSync(join(folderOf(whose), "dataset_info.json")));
    expect(JSON.parse(ours.toString()).splits).toEqual(JSON.parse(theirs.toString()).splits);
  });

  test("we read its data", async () => {
    const dataset = builderFromDirectory(folderOf("their")).asDataset({ split: "train[5:]", cycleLength: 1 });
    expect(await dataset.toArray()).toEqual(answers[`their ${fileFormat}`].slice(5));
    expect(verifyDataset(join(root, `their ${fileFormat}`), "texts").faults).toEqual([]);
  });

  test("it reads every feature of a text problem", () => {
    const [example] = answers[`problem ${fileFormat}`];
    expect(example).toMatchObject({ id: [7], url: ["u"] });
    expect(example.targets.filter((_, at) => example.targets_loss_mask[at])).toEqual(idsOf("b"));
  });
});
