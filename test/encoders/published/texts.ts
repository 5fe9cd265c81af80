import type { Tokenizer, Utf8Texts } from "../../../encoders/core/tokenizer.js";
import { seededRandom } from "../../texts.js";

const WORDS = "the a of and to in it is was that movie good very HELLO World CamelCase iPhone x aaa www".split(" ");
const FOREIGN = "größer été naïve İstanbul ΟΔΟΣ привет с мир 日本語 中文 한국어 ไทย हिन्दी क्षि مرحبا שלום ǅ ʰ 𝒳".split(
  " ",
);
const SPACES = [..." \t\n\r\v\f\x85\xa0\u1680\u2003\u2028\u202f\u3000\u200b\ufeff▁", "  ", "    ", "\r\n", "\n\n"];
const SYMBOLS = [..."'\".,!?-_/<>=()#$%&*’“—…¨™©½²ﬁ①。，", "...", "!!!!", "##", "://"];
const CONTRACTIONS = ["'s", "'S", "'t", "'re", "'VE", "'m", "'ll", "'Ll", "'d", "'ſ", "n't", "''s"];
const NUMBERS = ["0", "7", "42", "000", "1999", "1234567", "٣", "Ⅷ", "３"];
const MARKS = [
  ..."\u0301\u0308\u0323\u0327\u0338\u0345\u093c\u094d\u3099\uff9e\ufe0f\u200d\u0600\u1100\u1161\u11a8\u0958",
];
const OTHERS = [..."\0\x01\x1c\x7f\xad\ufffd\uffff\ue000😀👍🏽🇩🇪\u{10ffff}\u{1e94a}\u{11938}", "👨‍👩‍👧"];
const SPECIALS = [
  "<|endoftext|>",
  "<s>",
  "</s>",
  "<unk>",
  "<mask>",
  "[MASK]",
  "[SEP]",
  "<extra_id_1>",
  "<0x41>",
  "<sep>",
];
const POOLS = [
  WORDS,
  WORDS,
  WORDS,
  [" "],
  [" "],
  [" "],
  FOREIGN,
  SPACES,
  SYMBOLS,
  CONTRACTIONS,
  NUMBERS,
  MARKS,
  OTHERS,
];

/** Texts made of what tokenizers get wrong. Each draws on a few kinds of fragment, so that rare neighbours do meet. */
export function hostileTexts(count: number, seed: number, extra: string[] = []): string[] {
  const random = seededRandom(seed);
  const pick = <Item>(items: Item[]) => items[random(items.length)];
  const pools = [...POOLS, [...SPECIALS, ...extra]];
  return Array.from({ length: count }, () => {
    const chosen = Array.from({ length: 2 + random(6) }, () => pick(pools));
    const fragments = Array.from({ length: random(random(10) === 0 ? 300 : 16) }, () => {
      if (random(60) === 0) return String.fromCodePoint(random(0x20000)).toWellFormed();
      return pick(pick(chosen)).repeat(random(12) === 0 ? 1 + random(9) : 1);
    });
    return fragments.join("");
  });
}

/** The texts end to end, so that each has its neighbours' bytes on both sides. */
export function packed(texts: readonly string[]): Utf8Texts {
  const bounds = new Int32Array(2 * texts.length);
  let end = 0;
  texts.forEach((text, index) => {
    bounds[2 * index] = end;
    end += Buffer.byteLength(text);
    bounds[2 * index + 1] = end;
  });
  return { bytes: Buffer.from(texts.join("")), bounds };
}

export function encodeAll(tokenizer: Tokenizer, texts: readonly string[]): number[][] {
  const { ids, starts } = tokenizer.encodeTexts(packed(texts));
  return texts.map((_, index) => Array.from(ids.subarray(starts[index], starts[index + 1])));
}
