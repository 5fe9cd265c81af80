// A tokenizer.json that the engine does not cover goes to the npm package `tokenizers`.
import { expect, test } from "vitest";
import { EncodingFailure } from "../../../encoders/core/tokenizer.js";
import { encodeAll, packed } from "./texts.js";
import { added, byteLevel, load, numbered } from "./tiny.js";

const words = (unknown: string) => ({
  pre_tokenizer: { type: "WhitespaceSplit" },
  added_tokens: [added("<e>"), added("++", { special: false })],
  truncation: { max_length: 1, strategy: "LongestFirst", stride: 0, direction: "Right" },
  model: { type: "WordLevel", vocab: numbered(["?", "a", "b"]), unk_token: unknown },
});

test("it encodes and decodes through the package, with a notice", () => {
  const { tokenizer, warnings } = load({ "tokenizer.json": words("?") }, { eosToken: "<e>" });
  expect(warnings).toEqual([expect.stringMatching(/has a model of the type 'WordLevel'.*much slower/)]);
  expect(encodeAll(tokenizer, ["a b c", "", "b<e>++"])).toEqual([[1, 2, 0], [], [2, 3, 4]]);
  expect(tokenizer.encodeTexts(packed(["c <e>"])).spelledSpecialTokens).toBe(1);
  expect(tokenizer.decode([1, 2, 3], { stripExtraneous: true })).toBe("a b");
  expect([tokenizer.vocabSize, tokenizer.unknownId, tokenizer.framing("one").end]).toEqual([5, 0, [3]]);
});

test("with special tokens split, the other added tokens keep their ids", () => {
  const { tokenizer } = load({ "tokenizer.json": words("?") }, { splitSpecialTokens: true });
  expect(tokenizer.encode("<e> ++")).toEqual([0, 4]);
});

test("a text that the package cannot encode is named", () => {
  const { tokenizer } = load({ "tokenizer.json": words("absent") });
  const failure = expect.objectContaining({ constructor: EncodingFailure, index: 2 });
  expect(() => tokenizer.encodeTexts(packed(["a", "b", "c"]))).toThrow(failure);
});

test("an option that the engine has never heard of is not passed over", () => {
  const { warnings } = load({ "tokenizer.json": byteLevel([], { normalizer: { type: "NFC", strict: true } }) });
  expect(warnings).toEqual([expect.stringContaining("the option 'strict' of its normalizer")]);
});

test("a file that the package cannot read either gets a short error", () => {
  const json = byteLevel([], { normalizer: { type: "Shout" } });
  expect(() => load({ "tokenizer.json": json })).toThrow(/^tokenizer.json is damaged: its makers' library .{0,220}$/);
});
