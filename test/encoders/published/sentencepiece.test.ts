import { expect, test } from "vitest";
import { seededRandom } from "../../texts.js";
import { load, sentencePiece } from "./tiny.js";

const USER_DEFINED = 4;
const UNUSED = 5;
const BYTE = 6;
const BPE = 2;

const open = (bytes: Uint8Array) => load({ "x.model": bytes }).tokenizer;

function tokensOf(bytes: Uint8Array, text: string): string {
  const tokenizer = open(bytes);
  return tokenizer.decodeList(tokenizer.encode(text)).join(" ");
}

const SCORES = { "▁": -2.3, a: -7.7, aa: -9.1, b: -5.2, c: -6.1, bc: -11.301, "▁b": -7.4 };

/** The search over a whole text in 32-bit floats, with no cache. */
function slowTokens(text: string): string[] {
  const marked = `▁${text.replaceAll(" ", "▁")}`;
  const scores = new Map(Object.entries(SCORES));
  const best = [{ score: 0, token: "" }];
  for (let from = 0; from < marked.length; from++) {
    const origin = best[from].score;
    if (origin < -100_000) for (const path of best.slice(from)) path.score = Math.fround(path.score - origin);
    for (const token of new Set([marked[from], marked.slice(from, from + 2)])) {
      if (!scores.has(token) && token.length > 1) continue;
      const step = scores.has(token) ? Math.fround(scores.get(token)!) : Math.fround(Math.fround(SCORES.bc) - 10);
      const score = Math.fround(best[from].score + step);
      if (score > (best[from + token.length]?.score ?? -Infinity)) best[from + token.length] = { score, token };
    }
  }
  const tokens: string[] = [];
  for (let end = marked.length; end > 0; end -= best[end].token.length) tokens.push(best[end].token);
  return tokens.reverse().map((token) => (scores.has(token) ? token : "<unk>"));
}

test("a word's spelling follows the rounding of the score of all the text before it", () => {
  const random = seededRandom(1);
  const words = ["aaa", "abc", "b", "b", "b", "b", "b", "b", "c", "c", "c?b"];
  const text = Array.from({ length: 30_000 }, () => words[random(words.length)]).join(" ");
  const expected = slowTokens(text).join(" ");
  for (const spelling of ["▁ a aa ", "▁ aa a ", "▁ a bc ", "▁ a b c "]) expect(expected.includes(spelling)).toBe(true);
  expect(tokensOf(sentencePiece(Object.entries(SCORES)), text) === expected).toBe(true);
});

test("spaces follow the model's rules", () => {
  const tokens = Object.entries({ "▁": -1, a: -1 });
  expect(tokensOf(sentencePiece(tokens), "  a  a ")).toBe("▁ a ▁ a");
  expect(tokensOf(sentencePiece(tokens), "a▁ a▁")).toBe("▁ a ▁ ▁ a");
  expect(tokensOf(sentencePiece(tokens, {}, { removeExtra: false }), "a  a ")).toBe("▁ a ▁ ▁ a ▁");
  expect(tokensOf(sentencePiece(tokens, {}, { dummyPrefix: false }), " a a")).toBe("a ▁ a");
});

test("a control token in a text is plain text, and decodes to nothing", () => {
  const tokenizer = open(sentencePiece(Object.entries({ "▁": -1, s: -1 })));
  expect(tokenizer.encode("</s>")).toEqual([3, 0, 4, 0]);
  expect(tokenizer.decode([1, 3, 4, 0, 2])).toBe("s ⁇ ");
  expect([tokenizer.eosId, tokenizer.unknownId, tokenizer.padId]).toEqual([2, 0, undefined]);
});

test("BPE merges by score, keeps user-defined tokens whole, and falls back on bytes", () => {
  const bytes = Array.from({ length: 256 }, (_, byte): [string, number, number] => {
    return [`<0x${byte.toString(16).toUpperCase().padStart(2, "0")}>`, 0, BYTE];
  });
  const ordinary = Object.entries({ "▁": -9, a: -9, b: -9, ab: -2, "▁a": -3, ba: -1, "▁bb": 0 });
  const model = sentencePiece([...bytes, ...ordinary, ["bb", 0, USER_DEFINED]], { type: BPE, byteFallback: true });
  expect(tokensOf(model, "aba ab bbé")).toBe("▁a ba ▁ ab ▁ bb <0xC3> <0xA9>");
  const tokenizer = open(model);
  expect(tokenizer.spans(tokenizer.encode("a 日"))).toEqual(["a", " ", "", "", "日"]);
});

test("a model that is cut short is refused", () => {
  const model = sentencePiece(Object.entries(SCORES), { type: 1 }, { dummyPrefix: true });
  for (let length = 12; length < model.length; length += length < 100 ? 7 : 1) {
    expect(() => open(model.subarray(0, length))).toThrow("x.model is damaged: it is cut short");
  }
});

test.each([
  [sentencePiece([["<s>", -1]]), "is damaged: it lists a token twice"],
  [sentencePiece([["a", NaN]]), "is damaged: a token's score is not a number"],
  [sentencePiece([], { byteFallback: true }), "is damaged: it falls back on bytes, but lacks a token for some"],
  [sentencePiece([], {}, { map: Buffer.from("not a map") }), "is damaged: its character map cannot be read"],
  [sentencePiece([], { type: 3 }), "is a model of the type word, and only unigram and bpe are supported"],
  [sentencePiece([["ab", -1, UNUSED]], { type: BPE }), "is a BPE model with tokens that are marked as unused"],
])("faulty model %# is refused", (model, message) => {
  expect(() => open(model)).toThrow(`x.model ${message}`);
});
