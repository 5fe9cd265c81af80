import { expect, test } from "vitest";
import { TokenTable } from "../../../encoders/core/token-table.js";
import { decodeUtf8 } from "../../../encoders/core/utf8.js";
import { splitLikeGpt2 } from "../../../encoders/huggingface/gpt2-splitter.js";
import { packed } from "./texts.js";

test("texts are cut by GPT-2's pattern, with special tokens whole, over several calls", () => {
  const table = new TokenTable();
  splitLikeGpt2(packed(["It's  42 größer!<|end|> ok", ""]), table, ["<|end|>"]);
  splitLikeGpt2(packed([""]), table, ["<|end|>"]);
  splitLikeGpt2(packed([" ok\n\nno "]), table, ["<|end|>"]);
  const { bytes, offsets, counts } = table.result();
  const pieces = Array.from(table.numbers(), (number) => decodeUtf8(bytes, offsets[number], offsets[number + 1]));
  expect(pieces).toEqual(["It", "'s", " ", " 42", " größer", "!", "<|end|>", " ok", " ok", "\n", "\n", "no", " "]);
  expect(Array.from(table.textStarts.view())).toEqual([0, 8, 8, 8, 13]);
  expect(counts[pieces.indexOf(" ok")]).toBe(2);
});
