import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { VocabularyError } from "../../../encoders/core/errors.js";
import { EncodingFailure } from "../../../encoders/core/tokenizer.js";
import { BYTE_CHARACTERS } from "../../../encoders/huggingface/byte-alphabet.js";
import { encodeAll, hostileTexts, packed } from "./texts.js";
import { added, byteLevel, load, numbered } from "./tiny.js";

const open = (json: unknown, options = {}) => load({ "tokenizer.json": json }, options).tokenizer;
const tokensOf = (json: object, text: string, options = {}) => {
  const tokenizer = open(json, options);
  return tokenizer.decodeList(tokenizer.encode(text));
};

const MERGES = ["a a", "Ġ a", "a b", "aa aa", "Ġ Ġ", "' s", "b '", "1 1", "Ċ Ċ", "! !", "Ġa b", "b Ġ", "! a", "a 1"];
const GPT2_PATTERN = /'s|'t|'re|'ve|'m|'ll|'d| ?\p{L}+| ?\p{N}+| ?[^\s\p{L}\p{N}]+|\s+(?!\S)|\s+/gu;

/** Byte-pair encoding by its definition. */
function slowTokens(text: string): string[] {
  return (text.match(GPT2_PATTERN) ?? []).flatMap((word) => {
    const symbols = Array.from(Buffer.from(word), (byte) => BYTE_CHARACTERS[byte]);
    for (;;) {
      const pairs = symbols.slice(1).map((right, at) => `${symbols[at]} ${right}`);
      const best = MERGES.find((merge) => pairs.includes(merge));
      if (!best) return symbols;
      symbols.splice(pairs.indexOf(best), 2, best.replace(" ", ""));
    }
  });
}

describe("byte-level BPE", () => {
  test("texts in a batch get the tokens that the definition gives, short or long, new or cached", () => {
    const tokenizer = open(byteLevel(MERGES));
    const fragment = fc.constantFrom(..."aab  \n'!1sé日\u00a0", "'s", "ab".repeat(30), "a".repeat(99));
    const text = fc.string({ unit: fragment, maxLength: 30, size: "max" });
    const property = fc.property(fc.array(text, { maxLength: 4 }), (texts) => {
      expect(encodeAll(tokenizer, texts).map((ids) => tokenizer.decodeList(ids))).toEqual(texts.map(slowTokens));
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test("any text comes back, and its spans add up to it", () => {
    const tokenizer = open(byteLevel(MERGES));
    for (const text of hostileTexts(150, 1)) {
      const ids = tokenizer.encode(text);
      expect(tokenizer.decode(ids)).toBe(text);
      expect(tokenizer.spans(ids).join("")).toBe(text);
    }
    expect(tokenizer.spans(tokenizer.encode("é!"))).toEqual(["", "é", "!"]);
  });

  test("a word of a megabyte is encoded", () => {
    const { ids } = open(byteLevel(MERGES)).encodeTexts(packed(["a".repeat(2 ** 20 + 1)]));
    expect([ids.length, ids[0], ids.at(-1)]).toEqual([2 ** 18 + 1, 259, 97]);
  });

  test.each([
    ["pieces of a few ids", 1_200_000, (number) => ` ${number}`],
    ["long pieces", 300_000, (number) => ` ${String(number).padStart(40, "0")}`],
  ])("the ids stay right when there are more distinct %s than the cache holds", (_, count, piece) => {
    // Each comes again a little later, and so is also read from the cache.
    const words = Array.from({ length: count }, (_, number) => `${piece(number)} the${piece(number >> 1)}`);
    const texts = packed([words.join("")]);
    const { ids } = open(byteLevel([])).encodeTexts(texts);
    expect(Buffer.from(ids).equals(texts.bytes)).toBe(true);
  });

  test("the ids stay right when the cache runs out of entries before it runs out of room for ids", () => {
    const character = (number) => String.fromCodePoint(0x4e00 + number);
    const word = (number) => ` ${character(number % 1100)}${character(Math.floor(number / 1100))}`;
    const vocab = Object.fromEntries(Array.from({ length: 1100 }, (_, number) => [character(number), number]));
    const model = { type: "BPE", vocab, merges: [] };
    const tokenizer = open({ model, pre_tokenizer: { type: "WhitespaceSplit" } });
    const numbers = Array.from({ length: 1100 ** 2 }, (_, number) => [number, number >> 1]).flat();
    const { ids } = tokenizer.encodeTexts(packed([numbers.map(word).join("")]));
    expect(ids.length).toBe(2 * numbers.length);
    expect(numbers.findIndex((number, at) => ids[2 * at] + 1100 * ids[2 * at + 1] !== number)).toBe(-1);
  });

  test("pieces get the ids that they have in a text", () => {
    const tokenizer = open(byteLevel(MERGES, { added_tokens: [added("<e>")] }));
    const { ids, starts } = tokenizer.encodePieces!({
      bytes: Buffer.from(" ab<e>  "),
      offsets: Int32Array.of(0, 3, 6, 8),
    });
    expect([[...ids], [...starts]]).toEqual([
      [266, 270, 260],
      [0, 1, 2, 3],
    ]);
  });

  test("an id outside the vocabulary is refused", () => {
    expect(() => open(byteLevel([])).decode([256])).toThrow(
      "256 is not an id of tokenizer.json, whose ids are 0 to 255",
    );
  });
});

describe("added tokens", () => {
  const json = byteLevel([], {
    added_tokens: [
      added("<e>"),
      added("<e>!", { special: false }),
      added("<l>", { lstrip: true }),
      added("<r>", { rstrip: true }),
      added("on", { single_word: true, special: false }),
    ],
  });

  test.each([
    ["a<e><e>!", ["a", "<e>", "<e>!"]],
    [" \n<l> <r>\t a", ["<l>", "Ġ", "<r>", "a"]],
    ["on one", ["on", "Ġ", "o", "n", "e"]],
  ])("%j", (text, tokens) => expect(tokensOf(json, text)).toEqual(tokens));

  test("spelled special tokens are counted for each batch", () => {
    const tokenizer = open(json);
    expect(tokenizer.encodeTexts(packed(["<e> on <e>!", "<l><e>"])).spelledSpecialTokens).toBe(3);
    expect(tokenizer.encodeTexts(packed(["on"])).spelledSpecialTokens).toBe(0);
  });

  test("special tokens can be plain text", () => {
    expect(tokensOf(json, "<e>on", { splitSpecialTokens: true })).toEqual(["<", "e", ">", "on"]);
  });
});

describe("other models", () => {
  const METASPACE = { type: "Metaspace", replacement: "▁" };
  const unigram = (vocab: unknown[], options = {}) => ({ model: { type: "Unigram", unk_id: 0, vocab, ...options } });

  test("Unigram takes the best sum, and joins unknown characters", () => {
    const vocab = Object.entries({ "<unk>": 0, "▁": -1, a: -2, b: -2, "▁a": -2.5, ab: -1 });
    const json = { ...unigram(vocab), pre_tokenizer: METASPACE, decoder: METASPACE };
    expect(tokensOf(json, "ab a日本b")).toEqual(["▁", "ab", "▁a", "<unk>", "b"]);
    const tokenizer = open(json);
    expect(tokenizer.spans(tokenizer.encode("ab a"))).toEqual(["", "ab", " a"]);
  });

  test("scores are rounded as the oracle's parser rounds them, which breaks a tie", () => {
    const vocab = Object.entries({ "<unk>": 0, a: -1, b: -8.403092384338379, ab: -9.403092384338379 });
    expect(tokensOf(unigram(vocab), "ab")).toEqual(["a", "b"]);
  });

  test("a text that needs a missing unknown token is named, every time", () => {
    const tokenizer = open({
      ...unigram(
        [
          ["▁", -1],
          ["a", -1],
        ],
        { unk_id: null },
      ),
      pre_tokenizer: METASPACE,
    });
    for (let attempt = 0; attempt < 2; attempt++) {
      const failure = expect.objectContaining({ constructor: EncodingFailure, index: 1 });
      expect(() => tokenizer.encodeTexts(packed(["a a", "a b"]))).toThrow(failure);
    }
  });

  test("WordPiece follows BERT's normalizer and pre-tokenizer", () => {
    const tokenizer = open({
      normalizer: { type: "BertNormalizer", clean_text: true, handle_chinese_chars: true, lowercase: true },
      pre_tokenizer: { type: "BertPreTokenizer" },
      decoder: { type: "WordPiece", prefix: "##", cleanup: true },
      model: {
        vocab: numbered(["[UNK]", "ca", "##fe", "##s", ",", "日"]),
        unk_token: "[UNK]",
        continuing_subword_prefix: "##",
        max_input_chars_per_word: 5,
      },
    });
    const ids = tokenizer.encode("CA\x01FÉs,\tcafex日ca cafess");
    expect(ids).toEqual([1, 2, 3, 4, 0, 5, 1, 0]);
    expect(tokenizer.decode(ids)).toBe("cafes, [UNK] 日 ca [UNK]");
  });

  test("BPE falls back on bytes, and merges across a space where a token does", () => {
    const vocab = numbered(["<unk>", "<0xC3>", "<0xA9>", "▁", "a", ">", "▁a", ">▁", "▁▁"]);
    const model = {
      vocab,
      merges: ["> ▁", ["▁", "▁"], "▁ a"],
      unk_token: "<unk>",
      byte_fallback: true,
      fuse_unk: true,
    };
    const json = { model, normalizer: { type: "Replace", pattern: { String: " " }, content: "▁" } };
    expect(tokensOf(json, "a aé> a  a日本").join(" ")).toBe("a ▁a <0xC3> <0xA9> >▁ a ▁▁ a <unk>");
  });

  test("a character that is newer than the oracle's tables is not normalized", () => {
    const tokenizer = open(byteLevel([], { normalizer: { type: "NFKC" } }));
    const normalized = (text: string) => tokenizer.decode(tokenizer.encode(text));
    expect(normalized("ﬁe\u0301 \u32ff")).toBe("fié \u32ff");
    const marks = `a${"\u0301\u0323\u0300".repeat(200)}`;
    expect(normalized(marks)).toBe(marks.normalize("NFKC"));
  });
});

describe("a damaged file", () => {
  const whole = JSON.stringify(byteLevel(MERGES, { added_tokens: [added("<e>")] }));

  test.each([
    [whole.slice(0, 900), "it is cut short, or is not valid JSON"],
    [whole.replace('"a a"', '"a zz"'), "its list of merges does not fit its vocabulary"],
    [whole.replace('"aa":256', '"aa":-1'), "its vocabulary cannot be read"],
    [
      whole.replace('"add_prefix_space":false', '"add_prefix_space":1'),
      '"add_prefix_space" in its pre_tokenizer is not',
    ],
    [whole.replace('"vocab"', '"words"'), "its model has no vocabulary"],
    [Buffer.from(whole, "latin1"), "it is not UTF-8 text"],
    ["", "it is cut short"],
  ])("%# gets a short error", (content, fault) => {
    expect(() => open(content)).toThrow(`tokenizer.json is damaged: ${fault}`);
  });

  test("a vocab.json is told apart", () => {
    expect(() => load({ "vocab.json": { a: 0, model: 1 } })).toThrow('vocab.json is JSON, but has no "model"');
  });

  test("a file with any one byte changed loads or gets our error", () => {
    const bytes = Buffer.from(JSON.stringify({ model: { vocab: { a: 0, "\n": 1, "\na": 2 }, merges: [["\n", "a"]] } }));
    for (let at = 1; at < bytes.length; at++) {
      for (const byte of Buffer.from('"\\')) {
        let outcome: unknown;
        try {
          outcome = open(bytes.with(at, byte)).encode("\na");
        } catch (error) {
          outcome = error;
        }
        if (!(outcome instanceof VocabularyError)) expect(outcome).toEqual([2]);
      }
    }
  });
});
