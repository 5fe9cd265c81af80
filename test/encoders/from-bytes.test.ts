// "t2t-ts/encoders". test/interop/browser.test.ts runs it in Chromium.
import { readFileSync, readdirSync } from "node:fs";
import { runInNewContext } from "node:vm";
import fc from "fast-check";
import { expect, test } from "vitest";
import { tokenizerFromBytes } from "../../encoders/from-bytes.js";
import { anyText, sentences } from "../texts.js";
import { ownVocabularies } from "./vocabularies.js";

const bundle = readFileSync(new URL("../../dist/src/entry/encoders.browser.js", import.meta.url), "utf8");

/** The bundle's function, in a context that has a browser's globals and none of Node's. */
function inBareContext(): typeof tokenizerFromBytes {
  const script = bundle.replace(/^export \{.*\};$/m, "tokenizerFromBytes;");
  return runInNewContext(script, { TextEncoder, TextDecoder, atob, Uint8Array, ArrayBuffer });
}

test("the bundle for browsers imports nothing, and uses nothing of Node's", () => {
  const withoutComments = (code: string) => code.replace(/\/\*[^]*?\*\/|^\s*\/\/.*/gm, "");
  expect(withoutComments(bundle).match(/^import .*|\bimport\(.*|"node:.*/gm)).toBeNull();
  // The sources are searched in place of the bundle, where protobufjs looks for a `Buffer` and does without one.
  const folder = new URL("../../encoders/", import.meta.url);
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" });
  const shared = names.filter((name) => name.endsWith(".ts") && !/node\.ts$|-thread\.ts$/.test(name));
  const usesNode = (name: string) =>
    /\bBuffer\b|\bprocess\./.test(withoutComments(readFileSync(new URL(name, folder), "utf8")));
  expect(shared.filter(usesNode)).toEqual([]);
});

test("the bundle for browsers gives Node's ids and text with every kind", async () => {
  const fromBytes = inBareContext();
  const texts = [...sentences(20, 2), ...fc.sample(anyText, 100), "\ufeffka \ud800 \\&undsc_"];
  for (const { name, files, options } of await ownVocabularies()) {
    const [ours, theirs] = [tokenizerFromBytes, fromBytes].map((load) => {
      const tokenizer = load(files, options);
      return JSON.stringify(texts.map((text) => tokenizer.encode(text)).map((ids) => [ids, tokenizer.decode(ids)]));
    });
    expect(theirs, name).toBe(ours);
  }
});

test("a file may be a bare ArrayBuffer, and its kind and unknown word are recognised", () => {
  const tokenizer = tokenizerFromBytes(new TextEncoder().encode("<pad>\n<EOS>\n<unk>\ncat\n").buffer);
  expect(tokenizer.encode("cat dog")).toEqual([3, 2]);
});

test("what cannot be loaded is refused with the way out", async () => {
  const { files } = (await ownVocabularies()).find(({ name }) => name === "TFDS tokens");
  const words = Buffer.from("a\nb\n");
  expect(() => tokenizerFromBytes({ "v.tokens": files["v.tokens"] })).toThrow("its file too: v.tokens.tokenizer");
  expect(() => tokenizerFromBytes("vocab.txt" as never)).toThrow("a Uint8Array or an ArrayBuffer, not 'vocab.txt'");
  expect(() => tokenizerFromBytes(new Response("a") as never)).toThrow("await response.arrayBuffer()");
  expect(() => tokenizerFromBytes({})).toThrow("got no file");
  expect(() => tokenizerFromBytes(words, { type: "word" })).toThrow(/no type of vocabulary 'word'.*tokens/);
  expect(() => tokenizerFromBytes(words, { addEos: false })).toThrow("the type tokens takes no addEos");
  expect(() => tokenizerFromBytes(words, { oov_token: "a" } as never)).toThrow("takes its options as");
  expect(() => tokenizerFromBytes(Buffer.from("a\nb\n\xff\n", "latin1"))).toThrow("line 3: this is not UTF-8");
});
