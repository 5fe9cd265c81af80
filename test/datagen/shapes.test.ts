import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { decodeExample } from "../../src/dataset/open/feature-views.js";
import { readExamples } from "../../src/dataset/read/shards.js";
import { runJob, splitsOf } from "./jobs.js";
import { CHAT_TEMPLATE, END, TURN, bytesOf, tinyTokenizer } from "./tiny-tokenizer.js";

const characters = { vocabType: "character" };
const idsOf = (text: string) => [...bytesOf(text).map((byte) => byte + 2), 1];
const texts = fc.array(fc.string({ maxLength: 25, size: "max" }), { minLength: 8, maxLength: 40, size: "max" });
const lines = (all: string[]) => all.map((targets) => ({ targets }));
const decoded = ({ dataset }) =>
  Array.from(readExamples(dataset, dataset.splits[0]), (each) => decodeExample(dataset, each));
const RUNS = { numRuns: 8 };

/** A pack's examples, cut where its positions start again. */
function segmentsOf({ targets, targets_position: positions, targets_segmentation: numbers }) {
  const segments = [];
  targets.forEach((id, at) => {
    if (positions[at] === 0) segments.push([]);
    expect([numbers[at], positions[at]]).toEqual([segments.length, segments.at(-1).length]);
    segments.at(-1).push(id);
  });
  return segments;
}

test("without a shuffle, the shards hold the samples in order, also those of many parts", () =>
  fc.assert(
    fc.asyncProperty(texts, fc.integer({ min: 1, max: 12 }), async (all, train) => {
      const settings = { ...characters, datasetSplits: splitsOf({ train }), parts: () => all };
      const job = await runJob("Text2SelfProblem", ({ part }) => lines([part]), settings, { workers: 3 });
      expect(job.train.map(({ targets }) => targets)).toEqual(all.map(idsOf));
      const sizes = job.shards.train.map(({ length }) => length);
      expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);
    }),
    RUNS,
  ));

describe("packing", () => {
  const lengths = fc.integer({ min: 1, max: 8 });

  test("concat cuts one stream into whole blocks, across the shards, and says what is left", () =>
    fc.assert(
      fc.asyncProperty(texts, lengths, lengths, fc.boolean(), async (all, packedLength, train, shuffle) => {
        const plain = { ...characters, datasetSplits: splitsOf({ train }), shuffle };
        const examples = (await runJob("Text2SelfProblem", lines(all), plain)).train.map(({ targets }) => targets);
        const job = await runJob("Text2SelfProblem", lines(all), { ...plain, packedLength, packing: "concat" });
        const stream = examples.flat();
        const rest = stream.length % packedLength;
        expect(job.train.flatMap(({ targets }) => targets)).toEqual(stream.slice(0, stream.length - rest));
        expect(new Set(job.train.map(({ targets }) => targets.length))).toEqual(new Set([packedLength]));
        for (const segment of job.train.flatMap(segmentsOf)) expect(segment.slice(0, -1)).not.toContain(1);
        for (const pack of job.train)
          for (const segment of segmentsOf(pack).slice(0, -1)) expect(segment.at(-1)).toBe(1);
        expect(job.manifest.notices).toEqual(
          rest ? [expect.stringMatching(`^The last ${rest} ids? of the train`)] : [],
        );
      }),
      RUNS,
    ));

  test("best_fit cuts only what is too long, loses nothing, and leaves at most one pack half empty", () =>
    fc.assert(
      fc.asyncProperty(texts, fc.integer({ min: 4, max: 40 }), async (all, packedLength) => {
        const job = await runJob("Text2SelfProblem", lines(all), { ...characters, packedLength, packing: "best_fit" });
        const cuts = all.map(idsOf).flatMap((ids) => {
          const count = Math.ceil(ids.length / packedLength);
          return Array.from({ length: count }, (_, at) => ids.slice(at * packedLength, (at + 1) * packedLength));
        });
        expect(job.train.flatMap(segmentsOf).sort()).toEqual(cuts.sort());
        const sizes = job.train.map(({ targets }) => targets.length);
        expect(Math.max(...sizes)).toBeLessThanOrEqual(packedLength);
        expect(sizes.filter((size) => 2 * size <= packedLength).length).toBeLessThanOrEqual(1);
        expect(job.statistics.fill).toBe(cuts.flat().length / (sizes.length * packedLength));
      }),
      RUNS,
    ));

  test.each(["t2t", "concat", "best_fit"])("%s carries the loss mask with its ids", async (packing) => {
    const pairs = ["a", "aaaaaaaaa", "aa", "a"].map((inputs) => ({ inputs, targets: "b" }));
    const job = await runJob("Text2TextProblem", pairs, { ...characters, decoderOnly: true, packedLength: 7, packing });
    expect(job.train.flatMap(({ targets }) => targets)).toHaveLength(21);
    for (const pack of job.train) expect(pack.targets_loss_mask).toEqual(pack.targets.map((id) => Number(id !== 99)));
    expect(decoded(job).every(({ targets_loss_mask }) => targets_loss_mask.length > 0)).toBe(true);
  });
});

test("truncate cuts each text to the limit, the longest of several first, and keeps the closing id", async () => {
  const settings = { ...characters, maxLength: 4, truncate: true };
  const job = await runJob("Text2TextProblem", [{ inputs: "abcdef", targets: "abc" }], settings);
  expect(job.train).toEqual([{ inputs: idsOf("abc"), targets: idsOf("abc") }]);
  expect([job.statistics.truncated, job.manifest.dropped]).toEqual([1, {}]);

  const sample = { inputs: ["aaaaaaaa", "b", "cccc"], label: 0 };
  const several = await runJob("TextConcat2ClassProblem", [sample], { ...settings, maxLength: 9, numClasses: 1 });
  expect(several.train[0].inputs).toEqual(idsOf("aaa$b$cc"));
});

test("decoderOnly has the loss on the targets, and drops an example that a cut leaves none of", async () => {
  const pairs = [
    { inputs: "ab", targets: "c" },
    { inputs: "ab", targets: "cdef" },
    { inputs: "abcde", targets: "f" },
  ];
  const job = await runJob("Text2TextProblem", pairs, {
    ...characters,
    decoderOnly: true,
    maxLength: 5,
    truncate: true,
  });
  expect(job.train).toEqual([
    { targets: idsOf("abc"), targets_loss_mask: [0, 0, 1, 1] },
    { targets: idsOf("abcd"), targets_loss_mask: [0, 0, 1, 1, 1] },
  ]);
  expect(job.manifest.dropped).toEqual({ "nothing to learn": 1 });
});

describe("a conversation", () => {
  const asked = { role: "user", content: "hi" };
  const samples = [
    { messages: [asked, { role: "assistant", content: "yes" }] },
    { messages: [asked] },
    { messages: [{ from: "gpt", value: "no" }] },
  ];
  const turn = (text: string) => [TURN, ...bytesOf(text), END];
  const learned = ({ targets, targets_loss_mask: mask }) => targets.filter((_, at) => mask[at]);

  test("has the template's ids, and the loss on the answers and their end", async () => {
    const job = await runJob("ChatProblem", samples, { tokenizer: tinyTokenizer() });
    expect(job.train[0].targets).toEqual([...turn("user:hi"), ...turn("assistant:yes")]);
    expect(job.train.map(learned)).toEqual([
      [...bytesOf("yes"), END],
      [...bytesOf("no"), END],
    ]);
    expect(job.manifest.dropped).toEqual({ "nothing to learn": 1 });
  });

  test("takes a template of one's own, and keeps its end-of-turn token when it is cut", async () => {
    const chatTemplate = CHAT_TEMPLATE.replace("m.role", "m.role[0]");
    const job = await runJob("ChatProblem", samples, {
      tokenizer: tinyTokenizer(),
      chatTemplate,
      maxLength: 11,
      truncate: true,
    });
    expect(job.train[0].targets).toEqual([...turn("u:hi"), ...turn("a:y")]);
    expect(learned(job.train[0])).toEqual([...bytesOf("y"), END]);
  });

  test("that is broken stops the job with its place, or is skipped and counted", async () => {
    const broken = [samples[0], { messages: [{ from: "narrator", value: "" }] }];
    const settings = { tokenizer: tinyTokenizer() };
    await expect(runJob("ChatProblem", broken, settings)).rejects.toThrow(
      /sample 2, field "messages".*narrator.*--on_error/s,
    );
    const { manifest } = await runJob("ChatProblem", broken, settings, { onError: "skip" });
    expect(manifest.dropped).toEqual({ "broken conversation": 1 });
  });
});

describe("kept columns", () => {
  const keepColumns = ["url", "id:int64", "score:float64", "ok:bool", "tags:json"];
  const samples = [
    { targets: "a b", url: " x ", id: 2n ** 60n, score: 0.1, ok: true, tags: [{ a: 1 }] },
    { targets: "a b", url: "again", id: 1, score: 1, ok: true, tags: [] },
    { targets: "c", url: null, id: -3, score: 1e300, ok: false, tags: null },
  ];

  test.each(["character", "subwords", "none"])("come back unchanged with the vocabulary %s", async (vocabType) => {
    const job = await runJob("Text2SelfProblem", samples, { vocabType, keepColumns, dedupe: true });
    const expected = [samples[0], samples[2]].map(({ targets, ...rest }) => ({
      [vocabType === "none" ? "text" : "targets"]: targets,
      ...rest,
    }));
    expect(decoded(job)).toEqual(expected);
  });

  test("a value of another type is refused with its place", async () => {
    await expect(runJob("Text2SelfProblem", samples, { ...characters, keepColumns: ["score:int64"] })).rejects.toThrow(
      /sample 1, field "score": 0.1 is not of the column's type, int64/,
    );
  });
});

test.each([
  ["Text2SelfProblem", { packing: "concat" }, /packing, which needs packedLength/],
  ["Text2TextProblem", { packing: "best_fit", packedLength: 9 }, /--decoder_only/],
  ["Text2SelfProblem", { truncate: true }, /needs maxLength/],
  ["Text2SelfProblem", { truncate: true, maxLength: 1 }, /no room for text/],
  ["Text2SelfProblem", { decoderOnly: true }, /needs a text of inputs/],
  ["Text2SelfProblem", { keepColumns: ["id"], packedLength: 9 }, /a pack is several samples/],
  ["Text2SelfProblem", { keepColumns: ["input_ids"] }, /another feature has that name/],
  ["Text2SelfProblem", { chatTemplate: "{{ x }}" }, /has no conversations/],
  ["Text2SelfProblem", { vocabType: "none", maxLength: 9 }, /needs a vocabulary/],
  ["Text2SelfProblem", { stratify: true }, /needs evalFraction or testFraction/],
  ["ChatProblem", {}, /need a model's tokenizer/],
])("%s with %j is refused before any reading", async (kind, settings, message) => {
  await expect(runJob(kind, () => expect.unreachable(), { ...characters, ...settings })).rejects.toThrow(message);
});
