// Each seam with a toy implementation, which is one entry in one table.
import { readFileSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { EncoderTokenizer } from "../../encoders/core/encoder-tokenizer.js";
import { TOKENIZER_KINDS } from "../../encoders/kinds.js";
import { verifyDataset } from "../../src/dataset/inspect/verify.js";
import { SHARD_FORMATS } from "../../src/formats/formats.js";
import { readParallelText } from "../../src/sources/lines/lines.js";
import { STEPS } from "../../src/steps/steps.js";
import { readBytes } from "../../src/storage/files.js";
import { STORAGES } from "../../src/storage/storages.js";
import { scratch } from "../scratch.js";
import { generateHere, pairProblem, storedExamples } from "./in-process.js";

const PAIRS = [
  { inputs: "ab", targets: "ba" },
  { inputs: "cab", targets: "a" },
  { inputs: "abc", targets: "cc" },
];

function folders() {
  const root = scratch();
  return { dataDir: join(root, "data"), tmpDir: join(root, "tmp") };
}

test("a tokenizer: here 0 is a real token, there is no padding, and a text has ids before and after it", async () => {
  const letters = {
    vocabSize: 28,
    encode: (text) => [...text].map((letter) => letter.charCodeAt(0) - 97),
    decodeList: (ids) => Array.from(ids, (id) => (id < 26 ? String.fromCharCode(97 + id) : "")),
    decode: (ids) => letters.decodeList(ids).join(""),
  };
  class Letters extends EncoderTokenizer {
    padId = undefined;
    eosId = 27;
    framing = () => ({ start: [26], between: [], end: [27] });
  }
  TOKENIZER_KINDS.set("letters", { load: () => new Letters(letters, []) });

  const options = folders();
  await generateHere(
    pairProblem(() => PAIRS, { vocabType: "letters", inputsPrefix: "z" }),
    options,
  );
  const { ids, texts } = storedExamples(options.dataDir);
  expect(ids[0]).toEqual({ inputs: [26, 25, 0, 1, 27], targets: [26, 1, 0, 27] });
  expect(texts).toEqual(PAIRS.map(({ inputs, targets }) => ({ inputs: `z${inputs}`, targets })));
});

test("a format: here a shard is two files of numbers", async () => {
  const SIDES = ["inputs", "targets"];
  SHARD_FORMATS.set("numbers", {
    extensions: [".inputs", ".targets"],
    encoder: (files) => ({
      write(batch) {
        for (const example of batch.examples())
          SIDES.forEach((side, at) => files[at].write(Buffer.from(`${example[side].values.join(" ")}\n`)));
      },
    }),
    *scan(paths, _schema, { skip = 0 }) {
      const [inputs, targets] = paths.map((path) => readBytes(path).toString().split("\n").slice(0, -1));
      const list = (line) => ({ kind: "int64", values: line.split(" ").map(Number) });
      for (let at = skip; at < inputs.length; at++)
        yield { offset: at, bytes: 1, parse: () => ({ inputs: list(inputs[at]), targets: list(targets[at]) }) };
      return inputs.length;
    },
  });

  const options = folders();
  const problem = pairProblem(() => PAIRS, { format: "numbers", vocabType: "character" });
  const { dataDir } = await generateHere(problem, options);
  expect(readFileSync(join(dataDir, "train-00000-of-00001.targets"), "utf8")).toBe("100 99 1\n99 1\n101 101 1\n");
  expect(storedExamples(options.dataDir).texts).toEqual(PAIRS);
  expect(verifyDataset(options.dataDir, "pairs").ok).toBe(true);

  rmSync(join(dataDir, "train-00000-of-00001.targets"));
  expect(verifyDataset(options.dataDir, "pairs").faults[0].message).toMatch(/\.targets is missing/);
  expect((await generateHere(problem, options)).reasons).toEqual(["the shard train-00000-of-00001.targets is missing"]);
});

test("a step: one that changes or drops a sample, and one that needs the whole corpus", async () => {
  STEPS.set("shout", () => ({
    apply: (sample) => (sample.targets.length < 2 ? "too short" : { ...sample, targets: sample.targets.toUpperCase() }),
  }));
  STEPS.set("one_for_each_initial", () => ({
    keysPerSample: 1,
    keys: ({ rows, bytes, bounds }) =>
      Buffer.concat(Array.from({ length: rows }, (_, row) => Buffer.alloc(16, bytes[bounds[4 * row]]))),
    newJudge() {
      const seen = new Set();
      return ({ bytes, bounds }, _split, drop) => {
        for (let index = 0; 2 * index < bounds.length; index++) {
          if (seen.has(bytes[bounds[2 * index]])) drop(index, "same initial");
          seen.add(bytes[bounds[2 * index]]);
        }
      };
    },
  }));

  const shouted = folders();
  const { manifest } = await generateHere(
    pairProblem(() => PAIRS, { filters: ["shout"] }),
    shouted,
  );
  expect(storedExamples(shouted.dataDir).texts).toEqual([
    { inputs: "ab", targets: "BA" },
    { inputs: "abc", targets: "CC" },
  ]);
  expect(manifest.dropped).toEqual({ "too short": 1 });
  const vocabulary = readFileSync(join(shouted.dataDir, manifest.vocabulary.file), "utf8");
  expect([vocabulary.includes("'BA_'"), vocabulary.includes("cab")]).toEqual([true, false]);

  const thinned = folders();
  const result = await generateHere(
    pairProblem(() => PAIRS, { filters: ["one_for_each_initial"] }),
    thinned,
  );
  expect(storedExamples(thinned.dataDir).texts).toEqual(PAIRS.slice(0, 2));
  expect(result.manifest.dropped).toEqual({ "same initial": 1 });
});

test("a storage: inputs are read from it, and data is published to it and read back", async () => {
  const objects = new Map<string, { bytes: Buffer; time: number }>();
  let clock = 0;
  const store = (path, bytes) => objects.set(path, { bytes: Buffer.from(bytes), time: ++clock });
  const below = (folder) => [...objects.keys()].filter((path) => path.startsWith(`${folder}/`));
  STORAGES.set("memory", {
    status(path) {
      const { bytes, time = 0 } = objects.get(path) ?? {};
      if (!bytes && below(path).length === 0) return undefined;
      const kind = bytes ? "file" : "folder";
      return { kind, bytes: bytes?.length ?? 0, version: String(time), modifiedAt: time, changedAt: time };
    },
    list: (folder) => below(folder).map((path) => ({ name: path.slice(folder.length + 1), kind: "file" })),
    open(path) {
      const { bytes } = objects.get(path) ?? {};
      if (!bytes) throw Object.assign(new Error(`no ${path}`), { code: "ENOENT" });
      return {
        bytes: bytes.length,
        read: (target, at) => bytes.copy(target, 0, Math.min(at, bytes.length)),
        close() {},
      };
    },
    put: (localFile, path) => store(path, readFileSync(localFile)),
    remove: (path) => objects.delete(path),
  });
  store("memory://raw/in.txt", "ab\ncab\nabc\n");
  store("memory://raw/out.txt", "ba\na\ncc\n");

  const options = { dataDir: "memory://data", tmpDir: scratch() };
  const problem = pairProblem(() => readParallelText("memory://raw/in.txt", "memory://raw/out.txt"), {
    sourceVersion: () => "1",
  });
  await generateHere(problem, options);
  expect(below("memory://data").map((path) => path.slice("memory://data/".length))).toEqual([
    "vocab.pairs.60.subwords",
    "pairs-train-00000-of-00001",
    "pairs.manifest.json",
  ]);
  expect(storedExamples(options.dataDir).texts).toEqual(PAIRS);
  expect(verifyDataset(options.dataDir, "pairs").ok).toBe(true);
  expect((await generateHere(problem, options)).generated).toBe(false);

  store("memory://raw/out.txt", "ba\nb\ncc\n");
  expect((await generateHere(problem, options)).reasons).toEqual(["memory://raw/out.txt changed"]);
  expect(storedExamples(options.dataDir).texts[1].targets).toBe("b");
  expect(readdirSync(options.tmpDir, { recursive: true }).filter((name) => name.includes("pairs"))).toEqual([]);
});
