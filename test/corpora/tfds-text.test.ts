// The digests are of what TensorFlow Datasets 4.9.10 gave on Python 3.11 for the same texts and settings.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { beforeAll, expect, test } from "vitest";
import { SubwordTextEncoder, TokenTextEncoder, Tokenizer, type TextEncoder } from "../../encoders/tfds/index.js";
import { iterArchive } from "../../src/download/archives/archive.js";
import { scratch } from "../scratch.js";
import { corpus } from "./corpora.js";

const digest = (content: string | Buffer) => createHash("sha256").update(content).digest("hex").slice(0, 16);
const digestOfIds = (encoder: TextEncoder, texts: string[]) =>
  digest(JSON.stringify(texts.map((text) => encoder.encode(text))));
const captions = (name: string) => String(gunzipSync(readFileSync(corpus("multi30k", `${name}.gz`)))).split("\n");

const reviews: string[] = [];
beforeAll(async () => {
  for await (const [name, entry] of iterArchive(corpus("imdb", "aclImdb_labelled.tar.gz"))) {
    if (/\/(pos|neg)\/[^/]+\.txt$/.test(name) && reviews.push(await entry.text()) === 3000) break;
  }
});

test("IMDB's published subwords8k gives TFDS's ids, and is saved as it was", () => {
  const path = corpus("imdb", "subwords8k", "1.0.0", "text.text.subwords");
  const encoder = SubwordTextEncoder.loadFromFile(path);
  expect(encoder.vocabSize).toBe(8185);
  expect(encoder.encode("Hello TensorFlow.")).toEqual([4025, 222, 6307, 2327, 4043, 2120, 7975]);
  expect(digestOfIds(encoder, reviews)).toBe("afcba34b3384237c");
  const copy = join(scratch(), "copy.subwords");
  encoder.saveToFile(copy);
  expect(readFileSync(copy, "utf8")).toBe(readFileSync(path, "utf8"));
});

test("a word list with hash buckets gives TFDS's ids for IMDB reviews", () => {
  const words = new Tokenizer().tokenize(reviews.slice(0, 20).join(" "));
  const encoder = new TokenTextEncoder(words, { lowercase: true, oovBuckets: 50 });
  expect(digestOfIds(encoder, reviews)).toBe("258382cae41f2ca8");
});

test.each([
  {
    name: "German captions",
    read: () => captions("train.de"),
    options: { targetVocabSize: 8192 },
    expected: { size: 8155, file: "3a52142f9f74284c", ids: "830357d3b9d1fb2c" },
  },
  {
    name: "English captions",
    read: () => captions("train.en"),
    options: { targetVocabSize: 2000, maxSubwordLength: 6, maxCorpusChars: 500_000 },
    expected: { size: 1979, file: "cd30cc3d47198647", ids: "fcc9aa27b8c0cdd1" },
  },
  {
    name: "IMDB reviews",
    read: () => reviews,
    options: { targetVocabSize: 4096, reservedTokens: ["<br />"] },
    expected: { size: 4109, file: "beba85e8c1a579a2", ids: "2f50c0b713d55765" },
  },
])("a vocabulary of $name has TFDS's file and ids, and loses no text", async ({ read, options, expected }) => {
  const texts = read();
  const encoder = await SubwordTextEncoder.buildFromCorpus(texts, options);
  const path = join(scratch(), "vocab.subwords");
  encoder.saveToFile(path);
  const [file, ids] = [digest(readFileSync(path)), digestOfIds(encoder, texts)];
  expect({ size: encoder.vocabSize, file, ids }).toEqual(expected);
  expect(texts.filter((text) => encoder.decode(encoder.encode(text)) !== text)).toEqual([]);
});
