import { expect, test } from "vitest";
import { codeFingerprint } from "../../dist/src/problem/loading/origin.js";
import { getProblem } from "t2t-ts";

test("a built-in problem's code includes the catalogue's files that it imports", () => {
  expect(Object.keys(codeFingerprint(getProblem("sentiment_imdb")))).toEqual([
    "t2t-ts:sentiment-imdb.js",
    "t2t-ts:imdb-archive.js",
    "t2t-ts:support/trim.js",
  ]);
});
