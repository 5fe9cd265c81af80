// Problems whose features have their own vocabularies, encoders and types.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { SubwordTextEncoder } from "../../encoders/t2t/subword/subword-text-encoder.js";
import { TokenTextEncoder } from "../../encoders/t2t/token-text-encoder.js";
import { verifyDataset } from "../../src/dataset/inspect/verify.js";
import { openDataset } from "../../src/dataset/open/open.js";
import { readExamples } from "../../src/dataset/read/shards.js";
import { defineProblem } from "../../src/problem/definition.js";
import { Text2TextProblem } from "../../src/problem/kinds/text-kinds.js";
import { runJob, splitsOf } from "../datagen/jobs.js";
import { scratch } from "../scratch.js";
import { storedExamples } from "../seams/in-process.js";

const PAIRS = [
  { inputs: "the cat sleeps on the mat", targets: "猫 睡 在 垫子 上" },
  { inputs: "the dog sleeps by the door", targets: "狗 睡 在 门 边" },
  { inputs: "a cat sees the dog", targets: "猫 看见 狗" },
];
const wordsOf = (key: string) => new TokenTextEncoder(new Set(PAIRS.flatMap((pair) => pair[key].split(" "))));
const pairJob = (members: object, options = {}) =>
  runJob("Text2TextProblem", PAIRS, { approxVocabSize: 60, ...members }, options);
const textsOf = ({ dataDir }) => storedExamples(dataDir).texts;

/** It spells each digit as its number plus 2. */
const DIGITS = {
  vocabSize: 12,
  encode: (text: string) => [...text].map((digit) => Number(digit) + 2),
  decode: (ids: number[]) => ids.map((id) => id - 2).join(""),
};

class LowerCase extends TokenTextEncoder {
  encode(text: string) {
    return super.encode(text.toLowerCase().replaceAll("\t", " tab "));
  }
}

describe("featureEncoders", () => {
  const featureEncoders = () => ({ inputs: {}, targets: { vocabType: "tokens" } });

  test("builds each vocabulary from its feature's own text", async () => {
    const { train, manifest, dataDir } = await pairJob({ featureEncoders });
    const texts = PAIRS.map(({ inputs }) => inputs);
    const english = await SubwordTextEncoder.buildFromText(texts, { targetSize: 60, onWarning() {} });
    expect(readFileSync(join(dataDir, "vocab.job.inputs.60.subwords"), "utf8")).toBe(english.fileText());
    const chinese = TokenTextEncoder.load(join(dataDir, "vocab.job.targets.tokens"));
    expect(chinese.tokens).not.toContain("cat");
    expect(train).toEqual(
      PAIRS.map(({ inputs, targets }) => ({
        inputs: [...english.encode(inputs), 1],
        targets: [...chinese.encode(targets), 1],
      })),
    );
    expect([manifest.formatVersion, manifest.vocabulary]).toEqual([2, undefined]);
  });

  test.each(["tfrecord", "parquet", "jsonl", "arrayrecord"])("%s decodes with no code", async (format) => {
    expect(textsOf(await pairJob({ featureEncoders, format }))).toEqual(PAIRS);
  });

  test("_rev swaps the vocabularies, and verify checks both", async () => {
    const { dataDir } = await pairJob({ featureEncoders });
    const { inputs, targets } = openDataset(dataDir, "job_rev").featureVocabularies;
    expect([inputs.type, targets.type]).toEqual(["tokens", "subwords"]);
    writeFileSync(join(dataDir, "vocab.job.targets.tokens"), "<pad>\n<EOS>\nother\n");
    expect(verifyDataset(dataDir, "job").faults[0].message).toMatch(/targets.tokens is not the vocabulary/);
  });

  test("a file that is the user's is used and kept, and one of ours is built again", async () => {
    const dataDir = scratch({ "vocab.zh": wordsOf("targets").fileText() });
    const members = (approxVocabSize: number) => ({
      featureEncoders: () => ({
        inputs: { vocabFilename: "vocab.en", approxVocabSize },
        targets: { vocabType: "tokens", vocabFilename: "vocab.zh" },
      }),
    });
    const [first, second] = [await pairJob(members(40), { dataDir }), await pairJob(members(70), { dataDir })];
    expect(second.manifest.featureVocabularies).toMatchObject({
      inputs: { origin: "built" },
      targets: { origin: "found" },
    });
    expect(second.manifest.featureVocabularies.inputs.size).toBeGreaterThan(
      first.manifest.featureVocabularies.inputs.size,
    );
    expect(second.train[0].targets).toEqual([2, 3, 4, 5, 6, 1]);
  });

  test("it may load files that generateEncodedSamples writes", async () => {
    const load = (dataDir: string, key: string) => TokenTextEncoder.load(join(dataDir, `vocab.${key}`));
    const job = await pairJob({
      featureEncoders: ({ dataDir }) => ({ inputs: load(dataDir, "inputs"), targets: load(dataDir, "targets") }),
      *generateEncodedSamples({ dataDir }) {
        for (const key of ["inputs", "targets"])
          if (!existsSync(join(dataDir, `vocab.${key}`))) wordsOf(key).save(join(dataDir, `vocab.${key}`));
        for (const { inputs, targets } of PAIRS)
          yield {
            inputs: [...wordsOf("inputs").encode(inputs), 1],
            targets: [...wordsOf("targets").encode(targets), 1],
          };
      },
    });
    expect(textsOf(job)).toEqual(PAIRS);
    expect(job.manifest.featureVocabularies.targets).toMatchObject({ file: "vocab.targets", origin: "found" });
  });

  test("any object encodes, and the manifest says that only it can decode", async () => {
    const samples = [{ inputs: "twelve", targets: "12" }];
    const job = await runJob("Text2TextProblem", samples, {
      vocabType: "character",
      featureEncoders: () => ({ targets: DIGITS }),
    });
    expect(textsOf(job)).toEqual([{ inputs: "twelve", targets: [3, 4, 1] }]);
    expect(job.manifest.featureVocabularies.targets).toMatchObject({ type: "custom", size: 12, needsCode: "decode" });
    expect(job.dataset.notes).toEqual([expect.stringContaining("only the problem's code can decode")]);
  });

  test("two objects of one size stay two encoders", async () => {
    const featureEncoders = () => ({ inputs: DIGITS, targets: { ...DIGITS } });
    const { manifest } = await runJob("Text2TextProblem", [{ inputs: "1", targets: "2" }], { featureEncoders });
    expect(manifest.featureVocabularies.inputs).not.toEqual(manifest.featureVocabularies.targets);
  });

  test("the ids of an encoder for labels are the classes", async () => {
    const members = { vocabType: "character", featureEncoders: () => ({ targets: wordsOf("inputs") }) };
    const job = await runJob("Text2ClassProblem", [{ inputs: "it purrs", label: "cat" }], members);
    expect([job.train[0].targets, textsOf(job)[0].targets]).toEqual([[3], "cat"]);
    await expect(runJob("Text2ClassProblem", [{ inputs: "?", label: "the cat" }], members)).rejects.toThrow(
      /sample 1, field "label": a label must be one id, and "the cat" is 2/,
    );
  });

  test.each([
    [{ targets: { ...DIGITS, vocabSize: 4 } }, /sample 1, field "targets": The encoder's encode gave NaN/],
    [{ targets: { encode: DIGITS.encode } }, /for targets, must give an encoder.*no method decode/],
    [{ target: {} }, /has target, which is no text feature. Did you mean/],
    [{ inputs: { approxVocabSizes: 5 } }, /approxVocabSizes is no setting/],
    [{ inputs: { vocabFilename: "v" }, targets: { vocabFilename: "v" } }, /two vocabularies with the file v/],
  ])("%j is refused", async (encoders, message) => {
    await expect(pairJob({ featureEncoders: () => encoders })).rejects.toThrow(message);
  });

  test("two vocabularies cannot make one sequence", async () => {
    await expect(pairJob({ featureEncoders, decoderOnly: true })).rejects.toThrow(/needs one vocabulary/);
  });
});

describe.each(["loadVocab", "getOrCreateVocab"])("an encoder from %s", (method) => {
  const encodedBy = (encoder: object, options = {}) =>
    runJob("Text2SelfProblem", [{ targets: "A\tb" }], { vocabType: "tokens", [method]: () => encoder }, options);
  const WORDS = ["a", "b", "tab", "A"];

  test("has its own encode called on the whole text", async () => {
    const job = await encodedBy(new LowerCase(WORDS));
    expect([job.train, textsOf(job)]).toEqual([[{ targets: [2, 4, 3, 1] }], [{ targets: "a tab b" }]]);
    expect(() => job.dataset.vocabulary.tokenizer.encode("A")).toThrow(/needs the encoder in the code of job/);
  });

  test("also if its file is in the data folder already", async () => {
    const dataDir = scratch({ "vocab.job.tokens": new TokenTextEncoder(WORDS).fileText() });
    expect((await encodedBy(new LowerCase(WORDS), { dataDir })).train).toEqual([{ targets: [2, 4, 3, 1] }]);
  });

  test("cannot be given special tokens", async () => {
    const members = { vocabType: "tokens", specialTokens: ["a"], [method]: () => new LowerCase(WORDS) };
    await expect(runJob("Text2SelfProblem", [{ targets: "a" }], members)).rejects.toThrow(
      /specialTokens.*cannot be added/,
    );
  });

  test("keeps its options", async () => {
    expect((await encodedBy(new TokenTextEncoder(WORDS, { reverse: true }))).train).toEqual([{ targets: [3, 5, 1] }]);
    const { train, manifest } = await encodedBy(new TokenTextEncoder(["?", "b"], { oovToken: "?" }));
    expect([train, manifest.formatVersion]).toEqual([[{ targets: [2, 3, 1] }], 1]);
  });
});

describe("generateEncodedSamples with encoders that it does not declare", () => {
  const encodedWith = (encoderOf) =>
    pairJob({
      *generateEncodedSamples(context) {
        for (const pair of PAIRS) {
          const idsOf = (key: string) => [...encoderOf(key, context).encode(pair[key]), 1];
          yield { inputs: idsOf("inputs"), targets: idsOf("targets") };
        }
      },
    });

  test("records no vocabulary that it never used", async () => {
    const job = await encodedWith(wordsOf);
    expect(job.manifest.vocabulary).toMatchObject({ type: "custom", needsCode: "decode" });
    expect(job.manifest.notices).toContainEqual(expect.stringMatching(/never used context.encoder.*featureEncoders/));
    expect(textsOf(job)[2].targets).toEqual([2, 10, 7, 1]);
    expect(existsSync(join(job.dataDir, "vocab.job.60.subwords"))).toBe(false);
  });

  test("gets a warning for a feature that another encoder made, and only for that", async () => {
    const warned = ({ manifest }) =>
      manifest.notices.flatMap((notice) => /^The ids of (\w+) do not/.exec(notice)?.[1] ?? []);
    expect(warned(await encodedWith((key, { encoder }) => (key === "inputs" ? encoder : wordsOf(key))))).toEqual([
      "targets",
    ]);
    expect(warned(await encodedWith((_, { encoder }) => encoder))).toEqual([]);
  });
});

describe("the type of a feature", () => {
  const weighted = (weights: Record<string, unknown>) =>
    pairJob({
      isGeneratePerSplit: true,
      datasetSplits: splitsOf({ train: 1, eval: 1, test: 1 }),
      generateEncodedSamples: ({ split }) => [{ inputs: [1], targets: [1], weight: weights[split] }],
    });

  test("is float in all splits if one has a fraction", async () => {
    const { dataset } = await weighted({ train: [1], eval: [0.5], test: [] });
    expect(dataset.splits.flatMap((split) => [...readExamples(dataset, split)].map(({ weight }) => weight))).toEqual(
      [[1], [0.5], []].map((values) => ({ kind: "float", values })),
    );
  });

  test("cannot be strings in one split and numbers in another", async () => {
    await expect(weighted({ train: ["a"], eval: [1], test: [1] })).rejects.toThrow(/weight holds strings in one split/);
  });
});

describe("exampleReadingSpec", () => {
  const exampleReadingSpec = () => ({
    title: "text",
    spans: "int64",
    weight: "float32",
    id: { dtype: "string", shape: [1] },
  });
  const SAMPLE = { inputs: "a", targets: "b", title: "c", spans: Int32Array.of(3, -4), weight: 1, id: "é" };
  const declared = (sample: object, members = {}) =>
    runJob("Text2TextProblem", [sample], { vocabType: "character", exampleReadingSpec, ...members });

  test.each(["tfrecord", "parquet", "jsonl", "arrayrecord"])("stores further keys as %s", async (format) => {
    const { dataset, manifest, dataDir } = await declared(SAMPLE, { format });
    expect(textsOf({ dataDir })).toEqual([{ ...SAMPLE, spans: [3, -4], weight: [1], id: ["é"] }]);
    expect([...readExamples(dataset, dataset.splits[0])][0].weight.kind).toBe("float");
    expect(manifest.features.weight).toEqual({ type: "list", dtype: "float32" });
  });

  test("they pass through super.generateEncodedSamples", async () => {
    function generateEncodedSamples(context) {
      return Object.getPrototypeOf(this).generateEncodedSamples.call(this, context);
    }
    expect((await declared(SAMPLE, { generateEncodedSamples })).train).toEqual((await declared(SAMPLE)).train);
  });

  test("a key that it lacks gets a warning", async () => {
    const { manifest } = await declared({ ...SAMPLE, url: "x" });
    expect(manifest.notices).toEqual([expect.stringMatching(/key "url" is not stored.*exampleReadingSpec/)]);
  });

  test.each([
    [{ spans: [0.5] }, {}, /sample 1, field "spans": exampleReadingSpec declares a list of int64/],
    [{ id: ["a", "b"] }, {}, /field "id": exampleReadingSpec declares a list of 1 string/],
    [{ weight: undefined }, {}, /field "weight": it is missing/],
    [{ spans: [2 ** 40] }, { format: "parquet" }, /a table's lists hold 32 bits/],
    [{}, { packedLength: 8 }, /a pack cannot hold title/],
    [{}, { exampleReadingSpec: () => ({ weight: "float" }) }, /has "float" for weight/],
    [{}, { exampleReadingSpec: () => ({ targets: "float32" }) }, /cannot make targets/],
  ])("%j with %j is refused", async (change, members, message) => {
    await expect(declared({ ...SAMPLE, ...change }, members)).rejects.toThrow(message);
  });
});

test("hasInputs adds or removes the inputs", async () => {
  const featuresOf = async (kind, hasInputs) =>
    Object.keys((await runJob(kind, PAIRS, { vocabType: "character", hasInputs })).train[0]);
  expect(await featuresOf("Text2SelfProblem", true)).toEqual(["inputs", "targets"]);
  expect(await featuresOf("Text2TextProblem", false)).toEqual(["targets"]);
});

test.each([
  ["hparams", /exampleReadingSpec/],
  ["generateData", /generateSamples/],
  ["isCharacterLevel", /VocabType.CHARACTER/],
  ["targetedVocabSize", /approxVocabSize/],
  ["num_shards", /datasetSplits/],
])("%s gets a warning that says what to write", (name, advice) => {
  class Ported extends Text2TextProblem {
    generateSamples() {}
  }
  expect(defineProblem(Object.assign(new Ported(), { [name]: 1 })).warnings).toEqual([expect.stringMatching(advice)]);
});
