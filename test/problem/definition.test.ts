import { describe, expect, test } from "vitest";
import { defineProblem } from "../../src/problem/definition.js";
import { parseProblemName } from "../../src/manifest/problem-names.js";
import { snakeCase } from "../../src/problem/registry/class-names.js";
import { getProblem, registerProblem, toProblem } from "../../src/problem/registry/problem-registry.js";
import { Problem } from "../../src/problem/kinds/problem.js";
import { Text2ClassProblem, Text2TextProblem } from "../../src/problem/kinds/text-kinds.js";
import { problemOf, shards } from "../datasets.js";

const define = (Base, settings: object) => defineProblem(toProblem(problemOf(Base, "p", settings, [])));

describe("names", () => {
  test.each([
    ["Word2def", "word2def"],
    ["SentimentIMDB", "sentiment_imdb"],
    ["Text2textTmpdir", "text2text_tmpdir"],
    ["HTTPLogs", "http_logs"],
    ["TranslateEndeWmt32k", "translate_ende_wmt32k"],
    ["Lm1B", "lm1_b"],
  ])("%s is %s", (name, snake) => expect(snakeCase(name)).toBe(snake));

  test("_rev and _copy come off once each", () => {
    expect(parseProblemName("a_copy_rev")).toEqual({ base: "a", reversed: true, copied: true });
    expect(parseProblemName("a_rev_rev")).toEqual({ base: "a_rev", reversed: true, copied: false });
  });

  test("registering works as a plain function, and refuses what cannot be a problem", () => {
    class PlainOne extends Text2TextProblem {}
    expect(registerProblem(PlainOne)).toBe(PlainOne);
    registerProblem(class extends PlainOne {}, "plain_two");
    registerProblem("plain_three")(class extends PlainOne {});
    expect(["plain_one_rev", "plain_two", "plain_three"].map((name) => getProblem(name).name)).toEqual([
      "plain_one",
      "plain_two",
      "plain_three",
    ]);
    expect(() => getProblem("plain_on")).toThrow(/Did you mean plain_one/);
    expect(() => registerProblem(class Stranger {})).toThrow(
      /definition.test.ts:\d+: registerProblem takes a class that extends/,
    );
    for (const name of ["../up", "a b", "", "a_rev"])
      expect(() => registerProblem(class extends PlainOne {}, name)).toThrow(/cannot name a problem/);
  });
});

describe("settings", () => {
  test("have Tensor2Tensor's defaults", () => {
    expect(define(Text2TextProblem, {})).toMatchObject({
      settings: { datasetSplits: shards(100, 1), isGeneratePerSplit: false, packedSpacing: 0, inputSpaceId: 0 },
      vocabulary: { vocabFilename: "vocab.p.32768.subwords", maxSubtokenLength: 200 },
    });
  });

  test("a getter wins over a parent's field, and a field over a parent's getter", () => {
    class Field extends problemOf(Text2TextProblem, "p", {}, []) {
      approxVocabSize = 100;
    }
    class Getter extends Field {
      get approxVocabSize() {
        return super.approxVocabSize * 2;
      }
    }
    class FieldAgain extends Getter {
      approxVocabSize = 7;
    }
    const sizes = [Getter, Field, FieldAgain, Getter].map(
      (each) => defineProblem(toProblem(each)).vocabulary!.approxVocabSize,
    );
    expect(sizes).toEqual([200, 100, 7, 200]);
  });

  test.each([
    [Text2TextProblem, { approxVocabSize: "8k" }, /approxVocabSize must be a whole number of 1 or more, not "8k"/],
    [Text2TextProblem, { isGeneratePerSplit: () => true }, /not a method. Make it a field or a getter/],
    [Text2TextProblem, { datasetSplits: [{ split: "dev", shards: 1 }] }, /datasetSplits must be/],
    [Text2TextProblem, { datasetSplits: [...shards(1), ...shards(2)] }, /at most once/],
    [Text2TextProblem, { datasetSplits: shards(0, 1) }, /no train split/],
    [Text2TextProblem, { vocabFilename: "../vocab" }, /a file's name, with no folder/],
    [Text2TextProblem, { approx_vocab_size: 5 }, /rename approx_vocab_size to approxVocabSize/],
    [
      Text2TextProblem,
      { evalFraction: 0.1, datasetSplits: [{ split: "train", shards: 1 }] },
      /evalFraction, so its datasetSplits must be/,
    ],
    [Text2TextProblem, { useVocabFromOtherProblem: problemOf(Text2TextProblem, "p", {}, []) }, /goes in a circle/],
    [Text2ClassProblem, {}, /needs numClasses or classLabels/],
    [Text2ClassProblem, { numClasses: 3, classLabels: ["a"] }, /numClasses 3, but 1 classLabels/],
    [
      Text2ClassProblem,
      { numClasses: 2, packedLength: 9 },
      /only text-to-text and language-model problems can be packed/,
    ],
    [Problem, {}, /needs a generateEncodedSamples method/],
  ])("that make no sense are refused: %#", (Base, settings, message) =>
    expect(() => define(Base, settings)).toThrow(message),
  );

  test("a near miss, or a prefix that has no effect, gets a warning", () => {
    expect(define(Text2TextProblem, { aproxVocabSize: 5 }).warnings).toEqual([
      expect.stringContaining("Did you mean approxVocabSize?"),
    ]);
    expect(define(Text2ClassProblem, { numClasses: 2, inputsPrefix: "x" }).warnings).toEqual([
      expect.stringContaining("inputsPrefix has no effect"),
    ]);
  });
});
