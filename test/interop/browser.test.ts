// "t2t-ts/encoders", bundled as a user would bundle it, in Chromium.
import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { rolldown } from "rolldown";
import { tokenizerFromBytes } from "t2t-ts/encoders";
import { expect, test } from "vitest";
import { ownVocabularies } from "../encoders/vocabularies.js";
import { answer, serve } from "../http-server.js";
import { ROOT } from "../run.js";
import { scratch } from "../scratch.js";
import { anyText, sentences } from "../texts.js";
import { seenInChromium } from "./chromium.js";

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
  const named = Object.entries(files).map(([name, bytes]) => [name, Uint8Array.from(bytes).buffer]);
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

test("every kind gives Node's ids and text in Chromium, and nothing is fetched", async () => {
  const vocabularies = await ownVocabularies();
  const asJson = vocabularies.map(({ files, options }) => ({
    files: Object.fromEntries(Object.entries(files).map(([name, bytes]) => [name, [...bytes]])),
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
