import { existsSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { verifyDataset } from "../../src/dataset/inspect/verify.js";
import { prepared } from "../../src/dataset/read/prepared.js";
import { evenSplits } from "../../src/dataset/read/slices.js";
import { Text2SelfProblem } from "../../src/problem/kinds/text-kinds.js";
import { registerMixture } from "../../src/problem/mixtures/mixture.js";
import { registerProblem, toProblem } from "../../src/problem/registry/problem-registry.js";
import { END, bytesOf, tinyTokenizer } from "../datagen/tiny-tokenizer.js";
import { problemOf, shards } from "../datasets.js";
import { generateHere } from "../seams/in-process.js";
import { asPair, asText, project, range, samplesOf } from "./project.js";

// These jobs run from the source, and the catalogue exists only in the build.
vi.mock("../../src/problem/registry/catalogue-files.js", async (original) => ({
  ...(await original()),
  catalogueClasses: () => new Map(),
}));

const sorted = (items: unknown[]) => items.map((item) => JSON.stringify(item)).sort();
const takenOf = ({ manifest }) => manifest.mixture.parts.map(({ splits }) => splits.train.taken);
const characters = (text: string) => bytesOf(text).map((byte) => byte + 2);

async function threeTexts() {
  const made = project();
  await made.text("a", { train: 40, eval: 5, test: 2 });
  await made.text("b", { train: 10, eval: 3 }, { format: "parquet" });
  await made.text("c", { train: 30 }, { format: "megatron" });
  return made;
}

describe("a written mixture", () => {
  test("has at each position the example that its order names, and all held-out examples once", async () => {
    const { mix, decoded, open, dataDir } = await threeTexts();
    const result = await mix("m", { parts: { a: 1, b: 2, c: 1 } });
    expect(takenOf(result)).toEqual([20, 40, 20]);
    const { info } = prepared(open("m"));
    for (const split of ["train", "eval", "test"]) {
      const origins = range(info.splits[split].numExamples).map(info.splits[split].originOf!);
      const own = new Map([...new Set(origins.map(({ part }) => part))].map((part) => [part, decoded(part, split)]));
      expect(decoded("m", split)).toEqual(origins.map(({ part, example }) => own.get(part)![example]));
    }
    expect(sorted(decoded("m", "eval"))).toEqual(sorted([...decoded("a", "eval"), ...decoded("b", "eval")]));
    expect(() => info.splits.train.originOf!(80)).toThrow("has the positions 0 to 79, not 80");
    expect(verifyDataset(dataDir, "m", {}).faults).toEqual([]);
  });

  test("is the same in every format and layout, and a longer one starts with it", async () => {
    const { mix, decoded, open } = await threeTexts();
    const parts = ["a", "b", "c"];
    await mix("m", { parts, temperature: 2 });
    for (const format of ["parquet", "jsonl", "megatron", "flat", "arrayrecord"] as const) {
      await mix(format, { parts, temperature: 2, format, numExamples: 100 });
      expect(decoded(format).slice(0, 80)).toEqual(decoded("m"));
    }
    await mix("seeded", { parts, temperature: 2 }, { randomSeed: 1 });
    expect(decoded("seeded")).not.toEqual(decoded("m"));

    const read = (name: string, split = "train") => prepared(open(name)).asDataset({ split });
    await mix("tfds", { parts, temperature: 2 }, { layout: "tfds", settings: { datasetSplits: shards(3) } });
    const all = await read("m").toArray();
    expect(await read("tfds").toArray()).toEqual(all);
    expect(await read("tfds").skip(53).toArray()).toEqual(all.slice(53));
    const thirds = await Promise.all(evenSplits("train", 3).map((split) => read("m", split).toArray()));
    expect(thirds.flat()).toEqual(all);
  });

  test("is made again when a part or a rate changes, and outlives its parts", async () => {
    const { mix, text, decoded, dataDir } = project();
    const tokenizer = { tokenizer: tinyTokenizer(), vocabType: "subwords" };
    await text("a", { train: 4 }, tokenizer);
    await text("b", { train: 4 }, tokenizer);
    await mix("m", { parts: ["a", "b"] });
    await text("b", { train: 4 }, tokenizer);
    expect(await mix("m", { parts: ["a", "b"] })).toMatchObject({ generated: false });
    await text("b", { train: 4 }, { ...tokenizer, targetsPrefix: "!" });
    expect((await mix("m", { parts: ["a", "b"] })).reasons).toEqual([expect.stringMatching(/^the part b changed/)]);
    expect((await mix("m", { parts: { a: 3, b: 1 } })).reasons).toEqual(["rates changed from [1,1] to [3,1]"]);
    for (const file of readdirSync(dataDir).filter((name) => /^[ab]/.test(name)))
      rmSync(join(dataDir, file), { recursive: true });
    expect(decoded("m").filter(({ targets }) => String(targets).startsWith("!b train"))).toHaveLength(2);
  });

  test("follows its schedule", async () => {
    const { mix, decoded } = await threeTexts();
    const schedule = [
      { from: 5, parts: { b: 1 } },
      { from: 9, parts: { a: 0, b: 1 } },
    ];
    await mix("m", { parts: { a: 1, b: 0 }, schedule, numExamples: 12 });
    expect(
      decoded("m")
        .map(({ targets }) => String(targets)[0])
        .join(""),
    ).toBe("aaaaaababbbb");
    const { manifest } = await mix("m", { parts: { a: 1, b: 0, c: 0.001 }, schedule, numExamples: 9 });
    expect(manifest.notices).toEqual([expect.stringContaining("share of c"), expect.stringContaining("step at 9")]);
  });

  test("is refused if a part is damaged", async () => {
    const { mix, dataDir } = await threeTexts();
    const file = join(dataDir, "c/train-00001-of-00003.bin");
    writeFileSync(file, readFileSync(file).fill(70, 0, 1));
    await expect(mix("m", { parts: ["a", "c"] })).rejects.toThrow(/train-00001-of-00003.bin is not the file/);
  });

  test("takes shards that have no manifest", async () => {
    const { mix, pairs, decoded, dataDir } = project();
    await pairs("a", { train: 7 });
    await pairs("b", { train: 5 });
    await mix("before", { parts: ["a", "b"] });
    rmSync(join(dataDir, "b.manifest.json"));
    await mix("after", { parts: ["a", "b"] });
    expect(decoded("after")).toEqual(decoded("before"));
  });
});

describe("parts that are problems", () => {
  const register = (name: string, settings: object) => {
    const all = { datasetSplits: shards(2), ...settings };
    registerProblem(problemOf(Text2SelfProblem, name, all, samplesOf(name, { train: 6 }, asText)), name);
  };
  register("first", { approxVocabSize: 40 });
  register("second", { useVocabFromOtherProblem: "first" });
  register("stranger", { approxVocabSize: 40 });

  test("are generated first, and a mixture within shares its rate out", async () => {
    const { mix, dataDir } = project();
    registerMixture("inner", { parts: { first: 3, second: 1 } });
    registerMixture("short", { parts: ["first", "second"], numExamples: 2 });
    const { manifest } = await mix("m", { parts: { inner: 2, second: 1, short: 0.5 } });
    expect(manifest.mixture!.parts.map(({ name, rate, splits }) => [name, rate, splits.train!.available])).toEqual([
      ["first", 1.5, 6],
      ["second", 1.5, 6],
      ["short", 0.5, 2],
    ]);
    expect(existsSync(join(dataDir, "inner.manifest.json"))).toBe(false);
  });

  test("are refused before any is generated if their vocabularies differ, and can be given a tokenizer", async () => {
    const { mix, ids, dataDir } = project();
    const parts = ["first", "stranger"];
    await expect(mix("m", { parts })).rejects.toThrow(
      /share a tokenizer.*vocab.first.40.*vocab.stranger.40.*--tokenizer/,
    );
    await expect(mix("m", { parts: ["first", "second"], packing: "concat" })).rejects.toThrow("needs packedLength");
    expect(existsSync(dataDir)).toBe(false);
    await mix("m", { parts, tokenizer: tinyTokenizer() });
    expect(ids("m")).toContainEqual({ targets: [...bytesOf("stranger train 0"), END] });
  });

  test("keep the data that other flags have made", async () => {
    const { mix, ids, dataDir, tmpDir } = project();
    const settings = { tokenizer: tinyTokenizer() };
    await generateHere(toProblem("first"), { dataDir, tmpDir, settings, maxCases: 2 });
    await generateHere(toProblem("stranger"), { dataDir, tmpDir, settings: { ...settings, format: "flat" } });
    const notices: string[] = [];
    await mix(
      "m",
      { parts: ["first", "stranger"] },
      { onEvent: ({ type, message }) => type === "notice" && notices.push(message) },
    );
    expect([ids("first").length, ids("m").length]).toEqual([2, 8]);
    expect(notices).toEqual(["first", "stranger"].map((name) => expect.stringContaining(`${name} is taken as it is`)));
  });
});

describe("parts with different features", () => {
  test("are joined by decoderOnly as a problem's pairs are", async () => {
    const { mix, text, pairs, part, ids } = project();
    await text("plain", { train: 3 });
    await pairs("pairs", { train: 3 });
    await part("Text2TextProblem", "joined", samplesOf("pairs", { train: 3 }, asPair), { decoderOnly: true });
    await expect(mix("m", { parts: ["plain", "pairs"] })).rejects.toThrow(
      "plain has plain text, and pairs has inputs and targets. --decoder_only joins",
    );
    await mix("m", { parts: ["plain", "pairs"], decoderOnly: true });
    const learned = ids("plain").map(({ targets }) => ({ targets, targets_loss_mask: targets.map(() => 1) }));
    expect(sorted(ids("m"))).toEqual(sorted([...learned, ...ids("joined")]));
    await mix("masked", { parts: ["plain", "joined"] });
    expect(sorted(ids("masked"))).toEqual(sorted(ids("m")));
  });

  test("keep their classes' names, and the columns that all have", async () => {
    const { mix, part, decoded } = project();
    const classes = (name: string, classLabels: string[], keepColumns: string[]) => {
      const samples = samplesOf(name, { train: 4 }, (inputs, index) => ({
        inputs,
        label: index % 2,
        id: index,
        url: name,
      }));
      return part("Text2ClassProblem", name, samples, { classLabels, keepColumns });
    };
    await classes("a", ["bad", "good"], ["id:int64", "url"]);
    await classes("b", ["good", "fair"], ["id:int64"]);
    const { manifest } = await mix("m", { parts: ["a", "b"], format: "parquet" });
    expect(manifest.features.targets).toEqual({ type: "class", labels: ["bad", "good", "fair"] });
    const expected = [...decoded("a"), ...decoded("b")].map(({ url: _, ...example }) => example);
    expect(sorted(decoded("m"))).toEqual(sorted(expected));
    expect(manifest.notices).toContain("The column url of a is left out, since b has none like it.");
  });

  test("get task ids, which decode as their names", async () => {
    const { mix, text, pairs, part, ids, decoded, open, dataDir } = project();
    await text("lm", { train: 1 });
    await pairs("up", { train: 1 });
    await part("Text2ClassProblem", "tag", { train: [{ inputs: "x", label: 11 }] }, { numClasses: 12 });
    const { manifest } = await mix("m", { parts: ["lm", "up", "tag"], taskIds: { maxInputLength: 2 } });
    expect(sorted(ids("m").map(({ targets }) => targets))).toEqual(
      sorted([
        [258, ...characters("lm train 0"), 1],
        [...characters("up"), 259, ...characters("UP TRAIN 0"), 1],
        [...characters("x"), 260, 261 + 11],
      ]),
    );
    expect(
      decoded("m")
        .map(({ targets }) => targets)
        .sort(),
    ).toEqual(["<lm>lm train 0", "up<up>UP TRAIN 0", "x<tag><class_11>"]);
    expect(manifest).toMatchObject({ formatVersion: 2, vocabulary: { size: 273 } });
    expect(open("m").vocabulary!.tokenizer.encode("x<tag>")).toEqual([...characters("x"), 260]);
    expect(verifyDataset(dataDir, "m", {}).faults).toEqual([]);
  });

  test("may be read backwards, or be text with no vocabulary", async () => {
    const { mix, pairs, decoded } = project();
    await pairs("a", { train: 2 });
    await mix("m", { parts: ["a", "a_rev"] });
    expect(sorted(decoded("m"))).toEqual(sorted([...decoded("a"), ...decoded("a_rev")]));
    for (const name of ["x", "y"]) await pairs(name, { train: 2 }, { vocabType: "none", format: "jsonl" });
    await mix("raw", { parts: ["x", "y"], format: "parquet" });
    expect(sorted(decoded("raw"))).toEqual(sorted([...decoded("x"), ...decoded("y")]));
  });
});

describe("packing", () => {
  test("follows the mixing", async () => {
    const { mix, ids, open } = await threeTexts();
    await mix("m", { parts: ["a", "b"] });
    await mix(
      "blocks",
      { parts: ["a", "b"], packedLength: 16, packing: "concat", format: "flat" },
      { settings: { datasetSplits: shards(3) } },
    );
    const [stream, blocks] = ["m", "blocks"].map((name) => ids(name).flatMap(({ targets }) => targets));
    expect(blocks).toEqual(stream.slice(0, stream.length - (stream.length % 16)));
    expect(prepared(open("blocks")).info.splits.train.originOf).toBeUndefined();
  });

  test("of the parts makes each pack one example", async () => {
    const { mix, text, ids } = project();
    await text("a", { train: 20 }, { packedLength: 30 });
    await text("b", { train: 9 }, { packedLength: 30 });
    await text("bare", { train: 9 }, { packedLength: 30, packing: "concat", format: "flat" });
    await text("loose", { train: 9 });
    await mix("m", { parts: ["a", "b"], temperature: 1 });
    expect(sorted(ids("m"))).toEqual(sorted([...ids("a"), ...ids("b")]));
    await mix("flat", { parts: ["a", "bare"], temperature: 1, format: "flat" });
    expect(sorted(ids("flat"))).toEqual(sorted([...ids("a"), ...ids("bare")].map(({ targets }) => ({ targets }))));
    await expect(mix("x", { parts: ["a", "bare"] })).rejects.toThrow("packs of bare do not say where");
    await expect(mix("x", { parts: ["a", "loose"] })).rejects.toThrow("a is packed to 30 ids, and loose is not packed");
    await expect(mix("x", { parts: ["a", "b"], packedLength: 60 })).rejects.toThrow("cannot be packed or joined again");
  });
});

test("what cannot be right is refused", async () => {
  const { mix, text, pairs, part } = project();
  await text("a", { train: 2 });
  await text("held", { train: 0, eval: 2 });
  await pairs("pairs", { train: 2 });
  await part("Text2ClassProblem", "tags", { train: [{ inputs: "x", label: 1 }] }, { numClasses: 2 });
  const tokenizer = tinyTokenizer();
  await text("ended", { train: 2 }, { tokenizer, vocabType: "subwords" });
  await text("open", { train: 2 }, { tokenizer, vocabType: "subwords", addEos: false });
  registerMixture("round", { parts: ["a", "m"] });
  const refusals: [object, string, object?][] = [
    [{ parts: ["a", "ended"] }, "must share a tokenizer, but a has 258 ids"],
    [{ parts: ["open", "ended"] }, "with no id after a text"],
    [{ parts: ["a"], tokenizer }, "the tokenizer that was asked for"],
    [{ parts: ["a", "pair"] }, "Did you mean pairs? To make a part of your own files"],
    [{ parts: ["round"] }, "part of itself (m, round, m)"],
    [{ parts: ["a", "held"] }, "held has no train examples"],
    [{ parts: { a: 0 } }, "all its rates are 0"],
    [{ parts: ["a"], temperature: 1e-9 }, "Raise the temperature"],
    [{ parts: ["pairs", "tags"] }, "taskIds: true"],
    [{ parts: ["pairs", "tags"], decoderOnly: true }, "tags has inputs and a class"],
    [{ parts: ["a"], decoderOnly: true }, "no part has inputs"],
    [{ parts: ["pairs"], format: "flat" }, "cannot be written as flat"],
    [{ parts: ["tags"], packedLength: 9 }, "can be packed"],
    [{ parts: ["a"] }, "dedupe (--dedupe) does not apply", { settings: { dedupe: true } }],
    [{ parts: ["a"] }, "--encoding is for parts that are generated", { encoding: "latin1" }],
    [{ parts: ["a"] }, "Set numExamples", { maxCases: 1 }],
    [{ parts: ["a", "a"] }, "parts must be different names"],
    [{ parts: { a: -1 } }, "weights of 0 or more"],
    [{ parts: ["a"], temprature: 2 }, "Did you mean temperature?"],
    [{ parts: ["a"], schedule: [{ from: 0, parts: {} }] }, "positions are above 0 and rise"],
    [{ parts: ["a"], schedule: [{ from: 1, parts: { b: 1 } }] }, 'names "b", which is none of its parts'],
  ];
  for (const [mixture, message, options] of refusals)
    await expect(async () => mix("m", mixture as never, options)).rejects.toThrow(message);
});
