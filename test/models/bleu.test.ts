import fc from "fast-check";
import { expect, test } from "vitest";
import { bleu } from "../../src/models/bleu/bleu.js";
import { lowerCase, tokenize13a, tokenizeT2t } from "../../src/models/bleu/tokenizers.js";
import { UsageError } from "../../src/support/errors.js";
import { anyText } from "../texts.js";

const TOKENIZERS = ["t2t", "13a"] as const;

test.each([
  ["It's 3.5, or 1,000.", "It ' s 3.5 , or 1,000.", "It's 3.5 , or 1,000 ."],
  ["in 2014. ", "in 2014 .", "in 2014 ."],
  ["well-known 2-3", "well - known 2-3", "well-known 2 - 3"],
  ["„Ja“ 5€", "„ Ja “ 5 €", "„Ja“ 5€"],
  ["a\\b &amp;lt; <skipped>", "a\\b & amp ; lt ; < skipped >", "a \\ b <"],
  ["٣.٥ a\u0085b\ufeffc", "٣.٥ a b\ufeffc", "٣ . ٥ a b\ufeffc"],
  ["a😀b\u{1fae8}c", "a 😀 b\u{1fae8}c", "a😀b\u{1fae8}c"],
])("the words of %j", (line, t2t, mteval) => {
  expect(tokenizeT2t(line)).toEqual(t2t.split(" "));
  expect(tokenize13a(line)).toEqual(mteval.split(" "));
});

test("lower case follows Unicode 14", () => {
  expect(lowerCase("ΟΔΟΣ İ ẞ \u1c89")).toBe("οδος i\u0307 ß \u1c89");
});

test.each(TOKENIZERS)("%s sums clipped counts over the corpus, and punishes brevity", (tokenizer) => {
  const score = bleu(["a b c d a", "x y"], ["a b c d e f", "x y z"], { tokenizer });
  expect(score).toBeCloseTo(100 * Math.exp(1 - 9 / 7) * ((6 / 7) * (4 / 5) * (2 / 3) * (1 / 2)) ** 0.25, 4);
});

test.each(TOKENIZERS)("%s gives orders without a match a half, then a quarter", (tokenizer) => {
  const score = bleu(["a b x c d"], ["a b y c d"], { tokenizer });
  expect(score).toBeCloseTo(100 * ((4 / 5) * (2 / 4) * (0.5 / 3) * (0.25 / 2)) ** 0.25, 4);
});

test("only Tensor2Tensor scores text with no match, or with no four words in a row", () => {
  expect(bleu(["a b"], ["a b"])).toBe(100);
  expect(bleu(["a b c d"], ["w x y z"])).toBeCloseTo(100 * (1 / 8 / 12 / 16 / 16) ** 0.25, 4);
  expect(bleu(["a b"], ["a b"], { tokenizer: "13a" })).toBe(0);
  expect(bleu(["a b c d"], ["w x y z"], { tokenizer: "13a" })).toBe(0);
});

test.each(TOKENIZERS)("%s gives 0 for no words, and heeds capitals unless told not to", (tokenizer) => {
  expect([bleu([], [], { tokenizer }), bleu([""], ["a"], { tokenizer })]).toEqual([0, 0]);
  expect(bleu(["Ä b c d"], ["ä b c d"], { tokenizer })).toBeLessThan(60);
  expect(bleu(["Ä b c d"], ["ä b c d"], { tokenizer, cased: false })).toBe(100);
});

test("a score is from 0 to 100, and the order of the lines does not matter", () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(anyText, anyText)), fc.constantFrom(...TOKENIZERS), (pairs, tokenizer) => {
      const [ours, theirs] = [0, 1].map((side) => pairs.map((pair) => pair[side]));
      const score = bleu(ours, theirs, { tokenizer });
      expect(score >= 0 && score <= 100).toBe(true);
      expect(bleu(ours.toReversed(), theirs.toReversed(), { tokenizer })).toBe(score);
    }),
  );
});

test("arguments that make no sense are refused", () => {
  expect(() => bleu(["a"], ["a", "b"])).toThrow("1 translation and 2 references");
  expect(() => bleu(["a"], ["a"], { tokenizer: "intl" as never })).toThrow('"t2t" or "13a", not "intl"');
  expect(() => bleu("a" as never, ["a"])).toThrow(
    new UsageError('BLEU takes arrays with one string for each line, not "a".'),
  );
  expect(() => bleu(["a"], [["a"]] as never)).toThrow("one string for each line");
});
