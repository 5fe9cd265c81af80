import fc from "fast-check";
import { expect, test } from "vitest";
import { TokenTable } from "../../encoders/core/token-table.js";
import { tokenizerFromBytes } from "../../encoders/from-bytes.js";
import { tokenizerKind } from "../../encoders/kinds.js";
import { anyText, sentences } from "../texts.js";
import { trained, utf8Texts } from "./trained.js";

const specialTokens = ["<sep>", "<sep>>", "<|im_start|>", "SEP", "⁂", "<EOS>"];
const unit = fc.oneof(fc.constantFrom(...specialTokens, " ", "<", "<se", "p>", "ka", "$"), anyText);
const text = fc.string({ unit, maxLength: 8 });
const corpus = sentences(300).map((sentence) => `<|im_start|>${sentence} <sep> $`);
const TYPES = ["subwords", "tokens", "bpe"];

function withSpecialTokens(type: string) {
  const options = { specialTokens, oovToken: type === "tokens" ? "<UNK>" : undefined };
  return { options, ...trained(type, corpus, options) };
}

test.each(TYPES)("%s: a special token is one id, the longest wins, and the file gives the same", (type) => {
  const { tokenizer, options } = withSpecialTokens(type);
  const ids = specialTokens.map((token) => tokenizer.encode(token));
  expect(ids.map((own) => own.length)).toEqual(specialTokens.map(() => 1));
  expect(new Set(ids.flat()).size).toBe(specialTokens.length);
  const expected = [...tokenizer.encode("ka"), ...ids[1], ...ids[4], ...tokenizer.encode(" the")];
  expect(tokenizer.encode("ka<sep>>⁂ the")).toEqual(expected);
  expect(tokenizerFromBytes(tokenizer.files[0].bytes, options).encode("ka<sep>>⁂ the")).toEqual(expected);
});

test.each(TYPES)("%s: a text's pieces give the ids of the text, however many batches the table has", (type) => {
  const { tokenizer, options } = withSpecialTokens(type);
  const table = new TokenTable();
  const check = (batches: string[][]) => {
    table.clear();
    for (const batch of batches) tokenizerKind(type).training.split(utf8Texts(batch), table, options);
    const { ids, starts } = tokenizer.encodePieces(table.result());
    const idsOfPieces = Array.from(table.numbers(), (piece) => [...ids.subarray(starts[piece], starts[piece + 1])]);
    const textStarts = table.textStarts.view();
    const texts = batches.flat();
    expect(texts.map((_, at) => idsOfPieces.slice(textStarts[at], textStarts[at + 1]).flat())).toEqual(
      texts.map((own) => tokenizer.encode(own)),
    );
  };
  fc.assert(fc.property(fc.array(fc.array(text, { maxLength: 5 }), { maxLength: 3 }), check), { numRuns: 100 });
  check([["<se", "p>", "<sep>", ">"], corpus]);
});

test.each(["subwords", "bpe"])("%s: every text comes back, and the spans spell it", (type) => {
  const { tokenizer } = withSpecialTokens(type);
  const check = (own: string) => {
    const ids = tokenizer.encode(own);
    expect(tokenizer.decode(ids)).toBe(own);
    expect(tokenizer.spans(ids).join("")).toBe(own);
  };
  fc.assert(fc.property(text, check), { numRuns: 200 });
  expect(tokenizer.encode("<EOS>")).toEqual([type === "bpe" ? 6 : 1]);
  expect(tokenizer.encode("im_start").length).toBeGreaterThan(5);
});

test("special tokens that cannot work are refused", () => {
  const { bytes } = trained("subwords", corpus).tokenizer.files[0];
  const load = (tokens: string[]) => () => tokenizerFromBytes(bytes, { specialTokens: tokens });
  expect(load(["<new>"])).toThrow('has no entry for the special token "<new>"');
  expect(load([""])).toThrow("cannot be a special token");
  expect(load(["10;"])).toThrow("escaped text could spell it");
  expect(load("<sep>" as never)).toThrow("must be a list of strings");
  const tfds = { name: "v", bytes: Buffer.from("### ByteTextEncoder\n### Metadata: {}\n") };
  for (const type of ["character", "tfds", "huggingface", "sentencepiece"]) {
    expect(() => tokenizerKind(type).load([tfds], { specialTokens }, () => {})).toThrow("takes no special tokens");
  }
});

test("training tells of reserved tokens that the text has and that are never emitted", () => {
  const additionalReservedTokens = ["<sep>", "<absent>", "ka"];
  expect(trained("subwords", corpus, { additionalReservedTokens }).notices.join()).toMatch(
    /have "<sep>" of additionalReservedTokens.*--special_tokens/,
  );
  const { notices, tokenizer } = trained("subwords", corpus, { additionalReservedTokens, specialTokens: ["<sep>"] });
  expect(notices.join()).not.toContain("additionalReservedTokens");
  expect(tokenizer.encode("<sep>")).toEqual([2]);
});
