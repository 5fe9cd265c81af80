// What the first release wrote must open in every later one, and what a later one writes must be refused whole.
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { DownloadManager, SubwordTextEncoder, TokenTextEncoder, generateData } from "t2t-ts";
import { builderFromDirectory, load, text } from "t2t-ts/datasets";
import { buildIndex, getEtexts, getMetadata } from "t2t-ts/gutenberg";
import { describe, expect, test } from "vitest";
import { snapshot } from "./datasets.js";
import { ROOT, t2t } from "./run.js";
import { scratch } from "./scratch.js";

const FIXTURES = join(ROOT, "test", "fixtures", "format-1");
const dataDir = join(FIXTURES, "data");
const HARBOURS = join("harbours", "north", "1.2.0");
const [DOWNLOAD_URL, DOWNLOAD] = ["http://127.0.0.1:48151/table.txt", "table-8c450737bf3a8104.txt"];

const TRAIN = [
  { inputs: "The tide is back 🌊", targets: "Die Flut ist zurück 🌊" },
  { inputs: "The tide is out.", targets: "Es ist Ebbe." },
  { inputs: "The boats float.", targets: "Die Boote schwimmen." },
  { inputs: "The boats lie in the mud.", targets: "Die Boote liegen im Schlick." },
];
const EVAL = [{ inputs: "Gulls walk_about \\ and wait.", targets: "Möwen gehen umher und warten." }];

function copy() {
  const folder = scratch();
  cpSync(FIXTURES, folder, { recursive: true });
  return folder;
}

async function open(name: string) {
  const [splits, info] = await load(name, { dataDir, download: false, withInfo: true, cycleLength: 1 });
  const entries = Object.entries(splits).map(async ([split, data]) => [split, await data.toArray()]);
  const decode = (ids) => info.encoder!.decode(ids.data ?? ids, { stripExtraneous: true });
  return { info, decode, examples: Object.fromEntries(await Promise.all(entries)) };
}

describe("format version 1", () => {
  test("every dataset verifies against its manifest", async () => {
    const { stdout, status } = await t2t(["verify", `--data_dir=${dataDir}`]);
    expect(stdout.match(/: ok\./g), stdout).toHaveLength(5);
    expect(status).toBe(0);
  });

  test("a problem with subwords", async () => {
    const { info, decode, examples } = await open("tides");
    const texts = (split) =>
      examples[split].map((each) => ({ inputs: decode(each.inputs), targets: decode(each.targets) }));
    expect([texts("train"), texts("eval")]).toEqual([TRAIN, EVAL]);
    expect(info).toMatchObject({
      description: "Five sentences about a harbour.",
      splits: { train: { shardLengths: [2, 2] }, eval: { shardLengths: [1] } },
    });
  });

  test("a packed problem", async () => {
    const { decode, examples } = await open("tides_packed");
    const segment = (pack, name, number) =>
      decode(pack[name].data.filter((_, at) => pack[`${name}_segmentation`].data[at] === number));
    const texts = examples.train.flatMap((pack) =>
      [1, 2].map((number) => ({ inputs: segment(pack, "inputs", number), targets: segment(pack, "targets", number) })),
    );
    expect(texts).toEqual(TRAIN);
    expect([...examples.train[0].inputs_position.data.slice(12, 17)]).toEqual([12, 13, 0, 0, 1]);
  });

  test("a class problem by characters, and a language model by whole words", async () => {
    const classes = await open("tide_language");
    const label = (id) => classes.info.features["features"].targets.int2str(id);
    expect(classes.examples.train.map(({ inputs, targets }) => [classes.decode(inputs), label(targets)])).toEqual([
      [TRAIN[0].targets, "German"],
      [TRAIN[0].inputs, "English"],
    ]);
    const words = await open("tide_words");
    expect(words.examples.train.map(({ targets }) => words.decode(targets))).toEqual([
      "the tide the mud <UNK>",
      "the tide the mud",
    ]);
  });

  test("a builder's dataset", async () => {
    const { info, examples } = await open("harbours");
    const shared = {
      motto: { dtype: "int32", shape: [7], data: Int32Array.of(2, 1, 122, 100, 108, 119, 118) },
      flag: { dtype: "uint8", shape: [1, 2, 1], data: Uint8Array.of(0, 255) },
    };
    expect(examples).toEqual({
      train: [
        { ...shared, name: "Saltby", coast: 0, berths: 12n, depths: [1.5, 4] },
        { ...shared, name: "Kråkvik", coast: 1, berths: 2n ** 60n + 1n, depths: [] },
      ],
      test: [{ ...shared, name: "Ebbing", coast: 0, berths: 0n, depths: [0.25] }],
    });
    expect(info).toMatchObject({ config: "north", version: "1.2.0", supervisedKeys: ["name", "coast"] });
    const { motto, coast } = info.features["features"];
    expect([motto.ints2str(shared.motto), coast.names]).toEqual(["the tide waits", ["sand", "rock"]]);
  });

  test("a vocabulary of each kind", () => {
    const prefix = join(FIXTURES, "vocabularies", "harbour");
    const subwords = SubwordTextEncoder.load(join(dataDir, "vocab.tides.70.subwords"));
    expect(subwords.encode("The tide is out.")).toEqual([12, 18, 6, 38, 11, 10, 2, 5, 15, 3]);
    const words = TokenTextEncoder.load(join(dataDir, "vocab.tide_words.tokens"), { oovToken: "<UNK>" });
    expect(words.encode("the mud tide gull")).toEqual([3, 4, 5, 2]);
    expect(text.SubwordTextEncoder.loadFromFile(prefix).encode("the tide mud")).toEqual([2, 1, 3]);
    const tokens = text.TokenTextEncoder.loadFromFile(prefix);
    expect(tokens.decodeList(tokens.encode("The TIDE gull"))).toEqual(["the", "tide", "?"]);
    expect(tokens.tokenizer.reservedTokens).toContain("<ebb>");
    expect(text.ByteTextEncoder.loadFromFile(prefix).encode("<ebb>a")).toEqual([1, 99]);
  });

  test("a cached download", async () => {
    const downloads = new DownloadManager({
      downloadDir: join(copy(), "downloads"),
      offline: true,
      datasetName: "new",
    });
    const path = await downloads.download(DOWNLOAD_URL);
    expect(readFileSync(path, "utf8")).toBe("High water at noon.\n");
    expect(JSON.parse(readFileSync(`${path}.INFO`, "utf8")).dataset_names).toEqual(["tides", "new"]);
  });

  test("a Gutenberg index", async () => {
    const options = { index: join(FIXTURES, "catalogue.index"), cacheDir: scratch() };
    const book = {
      title: ["Tide Tables"],
      author: ["Gull, A.", "Tern, B."],
      language: ["en"],
      subject: ["Tides"],
      rights: ["Made up."],
      type: ["Text"],
      bookshelf: ["Sea"],
      issued: ["2001-02-07"],
      formaturi: ["https://example.org/7.txt"],
    };
    for (const [feature, values] of Object.entries(book))
      expect(await getMetadata(feature, 7, options)).toEqual(new Set(values));
    expect(await getEtexts("author", "Gull, A.", options)).toEqual(new Set([7, 12]));
    expect(await getEtexts({ title: { contains: "Über" }, language: "de" }, options)).toEqual(new Set([12]));
  });
});

describe("a newer format version is refused, and left as it is even with force", () => {
  const fromTheFuture = (path: string, version = 2) =>
    writeFileSync(
      path,
      readFileSync(path, "utf8").replace(/("(?:formatV|v)ersion": ?)1\b/, (_, key) => `${key}${version}`),
    );

  test.each([
    ["tides", ""],
    ["harbours", HARBOURS],
  ])("in the manifest of %s", async (name, within) => {
    const root = copy();
    const options = { dataDir: join(root, "data"), tmpDir: join(root, "tmp"), userDir: join(FIXTURES, "source") };
    const folder = join(options.dataDir, within);
    fromTheFuture(join(folder, `${name}.manifest.json`), 3);
    const before = snapshot(folder);
    const refusal = /has format version 3, and this t2t-ts reads up to 2\. Install a newer t2t-ts/;
    for (const force of [false, true]) {
      await expect(load(name, { ...options, force })).rejects.toThrow(refusal);
      await expect(generateData(name, { ...options, force, workers: 1 })).rejects.toThrow(refusal);
    }
    if (within) expect(() => builderFromDirectory(folder)).toThrow(refusal);
    expect(snapshot(folder)).toEqual(before);
  });

  test("in a download's .INFO", async () => {
    const downloadDir = join(copy(), "downloads");
    fromTheFuture(join(downloadDir, `${DOWNLOAD}.INFO`));
    const before = snapshot(downloadDir);
    for (const forceDownload of [false, true]) {
      const downloads = new DownloadManager({ downloadDir, offline: true, forceDownload });
      await expect(downloads.download(DOWNLOAD_URL)).rejects.toThrow("a newer t2t-ts wrote it");
    }
    expect(snapshot(downloadDir)).toEqual(before);
  });

  test("in a Gutenberg index", async () => {
    const folder = copy();
    const options = { index: join(folder, "catalogue.index"), cacheDir: scratch() };
    fromTheFuture(options.index);
    const before = snapshot(folder);
    await expect(getEtexts("language", "de", options)).rejects.toThrow(/format version 2.*Upgrade/);
    await expect(buildIndex({ ...options, catalogue: scratch(), force: true })).rejects.toThrow(/format version 2/);
    expect(snapshot(folder)).toEqual(before);
  });
});
