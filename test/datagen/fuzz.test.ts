// Whatever our parsers are fed, they give a value or one of our own errors.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { Text2ClassProblem, generateData } from "t2t-ts";
import { expect, test } from "vitest";
import { T2TError } from "../../encoders/core/errors.js";
import { SubwordTextEncoder } from "../../encoders/t2t/subword/subword-text-encoder.js";
import { TokenTextEncoder } from "../../encoders/t2t/token-text-encoder.js";
import { parseManifest } from "../../src/manifest/manifest.js";
import { recipeChanges } from "../../src/datagen/publish/recipe.js";
import { parseExample } from "../../src/records/example-parser.js";
import { readRecords } from "../../src/records/record-reader.js";
import { problemOf, shards } from "../datasets.js";
import { scratch } from "../scratch.js";
import { sentences } from "../texts.js";

/** Random bytes, or good ones with a few stretches replaced. */
function damaged(good: Uint8Array) {
  const edit = fc.tuple(fc.nat(good.length), fc.nat(3), fc.uint8Array({ maxLength: 3 }));
  const edited = fc
    .array(edit, { maxLength: 4 })
    .map((edits) =>
      edits.reduce(
        (bytes, [at, removed, added]) => Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)]),
        Buffer.from(good),
      ),
    );
  return fc.oneof(
    edited,
    edited,
    fc.uint8Array({ maxLength: 60 }),
    fc.nat(good.length).map((end) => good.subarray(0, end)),
  );
}

function fuzz<T>(inputs: fc.Arbitrary<T>, parse: (input: T) => unknown, numRuns: number) {
  const outcomes = new Set<string>();
  const attempt = (input: T) => {
    try {
      parse(input);
      outcomes.add("value");
    } catch (error) {
      if (!(error instanceof T2TError)) throw error;
      outcomes.add("error");
    }
  };
  fc.assert(fc.property(inputs, attempt), { numRuns });
  expect([...outcomes].sort()).toEqual(["error", "value"]);
}

function* valuePaths(value: unknown, path: string[] = []): Generator<string[]> {
  if (path.length > 0) yield path;
  if (typeof value === "object" && value)
    for (const [key, item] of Object.entries(value)) yield* valuePaths(item, [...path, key]);
}

test("records, examples, vocabularies and manifests", async () => {
  const dataDir = scratch();
  const samples = sentences(6).map((inputs, index) => ({ inputs, label: index % 2 }));
  const problem = problemOf(
    Text2ClassProblem,
    "p",
    { numClasses: 2, approxVocabSize: 60, datasetSplits: shards(1) },
    samples,
  );
  const { manifest } = await generateData(problem, { dataDir, tmpDir: scratch() });
  const shard = join(dataDir, "p-train-00000-of-00001");
  const path = join(dataDir, "damaged");
  const throughFile = (parse: () => unknown) => (bytes: Uint8Array) => (writeFileSync(path, bytes), parse());

  fuzz(
    damaged(readFileSync(shard)),
    throughFile(() => [...readRecords(path)]),
    500,
  );
  fuzz(damaged([...readRecords(shard)][0].payload), parseExample, 5000);

  const vocabulary = damaged(readFileSync(join(dataDir, manifest.vocabulary!.file!)));
  const use = (encoder) => encoder.decode([...encoder.encode("kari, é_\n😀"), 5, 1e6]);
  fuzz(
    vocabulary,
    throughFile(() => use(SubwordTextEncoder.load(path))),
    300,
  );
  fuzz(
    vocabulary,
    throughFile(() => use(TokenTextEncoder.load(path, { oovToken: "'<EOS>_'", onWarning() {} }))),
    300,
  );

  const text = readFileSync(join(dataDir, "p.manifest.json"));
  const open = (json: string) => recipeChanges(parseManifest(json, path).recipe, manifest.recipe);
  fuzz(damaged(text), (bytes) => open(Buffer.from(bytes).toString()), 1000);
  const replaced = fc
    .tuple(fc.constantFrom(...valuePaths(manifest)), fc.jsonValue({ maxDepth: 2 }))
    .map(([keys, value]) => {
      const copy = structuredClone(manifest);
      keys.slice(0, -1).reduce((parent, key) => parent[key], copy)[keys.at(-1)!] = value;
      return JSON.stringify(copy);
    });
  fuzz(replaced, open, 1500);
});

test("a newer manifest, and one that points out of its folder, are refused", async () => {
  const problem = problemOf(Text2ClassProblem, "p", { numClasses: 1, datasetSplits: shards(1) }, [
    { inputs: "a", label: 0 },
  ]);
  const text = JSON.stringify((await generateData(problem, { dataDir: scratch(), tmpDir: scratch() })).manifest);
  expect(() => parseManifest(text.replace('"formatVersion":1', '"formatVersion":3'), "m")).toThrow(
    /version 3.*newer t2t-ts/,
  );
  expect(() => parseManifest(text.replace("p-train", "../p-train"), "m")).toThrow(/splits\[0\]\.shards\[0\]\.file/);
});
