import { copyFileSync, mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Problem, Text2RealProblem, Text2SelfProblem } from "t2t-ts";
import { describe, expect, test } from "vitest";
import { IncompleteDatasetError } from "../../src/manifest/errors.js";
import { decodedJson } from "../../src/dataset/open/feature-views.js";
import { openDataset } from "../../src/dataset/open/open.js";
import { findSplit, readExamples } from "../../src/dataset/read/shards.js";
import { scratch } from "../scratch.js";
import {
  EVAL_PAIRS,
  IN_ORDER,
  PAIRS,
  classes,
  decoded,
  editFile,
  flipByte,
  ids,
  pairs,
  problemOf,
  recordFile,
  shards,
  written,
  writtenWithoutManifest,
} from "./datasets.js";

const VOCAB = "vocab.pairs.80.subwords";

describe.each([
  ["with a manifest", written],
  ["without a manifest", writtenWithoutManifest],
])("%s", (_, write) => {
  test.each(["subwords", "tokens", "character"])("text comes back from a vocabulary of %s", async (vocabType) => {
    const dataset = openDataset(
      await write(pairs({ vocabType, oovToken: vocabType === "tokens" ? "<UNK>" : undefined })),
    );
    expect(decoded(dataset)).toEqual(PAIRS);
    expect(decoded(dataset, "dev")).toEqual(
      vocabType === "tokens" ? [{ inputs: "<UNK> <UNK>", targets: "<UNK>" }] : EVAL_PAIRS,
    );
  });

  test("_rev swaps the features, and _copy then repeats the inputs", async () => {
    const dataDir = await write(pairs());
    const [{ inputs, targets }] = EVAL_PAIRS;
    const read = (name) => decoded(openDataset(dataDir, name), "eval")[0];
    expect(read("pairs_rev")).toEqual({ inputs: targets, targets: inputs });
    expect(read("pairs_copy")).toEqual({ inputs, targets: inputs });
    expect(read("pairs_copy_rev")).toEqual({ inputs: targets, targets });
  });

  test("a pack comes back as its examples", async () => {
    const dataset = openDataset(await write(pairs({ packedLength: 64, packedSpacing: 2 })));
    let records = 0;
    Array.from(readExamples(dataset, findSplit(dataset), { onRecord: () => records++ }));
    expect(records).toBeLessThan(PAIRS.length / 2);
    expect(decoded(dataset)).toHaveLength(PAIRS.length);
    expect(decoded(dataset)).toEqual(expect.arrayContaining(PAIRS));
  });

  test("a packed language model has no inputs", async () => {
    const samples = [{ targets: "one" }, { targets: "two" }];
    const dataDir = await write(problemOf(Text2SelfProblem, "lm", samples, samples, { packedLength: 32 }));
    expect(decoded(openDataset(dataDir))).toEqual(samples);
    expect(() => openDataset(dataDir, "lm_rev")).toThrow("lm has no inputs");
  });

  test("real targets have the digits that they were given", async () => {
    const samples = [{ inputs: "a b", targets: [0.1, -2.5e-7] }];
    expect(decoded(openDataset(await write(problemOf(Text2RealProblem, "reals", samples, [], { ntasks: 2 }))))).toEqual(
      samples,
    );
  });

  test("a missing shard, and a shard of another set, are refused", async () => {
    const dataDir = await write(pairs({ datasetSplits: shards(3) }));
    const [shard, stray] = ["00001-of-00003", "00001-of-00004"].map((end) => join(dataDir, `pairs-train-${end}`));
    copyFileSync(shard, stray);
    expect(() => openDataset(dataDir)).toThrow(/mixes the shards of two runs.*00001-of-00004/);
    for (const path of [shard, stray]) rmSync(path);
    expect(() => openDataset(dataDir)).toThrow(`${shard} is missing`);
  });

  test("a half-published dataset is incomplete", async () => {
    const dataDir = await write(pairs());
    writeFileSync(join(dataDir, ".pairs.incomplete"), "{}");
    expect(() => openDataset(dataDir)).toThrow(IncompleteDatasetError);
  });

  test("a dataset that is replaced while it is read gives only old examples, and then an error", async () => {
    const dataDir = await write(pairs({ datasetSplits: shards(3) }));
    const dataset = openDataset(dataDir);
    const examples = readExamples(dataset, findSplit(dataset));
    const seen = [examples.next().value];
    await written(pairs({ datasetSplits: shards(3), alreadyShuffled: false }), { dataDir, force: true });
    expect(() => {
      for (const example of examples) seen.push(example);
    }).toThrow("was replaced or changed while it was being read");
    expect(seen).toHaveLength(PAIRS.length / 3);
  });

  test("a vocabulary that lies elsewhere can be named", async () => {
    const dataDir = await write(pairs());
    const vocabFile = join(scratch(), "moved");
    renameSync(join(dataDir, VOCAB), vocabFile);
    expect(decoded(openDataset(dataDir, undefined, { vocabFile }))).toEqual(PAIRS);
  });
});

test("a class is its name, or its number where no name is known", async () => {
  const problem = classes([{ inputs: "so good", label: "yes" }], [], ["no", "yes"]);
  expect(decoded(openDataset(await written(problem)))).toEqual([{ inputs: "so good", targets: "yes" }]);
  expect(decoded(openDataset(await writtenWithoutManifest(problem)))).toEqual([{ inputs: "so good", targets: 1 }]);
});

test("a plain problem's features stay as they are", async () => {
  class Plain extends Problem {
    generateEncodedSamples() {
      return [{ big: [2n ** 63n - 1n, -5n], weight: Float32Array.of(0.3), inputs: [7, 1] }];
    }
  }
  const [example] = decoded(openDataset(await written(Object.assign(new Plain(), IN_ORDER))));
  expect(decodedJson(example)).toBe('{"big":[9223372036854775807,-5],"inputs":[7,1],"weight":[0.3]}');
});

test("bytes, and numbers that JSON lacks, are still JSON", () => {
  const example = {
    blob: { kind: "bytes", values: [Buffer.from("é"), Buffer.of(0xff)] },
    x: { kind: "float", values: [NaN] },
  };
  const dataset = openDataset(scratch({ "raw-test-00000-of-00001": recordFile([example]) }));
  expect(JSON.parse(decodedJson(decoded(dataset)[0]))).toEqual({ blob: ["é", { base64: "/w==" }], x: ["NaN"] });
});

test("a vocabulary that was edited or lost is refused", async () => {
  const dataDir = await written(pairs());
  editFile(join(dataDir, VOCAB), (bytes) => `${bytes}'more_'\n`);
  expect(() => openDataset(dataDir)).toThrow("is not the vocabulary that the shards were encoded with");
  rmSync(join(dataDir, VOCAB));
  expect(() => openDataset(dataDir)).toThrow(/is missing.*--vocab=FILE/);
});

test("a shard of the same size from another run, or with a flipped bit, gives no example", async () => {
  const [dataDir, other] = [await written(pairs()), await written(pairs({ alreadyShuffled: false }))];
  const shard = "pairs-train-00000-of-00001";
  const first = (folder) => readExamples(openDataset(folder), findSplit(openDataset(folder))).next();
  copyFileSync(join(other, shard), join(dataDir, shard));
  expect(() => first(dataDir)).toThrow("SHA-256 differs");
  flipByte(join(other, shard), 20);
  expect(() => first(other)).toThrow(`${shard}, byte 0:`);
});

test("with no vocabulary, or two, ids are shown and a note says why", async () => {
  const dataDir = await writtenWithoutManifest(pairs());
  copyFileSync(join(dataDir, VOCAB), join(dataDir, "vocab.pairs.999.subwords"));
  expect(openDataset(dataDir).notes).toEqual([expect.stringMatching(/unclear which vocabulary.*--vocab=FILE/)]);
  rmSync(join(dataDir, VOCAB));
  renameSync(join(dataDir, "vocab.pairs.999.subwords"), join(dataDir, "vocab.ende.80"));
  expect(openDataset(dataDir).notes).toEqual([expect.stringContaining("Taking vocab.ende.80")]);
  expect(decoded(openDataset(dataDir))).toEqual(PAIRS);
  rmSync(join(dataDir, "vocab.ende.80"));
  expect(openDataset(dataDir).notes).toEqual([expect.stringContaining("No vocabulary was found")]);
  expect(decoded(openDataset(dataDir))[0].inputs).toEqual(expect.arrayContaining([1]));
});

test("what Tensor2Tensor leaves when it is stopped is incomplete", () => {
  for (const name of ["p-unshuffled-train-00000-of-00001", "p-unshuffled-train-00000-of-00001.incomplete"]) {
    expect(() => openDataset(scratch({ [name]: recordFile([{ targets: ids(5, 1) }]) }))).toThrow(
      IncompleteDatasetError,
    );
  }
});

test("an error says which datasets and splits there are", async () => {
  const parent = scratch();
  const dataDir = await written(pairs(), { dataDir: join(parent, "inner") });
  expect(() => findSplit(openDataset(dataDir), "test")).toThrow("It has: train, eval.");
  expect(() => openDataset(dataDir, "pairz")).toThrow("Did you mean pairs?");
  expect(() => openDataset(parent)).toThrow("These folders in it have one: inner.");
  expect(() => openDataset(join(parent, "none"))).toThrow("There is no folder");
  mkdirSync(join(dataDir, ".begun.staging"));
  expect(() => openDataset(dataDir, "begun")).toThrow(IncompleteDatasetError);
  await written(pairs({}, "pairs-train"), { dataDir });
  expect(() => openDataset(dataDir)).toThrow(/--problem:\n {2}pairs\n {2}pairs-train$/);
  expect(decoded(openDataset(dataDir, "pairs"))).toEqual(PAIRS);
});
