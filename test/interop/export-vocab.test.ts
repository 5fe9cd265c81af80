// Exported vocabularies, opened with `AutoTokenizer.from_pretrained`.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import fc from "fast-check";
import { expect, test } from "vitest";
import { framed, type Tokenizer } from "../../encoders/core/tokenizer.js";
import { tokenizerFromBytes } from "../../encoders/from-bytes.js";
import { recognizeType, tokenizerKind } from "../../encoders/kinds.js";
import { SubwordTextEncoder } from "../../encoders/tfds/text.js";
import { trained } from "../encoders/trained.js";
import { scratch } from "../scratch.js";
import { anyText, sentences } from "../texts.js";
import { hubFolder } from "./hub.js";
import { python } from "./python.js";

const SPECIAL = ["<sep>", "<|im_start|>", "<sep>>", "SEP", "§"];
const UNITS = [
  ...[" ", " ", "  ", "\n", "\r\n", "\t", "\0", "\x1c", "\x85", "\u00a0", "\ufeff", "\ufffd", "\u0301", "👩‍👩‍👧"],
  ...[
    "_",
    "\\",
    "\\u",
    "\\10;",
    "\\233;",
    ";",
    "u",
    "7",
    "ka",
    "the",
    "日",
    ".",
    "'s",
    " n't",
    "##",
    "\u{f0000}",
    "\u{11f04}",
  ],
  ...["<pad>", "<EOS>", "<EOS>_", "<UNK>", "<|endoftext|>", "<b>", "a-b", ...SPECIAL],
];
const hostile = fc.string({ unit: fc.constantFrom(...UNITS), maxLength: 12, size: "max" });
const TEXTS = [
  "",
  ...UNITS,
  ...sentences(100, 5),
  ...fc.sample(hostile, 1500),
  ...fc.sample(anyText, 500),
  "ka".repeat(300),
];
/** It has every character of the texts, so that none is outside an alphabet. */
const CORPUS = [...sentences(2000), ...TEXTS, "$"];
const WIDE_ALPHABET = Array.from({ length: 12_000 }, (_, index) => String.fromCodePoint(0x20000 + 2 * index));

interface Case {
  type: string;
  tokenizer: Tokenizer;
  texts: string[];
  /** What we encode in place of a text, where the export states a limit. */
  asSeen?: (text: string) => string;
}

function training(type: string, settings = {}, texts = TEXTS, corpus = CORPUS): Case {
  return { type, tokenizer: trained(type, corpus, { approxVocabSize: 4000, ...settings }).tokenizer, texts };
}

async function tfds(reservedTokens: string[]): Promise<Case> {
  const { subwords } = await SubwordTextEncoder.buildFromCorpus(sentences(2000), {
    targetVocabSize: 900,
    reservedTokens,
  });
  const file = `### SubwordTextEncoder\n### Metadata: {}\n${subwords.map((subword) => `'${subword}'\n`).join("")}`;
  return { type: "tfds", tokenizer: tokenizerFromBytes(Buffer.from(file)), texts: TEXTS };
}

const CASES: Record<string, Case> = {
  subwords: training("subwords"),
  "subwords with special tokens": training("subwords", { specialTokens: SPECIAL }),
  "subwords that emit <EOS>": training(
    "subwords",
    { specialTokens: ["<EOS>"] },
    TEXTS.filter((text) => !text.includes("<pad>_")),
  ),
  "subwords with 12,000 scattered characters": training("subwords", {}, WIDE_ALPHABET.slice(-9), [
    "ka the $",
    ...WIDE_ALPHABET,
  ]),
  "subwords, outside the alphabet": {
    ...training("subwords", {}, ["ka\tthe\r\n_\\9;", "ka 😀 the", "\u{f0000}"], ["ka the $"]),
    asSeen: (text) => text.replace(/😀|\u{f0000}/u, "\ufffd"),
  },
  "BPE with special tokens": training("bpe", { approxVocabSize: 1000, specialTokens: SPECIAL.slice(0, -1) }),
  characters: { type: "character", tokenizer: tokenizerFromBytes({}, { type: "character" }), texts: TEXTS },
  words: training("tokens", { oovToken: "<UNK>" }),
  "words with special tokens": training("tokens", { oovToken: "<UNK>", specialTokens: SPECIAL }),
  "TFDS subwords": await tfds([]),
  "TFDS subwords with reserved tokens": await tfds(["<b>", "a-b", "<sep>", "<sep>>", " n't"]),
};

function idsOf({ tokenizer, texts, asSeen = (text) => text }: Case): number[][] {
  return texts.map((text) => tokenizer.encode(asSeen(text)));
}

test("AutoTokenizer gives our ids, decodes them as we do, and frames texts as shards do", async () => {
  const input = Object.values(CASES).map((own) => {
    const { files, limits } = tokenizerKind(own.type).exportFiles(own.tokenizer);
    expect(files, limits.join(" ")).not.toEqual([]);
    const folder = scratch(Object.fromEntries(files.map(({ name, bytes }) => [name, bytes])));
    return { folder, texts: own.texts, ids: idsOf(own) };
  });
  const answers = JSON.parse(await python("export_vocab.py", [], input));

  Object.entries(CASES).forEach(([name, { type, tokenizer, texts }], index) => {
    const { ids, decoded, ...facts } = answers[index];
    const differences = input[index].ids
      .map((ours, at) => ({ text: texts[at], ours: [ours, tokenizer.decode(ours)], theirs: [ids[at], decoded[at]] }))
      .filter(({ ours, theirs }) => !isDeepStrictEqual(ours, theirs));
    expect
      .soft(
        differences.slice(0, 3).map((difference) => JSON.stringify(difference)),
        name,
      )
      .toEqual([]);

    // Like GPT-2's, a BPE file adds no end token by itself.
    const framing = (count: "one" | "several") => ({ ...tokenizer.framing(count), ...(type === "bpe" && { end: [] }) });
    const [first, second] = ["ka", "the"].map((text) => tokenizer.encode(text));
    expect.soft(facts, name).toEqual({
      size: tokenizer.vocabSize,
      padId: tokenizer.padId ?? null,
      eosId: tokenizer.eosId ?? null,
      one: framed(framing("one"), [first]),
      pair: framed(framing("several"), [first, second]),
    });
  });
});

test("a published tokenizer's folder gives its ids, with its own settings or with those that we write", async () => {
  const texts = [...sentences(50), "Two  spaces, and\na line."];
  const [gpt2, bert, t5] = await Promise.all(
    ["openai-community/gpt2", "google-bert/bert-base-uncased", "google-t5/t5-small"].map(hubFolder),
  );
  const input = [];
  const expected = [];
  for (const [source, ...names] of [
    [gpt2, "tokenizer.json", "config.json"],
    [bert, "tokenizer.json"],
    [t5, "tokenizer.json", "tokenizer_config.json"],
    [t5, "spiece.model"],
    [t5, "spiece.model", "tokenizer_config.json"],
  ]) {
    const files = names.map((name) => ({ name, bytes: readFileSync(join(source, name)) }));
    const kind = tokenizerKind(recognizeType(files[0]));
    const tokenizer = kind.load(files, {}, () => {});
    const exported = kind.exportFiles(tokenizer).files.map(({ name, bytes }) => [name, bytes]);
    input.push({ folder: scratch(Object.fromEntries(exported)), texts, ids: [] });
    const { eosId, padId = null } = tokenizer;
    expected.push({ ids: texts.map((text) => tokenizer.encode(text)), eosId, padId });
  }
  expect(JSON.parse(await python("export_vocab.py", [], input))).toMatchObject(expected);
});
