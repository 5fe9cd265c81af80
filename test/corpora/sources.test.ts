import { readFileSync, statSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { trimWhiteSpace } from "../../encoders/core/white-space.js";
import { planLineRanges, readLineRange, scanLineBlock } from "../../src/sources/lines/line-ranges.js";
import { readLines, readParallelText } from "../../src/sources/lines/lines.js";
import { readTable } from "../../src/sources/tables/table.js";
import { collect } from "../scratch.js";
import { allCells, cells, file, read } from "../sources/helpers.js";
import { corpus } from "./corpora.js";

const unpack = (...path: string[]) => gunzipSync(readFileSync(corpus(...path))).toString();
const linesOf = (text: string) => text.replace(/\n$/, "").split("\n").map(trimWhiteSpace);

function expectSame(actual: string[], expected: string[]) {
  expect(actual.length).toBe(expected.length);
  const first = actual.findIndex((text, index) => text !== expected[index]);
  expect(actual[first]).toBe(expected[first]);
}

function ding() {
  const texts = [unpack("ding", "inputs.train.txt.gz"), unpack("ding", "targets.train.txt.gz")];
  const [inputs, targets] = texts.map(linesOf);
  return { texts, pairs: inputs.map((text, row) => [text, targets[row]]) };
}

test("Ding reads the same gzipped and in parts", async () => {
  const { texts, pairs } = ding();
  expect(pairs).toHaveLength(204_170);
  const packed = readParallelText(corpus("ding", "inputs.train.txt.gz"), corpus("ding", "targets.train.txt.gz"));
  expectSame(await allCells(packed), pairs.flat());
  const files = texts.map((text) => {
    const path = file("ding.txt", text);
    const { size } = statSync(path);
    const blocks = [];
    for (let at = 0; at < size; at += 2 ** 20) blocks.push(scanLineBlock(path, at, Math.min(size, at + 2 ** 20)));
    return { path, size, blocks };
  });
  expectSame(
    planLineRanges(files, 2 ** 22, Infinity)!.flatMap((range) =>
      cells(readLineRange(range, { trim: true, keepCarriageReturns: false })),
    ),
    pairs.flat(),
  );
});

const quoted = (delimiter: string) => (pair: string[]) =>
  pair
    .map((text) => (text.includes('"') || text.includes(delimiter) ? `"${text.replaceAll('"', '""')}"` : text))
    .join(delimiter);

test.each([
  ["commas.csv", quoted(",")],
  ["semicolons.csv", quoted(";")],
  ["quoted.tsv", quoted("\t")],
  ["raw.tsv", (pair: string[]) => pair.join("\t")],
  ["objects.jsonl", ([english, german]: string[]) => JSON.stringify({ english, german })],
])("Ding reads the same as %s, with no header", async (name, write) => {
  const { pairs } = ding();
  const source = readTable(file(name, pairs.map(write).join("\r\n")), { columns: { inputs: 0, targets: 1 } });
  expectSame(await allCells(source), pairs.flat());
});

test("German captions read the same in Windows-1252", async () => {
  const saved = iconv.encode(unpack("multi30k", "train.de.gz"), "windows-1252");
  expectSame(await collect(readLines(file("train.de", saved))), linesOf(iconv.decode(saved, "windows-1252")));
});

test.each([
  ["8fau110.txt", "windows-1252"],
  ["pg64317.resaved-8bit.txt", "windows-1252"],
  ["peach10.txt", "Big5"],
])("the book %s is in %s", async (name, encoding) => {
  const { notices } = await read(readLines(corpus("gutenberg", "editions", name), { trim: true }), { onError: "skip" });
  expect(notices).toEqual([expect.stringContaining(`read as ${encoding}.`)]);
});
