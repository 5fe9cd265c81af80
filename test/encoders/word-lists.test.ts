import { expect, test } from "vitest";
import { tokenizerFromBytes } from "../../encoders/from-bytes.js";

const load = (text: string, options = {}) =>
  tokenizerFromBytes({ v: Buffer.from(text) }, { onWarning() {}, ...options });

const BERT = "[PAD]\n[UNK]\n[CLS]\n[SEP]\nplay\n##ing\n";

test.each([
  [BERT, /^v is a WordPiece vocab\.txt.*tokenizer\.json/],
  ["the 1061396\n, 593677\nof 12 #fairseq:overwrite\n", /^v has "word count" lines.*awk/],
  ["the\t1061396\r\n,\t593677\r\n", /^v has "word count" lines/],
  ["<unk>\t0\n<s>\t0\n▁the\t-3.4\ning\t-1.2e-05\n", /^v is SentencePiece's \.vocab.*\.model/],
  ["<unk>\t0\n▁t\t-0\nhe\t-1\n", /^v is SentencePiece's \.vocab/],
  ["#version: 0.2\nĠ t\nh e\n", /^v is a list of BPE merges/],
  ["IQ== 0\nIg== 1\n", /^v is a tiktoken file/],
])("another tool's vocabulary is refused with the way out: %j", (text, message) => {
  expect(() => load(text)).toThrow(message);
});

test("such a file keeps its ids where the type is named, as in a manifest, and gets a warning", () => {
  const warnings: string[] = [];
  const tokenizer = load(BERT, { type: "tokens", onWarning: (message: string) => warnings.push(message) });
  expect(tokenizer.encode("play playing")).toEqual([4, 1]);
  expect(warnings).toEqual([expect.stringContaining("is read as a list of words, but it is a WordPiece")]);
});

test.each(["<pad>\n<EOS>\n[UNK]\n##ing\n", "[PAD]\n[EOS]\n[UNK]\n1\n22\n###\n", "{\n}\nword\n"])(
  "%j is a list of words",
  (text) => expect(load(text).vocabSize).toBe(text.split("\n").length - 1),
);

test("a list that starts with real words loses only what a shard adds", () => {
  const tokenizer = load("the\nof\ncat\n");
  const decode = (ids: number[]) => tokenizer.decode(ids, { stripExtraneous: true });
  expect(tokenizer.encode("cat of the")).toEqual([2, 1, 0]);
  expect(decode([2, 1, 0, 1])).toBe("cat of the");
  expect(decode([0, 1, 1, 0, 0])).toBe("the of");
  expect(decode([2, 0])).toBe("cat the");
});
