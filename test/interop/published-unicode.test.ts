// Every code point is classed and normalized as the oracle does it, whichever version of Unicode this Node has.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { expect, test } from "vitest";
import { BYTE_CHARACTERS } from "../../encoders/huggingface/byte-alphabet.js";
import { encodeAll } from "../encoders/published/texts.js";
import { added, byteLevel, load } from "../encoders/published/tiny.js";
import { hubFolder } from "./hub.js";
import { python } from "./python.js";

const BLOCK = 1024;
const ALL_BLOCKS = Array.from({ length: 0x110000 / BLOCK }, (_, index) => index * BLOCK);
/** Unicode has put nothing in the planes 4 to 13, and only private characters in the last two. */
const isInUse = (start: number) => start < 0x34000 || start === 0xe0000 || start % 0x10000 === 0x10000 - BLOCK;
const BLOCKS = ALL_BLOCKS.filter((start) => start < 0xd800 || start > 0xdfff).filter(
  (start) => process.env.T2T_ALL_PLANES || isInUse(start),
);

const BYTES = { type: "ByteLevel", add_prefix_space: false, trim_offsets: true, use_regex: false };
/** These neighbours merge with any byte after them, so the ids show whether a cut lies between. */
const MERGES = [..."aA1!"].flatMap((left) => BYTE_CHARACTERS.map((right) => `${left} ${right}`));

const normalizing = (normalizer: object) => byteLevel([], { normalizer, pre_tokenizer: BYTES });
const cutting = (first: object) =>
  byteLevel(MERGES, { pre_tokenizer: { type: "Sequence", pretokenizers: [first, BYTES] } });
const splitting = (Regex: string) =>
  cutting({ type: "Split", pattern: { Regex }, behavior: "Isolated", invert: false });

const O200K = String.raw`[^\r\n\p{L}\p{N}]?[\p{Lu}\p{Lt}\p{Lm}\p{Lo}\p{M}]*[\p{Ll}\p{Lm}\p{Lo}\p{M}]+(?i:'s|'t|'re|'ve|'m|'ll|'d)?|[^\r\n\p{L}\p{N}]?[\p{Lu}\p{Lt}\p{Lm}\p{Lo}\p{M}]+[\p{Ll}\p{Lm}\p{Lo}\p{M}]*(?i:'s|'t|'re|'ve|'m|'ll|'d)?|\p{N}{1,3}| ?[^\s\p{L}\p{N}]+[\r\n/]*|\s*[\r\n]+|\s+(?!\S)|\s+`;
const t5 = JSON.parse(readFileSync(join(await hubFolder("google-t5/t5-small"), "tokenizer.json"), "utf8"));
const BERT = { type: "BertNormalizer", clean_text: true, handle_chinese_chars: true, lowercase: true };

/** In a context, X stands for the code point. */
const CASES: [name: string, tokenizer: object, context: string][] = [
  ["GPT-2's pattern", byteLevel(MERGES), "aX1X!X"],
  ["o200k's pattern", splitting(O200K), "aXAXAa'X"],
  ["Digits", cutting({ type: "Digits", individual_digits: true }), "aX"],
  ["BertPreTokenizer", cutting({ type: "BertPreTokenizer" }), "aX"],
  ["Whitespace", cutting({ type: "Whitespace" }), "aX"],
  ["single_word", byteLevel([], { pre_tokenizer: BYTES, added_tokens: [added("ab", { single_word: true })] }), " abX"],
  ["BertNormalizer", normalizing(BERT), "aX"],
  ["Lowercase", normalizing({ type: "Lowercase" }), "X"],
  ["StripAccents", normalizing({ type: "StripAccents" }), "X"],
  ["NFC", normalizing({ type: "NFC" }), "X aX\u0323 "],
  ["NFD", normalizing({ type: "NFD" }), "X \u0301X "],
  ["NFKC", normalizing({ type: "NFKC" }), "X "],
  ["NFKD", normalizing({ type: "NFKD" }), "X "],
  ["T5's character map", normalizing(t5.normalizer), "ªX Xª\u0301"],
];

const requests = CASES.map(([, tokenizer, context]) => ({ json: JSON.stringify(tokenizer), context, blocks: BLOCKS }));
const checksums: number[][] = JSON.parse(await python("published_code_points.py", [], requests));

test.each(CASES.map(([name], index) => ({ name, index })))(
  "$name treats each code point as the oracle does",
  ({ index }) => {
    const { json, context } = requests[index];
    const { tokenizer, warnings } = load({ "tokenizer.json": json });
    expect(warnings).toEqual([]);
    const around = context.split("X");
    const wrongBlocks = BLOCKS.filter((start, block) => {
      const text = Array.from({ length: BLOCK }, (_, offset) => around.join(String.fromCodePoint(start + offset))).join(
        "",
      );
      return crc32(new Uint8Array(Int32Array.from(encodeAll(tokenizer, [text])[0]).buffer)) !== checksums[index][block];
    });
    expect(wrongBlocks.map((start) => start.toString(16))).toEqual([]);
  },
);
