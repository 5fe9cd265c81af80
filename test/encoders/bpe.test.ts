// test/interop/bpe-training.test.ts holds the merges against Hugging Face's trainer.
import fc from "fast-check";
import { expect, test } from "vitest";
import { learnMerges, type Merge } from "../../encoders/bpe/merges.js";
import { listTokens } from "../../encoders/core/token-counts.js";
import { tokenizerFromBytes } from "../../encoders/from-bytes.js";
import { recognizeType, tokenizerKind } from "../../encoders/kinds.js";
import { sentences } from "../texts.js";
import { trained } from "./trained.js";

const byteIds = Array.from({ length: 256 }, (_, byte) => byte);

/** BPE by its definition: count all pairs afresh before each merge. */
function plainMerges(pieces: [string, number][], lengthLimit: number): Merge[] {
  const words = pieces.map(([piece]) => [...Buffer.from(piece)]);
  const lengths = byteIds.map(() => 1);
  const merges: Merge[] = [];
  for (;;) {
    const counts = new Map<number, number>();
    words.forEach((word, index) => {
      for (let at = 1; at < word.length; at++) {
        const pair = word[at - 1] * 1000 + word[at];
        if (lengths[word[at - 1]] + lengths[word[at]] < lengthLimit)
          counts.set(pair, (counts.get(pair) ?? 0) + pieces[index][1]);
      }
    });
    if (counts.size === 0) return merges;
    const [[best]] = [...counts].sort((a, b) => b[1] - a[1] || a[0] - b[0]);
    const left = Math.floor(best / 1000);
    const right = best % 1000;
    for (const word of words) {
      for (let at = 0; at < word.length; at++) {
        if (word[at] === left && word[at + 1] === right) word.splice(at, 2, lengths.length);
      }
    }
    lengths.push(lengths[left] + lengths[right]);
    merges.push([left, right]);
  }
}

test("the merges are those of the definition, with runs, ties, a length limit and counts past 32 bits", () => {
  const piece = fc.string({ unit: fc.constantFrom("a", "a", "b", "ab", "é", "\0"), maxLength: 12, size: "max" });
  const count = fc.constantFrom(1, 1, 2, 3, 50, 2 ** 31, 2 ** 40 + 1);
  const check = (pieces: [string, number][], lengthLimit: number) => {
    const counts = listTokens(
      pieces.map(([text]) => text),
      pieces.map(([, own]) => own),
    );
    expect(learnMerges(counts, { byteIds, mergeCount: 10_000, lengthLimit })).toEqual(plainMerges(pieces, lengthLimit));
  };
  fc.assert(fc.property(fc.array(fc.tuple(piece, count)), fc.constantFrom(3, 6, 200), check), { numRuns: 60 });
  check(
    [
      ["a".repeat(1001), 1],
      ["ab".repeat(700), 2],
    ],
    5000,
  );
});

test("the vocabulary has exactly the size, ends texts with <|endoftext|>, and is known again by its file", () => {
  const { tokenizer } = trained("bpe", sentences(300), { approxVocabSize: 500 });
  const [file] = tokenizer.files;
  expect(recognizeType(file)).toBe("bpe");
  for (const own of [tokenizer, tokenizerFromBytes(file.bytes)]) {
    expect([own.vocabSize, own.eosId, own.framing("one").end]).toEqual([500, 0, [0]]);
    expect(own.encode("!<|endoftext|>")).toEqual([1, 0]);
  }
});

test("special tokens in the text take no part in the merges", () => {
  const fileOf = (texts: string[]) => trained("bpe", texts, { specialTokens: ["<sep>"] }).tokenizer.files[0].bytes;
  expect(fileOf(sentences(300).map((text) => `<sep>${text}<|endoftext|>`))).toEqual(fileOf(sentences(300)));
});

test.each([
  [{ approxVocabSize: 256 }, "the bytes and special tokens, which take 257"],
  [{ approxVocabSize: 260 }, "the corpus, which gives 259 tokens at the most"],
  [{ approxVocabSize: 2 ** 40 }, "the corpus, which gives 259 tokens at the most"],
  [{ specialTokens: ["<é>"] }, "whose file spells bytes that way"],
  [{ specialTokens: ["$"] }, "whose file spells bytes that way"],
  [{ additionalReservedTokens: ["<sep>"] }, 'List "<sep>" of additionalReservedTokens in --special_tokens'],
])("%j is refused with the reason", (settings, reason) => {
  expect(() => trained("bpe", ["abc"], settings)).toThrow(reason);
});

test("a special token that the file lacks is refused", () => {
  const [file] = trained("bpe", sentences(300)).tokenizer.files;
  expect(() => tokenizerFromBytes(file.bytes, { specialTokens: ["<sep>"] })).toThrow("no entry for the special token");
});

test("an export copies the file, and keeps or completes its settings", () => {
  const [{ bytes }] = trained("bpe", sentences(300), { specialTokens: ["<end>"] }).tokenizer.files;
  const configOf = (given?: object, options = {}) => {
    const side = given && { "tokenizer_config.json": Buffer.from(JSON.stringify(given)) };
    const { files } = tokenizerKind("bpe").exportFiles(tokenizerFromBytes({ mine: bytes, ...side }, options));
    expect(files.map(({ name }) => name)).toEqual(["tokenizer.json", "tokenizer_config.json"]);
    expect(files[0].bytes).toBe(bytes);
    return JSON.parse(Buffer.from(files[1].bytes).toString());
  };
  const own = { tokenizer_class: "GPT2Tokenizer", eos_token: "<end>" };
  expect(configOf()).toMatchObject({ tokenizer_class: "PreTrainedTokenizerFast", eos_token: "<|endoftext|>" });
  expect(configOf({ eos_token: "<end>" })).toMatchObject({
    tokenizer_class: "PreTrainedTokenizerFast",
    eos_token: "<end>",
  });
  expect(configOf(own)).toEqual(own);
  expect(configOf(own, { eosToken: "<|endoftext|>" })).toEqual({ ...own, eos_token: "<|endoftext|>" });
});
