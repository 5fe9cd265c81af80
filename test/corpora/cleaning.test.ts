// The filters for pairs and for languages, on real sentences and dictionary entries. docs/cleaning.md quotes the shares.
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { PAIR, filter, textFilter } from "../steps/helpers.js";
import { corpus } from "./corpora.js";

const linesOf = (path: string) =>
  String(gunzipSync(readFileSync(corpus(path))))
    .trimEnd()
    .split("\n");
const percentKept = (results: unknown[], isKept) => (100 * results.filter(isKept).length) / results.length;

test("parallel keeps Multi30k", async () => {
  const [english, german] = ["en", "de"].map((language) => linesOf(`multi30k/train.${language}.gz`));
  const apply = await filter("parallel", PAIR);
  const results = english.map((inputs, at) => apply({ inputs, targets: german[at] }));
  expect(percentKept(results, (result) => typeof result !== "string")).toBeGreaterThan(99.9);
});

test.each([
  ["multi30k/train.en.gz", "en", "de", 99.5, 0.1],
  ["multi30k/train.de.gz", "de", "en", 99.5, 0.1],
  ["ding/inputs.eval.txt.gz", "en", "de", 75, 2],
  ["ding/targets.eval.txt.gz", "de", "en", 75, 5],
])("language on %s", async (path, right, wrong, leastKept, mostMistaken) => {
  const lines = linesOf(path);
  const kept = async (settings: string) =>
    percentKept(lines.map(await textFilter(`language:${settings}`)), (result) => typeof result === "string");
  expect(await kept(`keep=${right}`)).toBeGreaterThan(leastKept);
  expect(await kept(`keep=${wrong}`)).toBeLessThan(mostMistaken);
});
