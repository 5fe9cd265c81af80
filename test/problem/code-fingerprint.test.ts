import { readFileSync } from "node:fs";
import { getProblem } from "t2t-ts";
import "t2t-ts/datasets";
import { expect, test } from "vitest";
import { withEquivalentCode } from "../../src/datagen/publish/equivalent-code.js";
import { codeFingerprint } from "../../dist/src/problem/loading/code-fingerprint.js";

const released = JSON.parse(readFileSync(new URL("../fixtures/format-1/catalogue-code.json", import.meta.url), "utf8"));

test("a built-in problem's code includes the catalogue's files that it imports", () => {
  expect(Object.keys(codeFingerprint(getProblem("sentiment_imdb")))).toEqual([
    "t2t-ts:sentiment-imdb.js",
    "t2t-ts:imdb-archive.js",
    "t2t-ts:support/trim.js",
  ]);
});

// If this fails, users' data of that problem will be rebuilt. Where that is meant, take the problem out of the file.
// Where the samples are the same, list the edit in src/datagen/publish/equivalent-code.ts.
test("the catalogue's code is as in the first release, or known to give the same data", () => {
  for (const [name, code] of Object.entries(released)) {
    const recipe = withEquivalentCode({ recipe: { code }, inputs: [] }, {});
    expect(codeFingerprint(getProblem(name)), name).toEqual(recipe.code);
  }
});
