// "t2t-ts/encoders", bundled as a user would bundle it, in Chromium.
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { rolldown } from "rolldown";
import { tokenizerFromBytes } from "t2t-ts/encoders";
import { expect, test } from "vitest";
import { ownVocabularies, type Vocabulary } from "../encoders/vocabularies.js";
import { answer, serve } from "../http-server.js";
import { ROOT } from "../run.js";
import { scratch } from "../scratch.js";
import { anyText, sentences } from "../texts.js";
import { seenInChromium } from "./chromium.js";
import { hubFolder } from "./hub.js";

const TEXTS = [
  ...sentences(50, 2),
  ...fc.sample(anyText, 200),
  "\ufeffka <sep> \\&undsc_<|endoftext|>",
  "ka".repeat(5000),
];

const APPLICATION = `
import { tokenizerFromBytes } from "t2t-ts/encoders";
import { texts, vocabularies } from "./input.js";

function use({ files, options }) {
  const named = Object.entries(files).map(([name, base64]) => [name, Uint8Array.from(atob(base64), (unit) => unit.charCodeAt(0)).buffer]);
  try {
    const tokenizer = tokenizerFromBytes(Object.fromEntries(named), options);
    return texts.map((text) => tokenizer.encode(text)).map((ids) => [ids, tokenizer.decode(ids)]);
  } catch (error) {
    return String(error);
  }
}
document.body.textContent = "seen:" + encodeURIComponent(JSON.stringify(vocabularies.map(use)));
`;

/** Any warning is a failure, such as the one for a Node module that cannot be found. */
async function bundled(input: string): Promise<string> {
  const folder = scratch({ "application.js": APPLICATION, "input.js": input });
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(ROOT, join(folder, "node_modules", "t2t-ts"));
  const warnings: string[] = [];
  const onwarn = ({ message }: { message: string }) => void warnings.push(message);
  const bundler = await rolldown({ input: join(folder, "application.js"), platform: "browser", onwarn });
  const { output } = await bundler.generate({ minify: true });
  expect(warnings).toEqual([]);
  return output[0].code;
}

async function publishedVocabularies(): Promise<Vocabulary[]> {
  const vocabularies: Vocabulary[] = [];
  for (const [model, ...names] of [
    ["openai-community/gpt2", "tokenizer.json", "config.json"],
    ["google-bert/bert-base-uncased", "tokenizer.json"],
    ["google-t5/t5-small", "tokenizer.json"],
    ["google-t5/t5-small", "spiece.model"],
  ]) {
    const folder = await hubFolder(model);
    const files = Object.fromEntries(names.map((name) => [name, readFileSync(join(folder, name))]));
    vocabularies.push({ name: `${model}/${names[0]}`, files });
  }
  return vocabularies;
}

test("every kind gives Node's ids and text in Chromium, and nothing is fetched", async () => {
  const vocabularies = [...(await ownVocabularies()), ...(await publishedVocabularies())];
  const asJson = vocabularies.map(({ files, options }) => ({
    files: Object.fromEntries(
      Object.entries(files).map(([name, bytes]) => [name, Buffer.from(bytes).toString("base64")]),
    ),
    options,
  }));
  const script = await bundled(
    `export const texts = ${JSON.stringify(TEXTS)}; export const vocabularies = ${JSON.stringify(asJson)};`,
  );
  const page = '<link rel="icon" href="data:,"><body><script type="module" src="/application.js"></script>';
  const server = await serve({
    "/": answer(200, { "content-type": "text/html" }, page),
    "/application.js": answer(200, { "content-type": "text/javascript" }, script),
  });

  const seen = await seenInChromium(server.url("/"));
  vocabularies.forEach(({ name, files, options }, index) => {
    const tokenizer = tokenizerFromBytes(files, options);
    const inNode = TEXTS.map((text) => tokenizer.encode(text)).map((ids) => [ids, tokenizer.decode(ids)]);
    expect(seen[index], name).toEqual(inNode);
  });
  expect(server.requests.map(({ path }) => path)).toEqual(["/", "/application.js"]);
});
