import { statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { planLineRanges, readLineRange, scanLineBlock, type LineRange } from "../../src/sources/lines/line-ranges.js";
import { readLines, readParallelText } from "../../src/sources/lines/lines.js";
import { scratch } from "../scratch.js";
import { allCells, bytes, cells, file } from "./helpers.js";

function plan(paths: string[], blockBytes: number, partBytes: number, maxSampleBytes = Infinity) {
  const files = paths.map((path) => {
    const { size } = statSync(path);
    const blocks = [];
    for (let at = 0; at < size; at += blockBytes) blocks.push(scanLineBlock(path, at, Math.min(size, at + blockBytes)));
    return { path, size, blocks };
  });
  const viaJson = <T>(value: T): T => value && JSON.parse(JSON.stringify(value));
  return viaJson(planLineRanges(viaJson(files), partBytes, maxSampleBytes));
}

const readRange = (range: LineRange) => readLineRange(range, { trim: true, keepCarriageReturns: false });

const line = fc.string({ unit: fc.constantFrom(..."ab é€😀\r\t\u00a0\u2028\u3000\ufeff"), maxLength: 8 });
const size = fc.integer({ min: 1, max: 60 });

test("the parts together equal the batches, for any block and part size", async () => {
  const folder = scratch();
  const paths = [join(folder, "a"), join(folder, "b")];
  await fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(line, line)), fc.boolean(), size, size, async (rows, isOpen, block, part) => {
      for (const [column, path] of paths.entries()) {
        writeFileSync(path, rows.map((row) => `${row[column]}\n`).join("") + (isOpen && rows.length ? "end" : ""));
      }
      for (const source of [readLines(paths[0]), readParallelText(paths[0], paths[1])]) {
        const parts = plan(paths.slice(0, Math.max(1, source.columns.length)), block, part)!;
        expect(parts.flatMap((part) => cells(readRange(part)))).toEqual(await allCells(source));
      }
    }),
    { numRuns: 300 },
  );
});

test("a plan exists just when the bytes are valid UTF-8, wherever the blocks are cut", () => {
  const path = file("a", "");
  const piece = fc.constantFrom<string | number>("a", "é", "€", "😀", "\n", 0x80, 0xc3, 0xe2, 0xf0);
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 6 }), fc.integer({ min: 1, max: 6 }), (pieces, block) => {
      const content = bytes(...pieces);
      writeFileSync(path, content);
      expect(plan([path], block, 10) !== undefined).toBe(Buffer.from(content.toString()).equals(content));
    }),
    { numRuns: 500 },
  );
});

test("parts of large files are even, and read little besides their lines", async () => {
  const lines = (width: (row: number) => number) =>
    Array.from({ length: 40_000 }, (_, row) => `${row}${"é".repeat(width(row))}\n`).join("");
  const paths = [
    file(
      "a",
      lines((row) => row / 400),
    ),
    file(
      "b",
      lines((row) => row % 20),
    ),
  ];
  const parts = plan(paths, 2 ** 20, 10 ** 6)!;
  const batches = parts.map(readRange);
  for (const batch of batches) expect(batch.bytes.length).toBeLessThan(1.3e6);
  const texts = batches.map(cells);
  const sizes = texts.map((part) => Buffer.byteLength(part.join("\n")));
  expect(Math.max(...sizes) / Math.min(...sizes)).toBeLessThan(1.05);
  expect(texts.flat().join("\n") === (await allCells(readParallelText(paths[0], paths[1]))).join("\n")).toBe(true);
});

test("files that need more than cutting at \\n are left to the batches", async () => {
  expect(await readLines(file("a", gzipSync("a\n"))).cuts()).toBeUndefined();
  expect(await readLines(file("a", Buffer.from("\ufeffa\n", "utf16le"))).cuts()).toBeUndefined();
  expect(await readLines(file("a", Buffer.from("abc\n", "utf16le"))).cuts()).toBeUndefined();
  expect(await readLines(file("a", "a\n"), { encoding: "latin1" }).cuts()).toBeUndefined();
  expect(await readLines(join(scratch(), "missing")).cuts()).toBeUndefined();
  expect(plan([file("a", "a\rb\r")], 3, 3)).toBeUndefined();
  const long = file("a", "a\n123456\nb\n");
  expect(plan([long], 2, 9, 5)).toBeUndefined();
  expect(plan([long], 2, 99, 6)).toHaveLength(1);
});

test("empty files have no parts", () => {
  expect(plan([file("a", ""), file("b", "\ufeff")], 2, 2)).toEqual([]);
});

test("unequal files are refused with both counts", () => {
  expect(() => plan([file("a", "1\n2\n3"), file("b", "1\n")], 4, 4)).toThrow(/a: it has 3 lines, but .*b has 1 line\./);
});

test("a file that changes after the plan is refused", () => {
  const path = file("a", "1\n2\n3\n");
  const [part] = plan([path], 100, 100)!;
  for (const content of ["1\n", "12345\n", bytes("1\n", 0xff, "\n3\n")]) {
    writeFileSync(path, content);
    expect(() => readRange(part)).toThrow(/changed while it was being read/);
  }
});
