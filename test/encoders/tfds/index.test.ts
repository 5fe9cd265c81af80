import { renameSync } from "node:fs";
import { join } from "node:path";
import { text } from "t2t-ts/datasets";
import { expect, test } from "vitest";
import {
  ByteTextEncoder,
  SubwordTextEncoder,
  TokenTextEncoder,
  Tokenizer,
  loadTextEncoder,
} from "../../../encoders/tfds/index.js";
import { t2t } from "../../run.js";
import { scratch } from "../../scratch.js";

// In each, id 1 is text: it must not be taken for Tensor2Tensor's end of sequence.
const ENCODERS = [
  { encoder: new SubwordTextEncoder(["<b>", "a_"]), extension: ".subwords", ids: [2, 1] },
  { encoder: new TokenTextEncoder(["<b>", "a"]), extension: ".tokens", ids: [2, 1] },
  { encoder: new ByteTextEncoder({ additionalTokens: ["<b>"] }), extension: ".bytes", ids: [99, 34, 1] },
];

test("the package exports the four classes as `text`", () => {
  expect(Object.keys(text).sort()).toEqual(["ByteTextEncoder", "SubwordTextEncoder", "TokenTextEncoder", "Tokenizer"]);
});

test("ByteTextEncoder gives each byte + 1", () => {
  const encoder = new ByteTextEncoder();
  expect(encoder.vocabSize).toBe(257);
  expect(encoder.encode("\0é")).toEqual([1, 0xc4, 0xaa]);
  expect(encoder.decode([0xc4, 0xaa, 0, 0xc4])).toBe("é\uFFFD");
  expect(() => encoder.decode([257])).toThrow("from 0 to 256");
  expect(() => new ByteTextEncoder(["<EOS>"] as never)).toThrow("takes its options as { additionalTokens }");
});

test.each(ENCODERS)("a $extension file loads by its prefix or its path", ({ encoder, extension, ids }) => {
  const prefix = join(scratch(), "text.text");
  encoder.saveToFile(prefix);
  expect(loadTextEncoder(prefix)).toBeInstanceOf(encoder.constructor);
  expect(loadTextEncoder(prefix + extension).encode("a <b>")).toEqual(ids);
});

test("a prefix with no encoder, or with two, is refused", () => {
  const prefix = join(scratch(), "v");
  expect(() => loadTextEncoder(prefix)).toThrow(`No text encoder is saved under ${prefix}.`);
  new Tokenizer().saveToFile(prefix);
  expect(() => loadTextEncoder(`${prefix}.tokenizer`)).toThrow("holds a Tokenizer, which has no ids");
  for (const { encoder } of ENCODERS) encoder.saveToFile(prefix);
  expect(() => loadTextEncoder(prefix)).toThrow("Several text encoders");
});

test.each(ENCODERS)("t2t encode and decode know a $extension file by its content", async ({ encoder, ...file }) => {
  const path = join(scratch(), "vocabulary");
  encoder.saveToFile(path);
  renameSync(path + file.extension, path);
  const line = file.ids.join(" ");
  const [encoded, decoded] = await Promise.all([
    t2t(["encode", `--vocab=${path}`], { input: "a <b>\n" }),
    t2t(["decode", `--vocab=${path}`], { input: `${line} 0\n` }),
  ]);
  expect(encoded).toMatchObject({ status: 0, stdout: `${line}\n`, stderr: "" });
  expect(decoded).toMatchObject({ status: 0, stdout: "a <b>\n", stderr: "" });
});
