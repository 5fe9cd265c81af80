// A small vocabulary of every kind, as `tokenizerFromBytes` takes it.
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import type { FromBytesOptions } from "../../encoders/from-bytes.js";
import { SubwordTextEncoder } from "../../encoders/t2t/subword/subword-text-encoder.js";
import * as tfds from "../../encoders/tfds/text.js";
import { scratch } from "../scratch.js";
import { sentences } from "../texts.js";
import { trained } from "./trained.js";

export interface Vocabulary {
  name: string;
  files: Record<string, Uint8Array>;
  options?: FromBytesOptions;
}

function saved(save: (path: string) => void): Record<string, Uint8Array> {
  const folder = scratch();
  save(join(folder, "v"));
  return Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]));
}

export async function ownVocabularies(): Promise<Vocabulary[]> {
  const corpus = sentences(300);
  const specialTokens = ["<sep>", "<EOS>"];
  const subwords = await SubwordTextEncoder.buildFromText(corpus, { minCount: 5 });
  const tfdsSubwords = await tfds.SubwordTextEncoder.buildFromCorpus(corpus, { targetVocabSize: 400 });
  const bpe = trained("bpe", corpus, { specialTokens }).tokenizer.files[0].bytes;
  const tokenizer = new tfds.Tokenizer({ alphanumOnly: false });
  const tfdsTokens = new tfds.TokenTextEncoder(["ka", "the"], { oovBuckets: 7, tokenizer });
  const tfdsBytes = new tfds.ByteTextEncoder({ additionalTokens: ["<EOS>"] });
  return [
    { name: "characters", files: {}, options: { type: "character" } },
    { name: "subwords", files: saved((path) => subwords.save(path)) },
    {
      name: "subwords with special tokens",
      files: { v: trained("subwords", corpus, { specialTokens }).tokenizer.files[0].bytes },
      options: { specialTokens },
    },
    { name: "bpe", files: { v: bpe } },
    {
      name: "tokenizer.json",
      files: { "tokenizer.json": Buffer.from(JSON.stringify(JSON.parse(Buffer.from(bpe).toString()))) },
    },
    { name: "words", files: { v: Buffer.from("<pad>\n<EOS>\n<UNK>\nka\n日\n") } },
    { name: "TFDS subwords", files: saved((path) => tfdsSubwords.saveToFile(path)) },
    { name: "TFDS tokens", files: saved((path) => tfdsTokens.saveToFile(path)) },
    { name: "TFDS bytes", files: saved((path) => tfdsBytes.saveToFile(path)) },
  ];
}
