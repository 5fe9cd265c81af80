import { statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { blocksOf } from "../../src/manifest/fingerprints.js";
import { readClassFolders } from "../../src/sources/class-folders.js";
import { readLines, readParallelText } from "../../src/sources/lines/lines.js";
import type { Cut } from "../../src/sources/ranges/range-format.js";
import { planRanges, readRange, scanBlock } from "../../src/sources/ranges/ranges.js";
import { startReading } from "../../src/sources/read-options.js";
import { TableFile } from "../../src/sources/tables/open-table.js";
import { readTable } from "../../src/sources/tables/table.js";
import type { TextSource } from "../../src/sources/text-source.js";
import { scratch } from "../scratch.js";
import { allCells, bytes, cells, cellsByRanges, file, observe } from "./helpers.js";

const columns = { a: "a", b: "b" };
const ROWS = Array.from({ length: 1200 }, (_, n) => ({ a: `${n} ${"word ".repeat(180)}x`, b: `one,\n"two" ${n}` }));
const JSON_LINES = ROWS.map((row) => `${JSON.stringify(row)}\n`).join("");
const CSV = `a,b\r\n${ROWS.map(({ a, b }) => `${a},"${b.replaceAll('"', '""')}"\r\n`).join("")}`;

/** Returns the formats of the source's cuts. */
async function expectRangesEqualBatches(source: TextSource<unknown>) {
  const inOrder = await observe(() => allCells(source), { onError: "skip" });
  const { result, notices, dropped } = await observe(() => cellsByRanges(source, 200_000), { onError: "skip" });
  expect(result!.cells.join("|") === inOrder.result.join("|")).toBe(true);
  expect([new Set(notices), dropped]).toEqual([new Set(inOrder.notices), inOrder.dropped]);
  expect(result!.ranges).toBeGreaterThan(1);
  return result!.formats;
}

/** Cuts a table however small it is. */
async function cellsOfSmallTable(path: string, wanted: (string | number)[], weight: number, blockBytes: number) {
  const table = new TableFile(path, { ...startReading(), dropped() {} });
  const selection = await table.select({ options: {}, columns: wanted }).finally(() => table.close());
  const { layout, rules } = selection!;
  const { size } = statSync(path);
  const cut: Cut = { format: layout!.format, files: [{ path, bytes: size }], settings: { options: {}, rules, layout } };
  const blocks = cut.format === "csv" ? blocksOf(size, blockBytes) : [];
  const ranges = planRanges(cut, [blocks.map((block) => scanBlock(cut, { path, ...block }))], {
    weight,
    maxSampleBytes: 2 ** 26,
  })!;
  const all: string[] = [];
  for (const range of ranges) for await (const batch of readRange(cut, range)) all.push(...cells(batch));
  return all;
}

test.each([
  ["a.csv", "a,b\n1,2\n", [...'x,,""\n\n\\ é', "\r\n", "a,b\n", "x,y\n"]],
  ["a.tsv", "a\tb\n1\t2\n", [...'x\t\t""\n\n é', "\r\n"]],
  ["a.jsonl", '{"a":"1","b":2}\n', ['{"a":"é","b":"y"}\n', '{"a":"x"', ',"b":1}', "\n", "\r\n", " "]],
])("the ranges of any %s have the rows of its batches, wherever it is cut", async (name, start, pieces) => {
  const path = file(name, "");
  const size = fc.integer({ min: 4, max: 30 });
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.constantFrom(...pieces), { maxLength: 40, size: "max" }),
      size,
      size,
      async (rest, weight, block) => {
        writeFileSync(path, start + rest.join(""));
        const inOrder = await observe(() => allCells(readTable(path, { columns })), { onError: "skip" });
        const byRanges = await observe(() => cellsOfSmallTable(path, ["a", "b"], weight, block), { onError: "skip" });
        expect([byRanges.result, byRanges.dropped]).toEqual([inOrder.result, inOrder.dropped]);
      },
    ),
    { numRuns: 60 },
  );
});

test.each(["1", "2"])("Parquet with pages of version %s is cut inside a row group", async (version) => {
  const path = fileURLToPath(new URL(`parquet/pages-${version}.parquet`, import.meta.url));
  const rows = Array.from({ length: 200 }, (_, n) => [`text ${n}`, String(n), "ab"[n % 2], `q${n}`]);
  for (const weight of [300, 5000]) {
    expect(await cellsOfSmallTable(path, ["text", "pair.n", "pair.kind"], weight, 0)).toEqual(
      rows.flatMap((row) => row.slice(0, 3)),
    );
  }
  expect(await cellsOfSmallTable(path, [0, 1, 2, "turns.0.content"], 300, 0)).toEqual(rows.flat());
});

test("large, small and compressed tables make one source", async () => {
  const folder = scratch({
    "1.jsonl": `\ufeff${JSON_LINES}{"a":broken}\n`,
    "2.jsonl.gz": gzipSync('{"a":"x","b":"y"}\n{"a":"x"}\n'),
    "3.csv": "b,a\nx,y\n",
    // Its last cell is longer than the stretch in which a block finds its footing.
    "4.csv": `\ufeff${CSV}a,b\r\nlong,"${'said ""this"", and\nthat\n'.repeat(9000)}"\r\nragged\r\n`,
  });
  const paths = ["1.jsonl", "2.jsonl.gz", "3.csv", "4.csv"].map((name) => join(folder, name));
  expect(await expectRangesEqualBatches(readTable(paths, { columns }))).toEqual(["jsonl", "whole tables", "csv"]);
});

test("a legacy encoding that shows only late in JSON Lines is found by the ranges too", async () => {
  const path = file(
    "a.jsonl",
    bytes(JSON_LINES, '{"a":"caf', 0xe9, '","b":""}\n', JSON_LINES, '{"a":"', 0xc3, 0xa9, '","b":"na', 0xef, 've"}\n'),
  );
  expect(await expectRangesEqualBatches(readTable(path, { columns }))).toEqual(["jsonl"]);
});

test.each([
  ["a.jsonl", `${JSON_LINES}${JSON_LINES}\n{"a":"x"}\n`, 2402],
  ["a.csv", `${CSV}${CSV}x,y,z\r\n`, 4803],
])("an error in a late range of %s names its line in the file", async (name, content, line) => {
  const source = readTable(file(name, content), { columns });
  expect(await source.cuts()).toHaveLength(1);
  await expect(cellsByRanges(source, 200_000)).rejects.toMatchObject({ line });
  await expect(allCells(source)).rejects.toMatchObject({ line });
});

test("many small line files are read whole, with no scan", async () => {
  const forms = [
    "  a\n\n",
    gzipSync("b\nx\n"),
    "c\r\nno end",
    "\ufeffd\ne",
    "f\rg\r",
    "h\ni\n",
    bytes("caf", 0xe9, "\nj"),
    "é\nk\rl\n",
  ];
  const names = Array.from({ length: 80 }, (_, n) => `${n}.txt`);
  const folder = scratch(Object.fromEntries(names.map((name, n) => [name, forms[n % forms.length]])));
  const paths = names.map((name) => join(folder, name));
  const parallel = readParallelText(paths.slice(0, 40), paths.slice(40), { dropEmpty: true });
  for (const source of [readLines(paths), readLines(paths, { unit: "paragraph" }), parallel]) {
    expect(await expectRangesEqualBatches(source)).toEqual(["whole line files"]);
  }
});

test("many files that are one text each are read in ranges, as classes or not", async () => {
  const names = Array.from({ length: 1000 }, (_, n) => `${"abc"[n % 3]}/${n}`);
  const folder = scratch({
    ...Object.fromEntries(names.map((name) => [name, ` ${name}\r\nx`])),
    loose: "",
    "a/zip": "PK\x03\x04",
  });
  expect(await expectRangesEqualBatches(readClassFolders(folder))).toEqual(Array(3).fill("whole texts"));
  const paths = names.map((name) => join(folder, name));
  expect(await expectRangesEqualBatches(readLines(paths, { unit: "file" }))).toEqual(["whole texts"]);
});

test("a source that one thread must read most of has no ranges", async () => {
  expect(await readTable(file("a.jsonl.gz", gzipSync(JSON_LINES)), { columns }).cuts()).toBeUndefined();
  expect(await readTable(file("a.json", JSON.stringify(ROWS)), { columns }).cuts()).toBeUndefined();
  expect(
    await cellsByRanges(readTable(file("a.csv", bytes(CSV, CSV, "caf", 0xe9, ",x\n")), { columns }), 1e5),
  ).toBeUndefined();
});
