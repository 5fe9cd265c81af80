import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { ByteTextEncoder } from "../../encoders/t2t/byte-text-encoder.js";
import { ClassLabelEncoder } from "../../encoders/t2t/class-label-encoder.js";

import { TokenCounter, keepCommonest } from "../../encoders/core/token-counts.js";
import { TokenTable } from "../../encoders/core/token-table.js";
import { TokenTextEncoder } from "../../encoders/t2t/token-text-encoder.js";
import { detokenize, tokenize } from "../../encoders/core/word-edges.js";
import { decodeUtf8 } from "../../encoders/core/utf8.js";
import { scratch } from "../scratch.js";
import { anyText, sentences } from "../texts.js";

const WHITE_SPACE = new RegExp(`[${"\t-\r\x1c- \x85\xa0\u1680\u2000-\u200a\u2028\u2029\u202f\u205f\u3000"}]+`);
const spell = ({ bytes, offsets }, token: number) => decodeUtf8(bytes, offsets[token], offsets[token + 1]);

test("the tokenizer keeps a single space only at the ends", () => {
  expect(tokenize(" it's 2  o'clock now ")).toEqual([" ", "it", "'", "s", "2", "  ", "o", "'", "clock", "now", " "]);
});

test("letters are those of Unicode 14, whatever Node knows", () => {
  expect(tokenize("a\u{10570}")).toHaveLength(1);
  expect(tokenize("a\u{11f04}")).toHaveLength(2);
});

test.each([
  ["splitAtWordEdges", tokenize],
  ["splitAtWhiteSpace", (text) => (text === "" ? [] : text.split(WHITE_SPACE).filter((word, at) => word || at === 0))],
])("%s cuts and counts bytes as strings are cut, whatever lies between the texts", (splitter, cut) => {
  const [table, expected] = [new TokenTable(), new Map()];
  const check = (texts: string[]) => {
    const between = Buffer.of(0x61, 0xf4, 0x20, 0xe2);
    let at = 0;
    const bounds = texts.flatMap((text) => [(at += between.length), (at += Buffer.byteLength(text))]);
    table.forgetNumbers();
    table.addTexts(
      Buffer.concat(texts.flatMap((text) => [between, Buffer.from(text)])),
      Int32Array.from(bounds),
      splitter,
    );
    const [list, starts] = [table.result(), table.textStarts.view()];
    const found = Array.from(table.numbers(), (token) => spell(list, token));
    expect(texts.map((_, text) => found.slice(starts[text], starts[text + 1]))).toEqual(texts.map(cut));
    for (const token of found) expected.set(token, (expected.get(token) ?? 0) + 1);
  };
  // Long enough for characters and tokens to lie across the 64-byte blocks, and for one text to fill several batches.
  const text = fc.array(anyText, { maxLength: 12 }).map((parts) => parts.join(""));
  fc.assert(fc.property(fc.array(text), check), { numRuns: 200 });
  check([...sentences(3000), sentences(500).join(" "), "a,".repeat(2000), "\0".repeat(11), "\0".repeat(12), "\0"]);
  const list = table.result();
  expect(Array.from(list.counts, (count, token) => [spell(list, token), count])).toEqual([...expected]);
});

test("tokenizing is invertible", () => {
  fc.assert(
    fc.property(anyText, (text) => detokenize(tokenize(text)) === text),
    { numRuns: 500 },
  );
});

test("the commonest tokens do not depend on the order of counting", () => {
  const kept = (texts: string[]) => {
    const counter = new TokenCounter();
    texts.forEach((text) => counter.addText(text));
    const all = counter.result();
    const some = keepCommonest(all, 300);
    expect([...some.counts].sort((a, b) => b - a)).toEqual([...all.counts].sort((a, b) => b - a).slice(0, 300));
    return Array.from(some.counts, (_, token) => spell(some, token)).sort();
  };
  expect(kept(sentences(900))).toEqual(kept(sentences(900).reverse()));
});

test("the character vocabulary is bytes + 2", () => {
  const encoder = new ByteTextEncoder();
  expect([encoder.vocabSize, encoder.encode("aé")]).toEqual([258, [99, 197, 171]]);
  expect([encoder.decode([99, 197, 1]), encoder.decode([99, 1, 0], { stripExtraneous: true })]).toEqual([
    "a\ufffd<EOS>",
    "a",
  ]);
  fc.assert(fc.property(anyText, (text) => encoder.decode(encoder.encode(text)) === text));
});

test("a token vocabulary numbers words from 2, and survives its file", () => {
  const path = join(scratch(), "vocab.txt");
  new TokenTextEncoder(["<UNK>", "<EOS>", "the", "cat"]).save(path);
  const warnings: string[] = [];
  const encoder = TokenTextEncoder.load(path, { oovToken: "<UNK>", onWarning: (message) => warnings.push(message) });
  expect(encoder.encode(" the\u3000dog\tcat ")).toEqual([3, 2, 4]);
  expect(encoder.decode([3, 4, 9])).toBe("the cat ID_9");
  expect(warnings).toEqual([]);
  expect(() => TokenTextEncoder.load(path).encode("dog")).toThrow(/"dog" is not in the vocabulary.*oovToken/);
  expect(() => TokenTextEncoder.load(path, { oovToken: "?" })).toThrow(/oovToken "\?" is not in/);
});

test("a token file that starts with real words gets a warning, and keeps its ids", () => {
  const warnings: string[] = [];
  const encoder = TokenTextEncoder.load(join(scratch({ v: "the\nof\ncat\n" }), "v"), {
    onWarning: (message) => warnings.push(message),
  });
  expect(warnings).toEqual([expect.stringMatching(/starts with "the" and "of".*<pad> and <EOS>/)]);
  expect(encoder.encode("the cat")).toEqual([0, 2]);
});

test("class labels", () => {
  const encoder = ClassLabelEncoder.load(join(scratch({ labels: "neg\r\npos\r\n" }), "labels"));
  expect([encoder.vocabSize, encoder.encode("pos"), encoder.decode([0])]).toEqual([2, [1], "neg"]);
  expect(() => encoder.encode("meh")).toThrow(/no class "meh".*neg, pos/);
  expect(() => new ClassLabelEncoder(["a", "a"])).toThrow(/listed twice/);
});
