// Published tokenizers give their makers' ids.
import { join } from "node:path";
import { expect, test } from "vitest";
import { framed } from "../../encoders/core/tokenizer.js";
import { hostileTexts } from "../encoders/published/texts.js";
import { hubFolder } from "./hub.js";
import { expectOraclesIds, open, realTexts } from "./published.js";
import { python } from "./python.js";

const GPT2 = "openai-community/gpt2";
const T5 = "google-t5/t5-small";
const BERT = "google-bert/bert-base-uncased";
const XLM_ROBERTA = "FacebookAI/xlm-roberta-base";
const MODELS = [GPT2, T5, BERT, XLM_ROBERTA, "FacebookAI/roberta-base", "HuggingFaceTB/SmolLM2-135M-Instruct"];

const folders = new Map<string, string>();
for (const name of MODELS) folders.set(name, await hubFolder(name));
const fileOf = (name: string, file = "tokenizer.json") => join(folders.get(name)!, file);

const TEXTS = [...hostileTexts(3000, 1), ...realTexts(40)];

test.each(MODELS)("%s encodes and decodes as tokenizers does", async (name) => {
  await expectOraclesIds(fileOf(name), TEXTS);
});

test.each([GPT2, T5])("%s splits special tokens as tokenizers does", async (name) => {
  await expectOraclesIds(fileOf(name), hostileTexts(500, 2), { splitSpecialTokens: true });
});

test("a text is framed as transformers frames it, and then has the end token", async () => {
  const expected = JSON.parse(await python("published_framing.py", [...folders.values()]));
  const actual = MODELS.map((name) => {
    const { tokenizer, warnings } = open(fileOf(name));
    expect(warnings).toEqual([]);
    const texts = [tokenizer.encode("One text."), tokenizer.encode("Another")];
    const one = framed(tokenizer.framing("one"), texts.slice(0, 1));
    return { one, pair: framed(tokenizer.framing("several"), texts), padId: tokenizer.padId ?? null };
  });
  expect(actual).toEqual(expected);
});

test.each([
  [T5, "spiece.model"],
  [XLM_ROBERTA, "sentencepiece.bpe.model"],
])("%s's %s encodes and decodes as sentencepiece does", async (name, file) => {
  // In a long text, the running score grows until its rounding decides between spellings, and then starts again.
  const long = [
    TEXTS.join(" "),
    TEXTS.join(" ").replace(/[^a-z .]/g, ""),
    "the movie was good ".repeat(9000) + "!!!!!",
  ];
  await expectOraclesIds(fileOf(name, file), [...TEXTS, ...long]);
});

test.each([
  [GPT2, "tokenizer.json"],
  [T5, "tokenizer.json"],
  [BERT, "tokenizer.json"],
  [T5, "spiece.model"],
])("%s's %s takes huge words", async (name, file) => {
  const size = 2 ** 18;
  const letters = hostileTexts(8000, 6).join("").replace(/\P{L}/gu, "");
  const words = [
    "a".repeat(4 * size),
    letters,
    " ".repeat(size),
    "\n ".repeat(size / 2),
    "\u0301\u0323".repeat(size / 4),
  ];
  await expectOraclesIds(fileOf(name, file), words);
});
