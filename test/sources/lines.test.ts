import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { trimWhiteSpace } from "../../encoders/core/white-space.js";
import { readLines, readParallelText } from "../../src/sources/lines/lines.js";
import { collect, scratch } from "../scratch.js";
import { allCells, bytes, file, read } from "./helpers.js";

test("lines are cut at \\n, trimmed as Python does, and lose any \\r", async () => {
  const path = file("a.txt", "");
  const unit = fc.constantFrom(..."ab é😀\n\n\r\t\x1c\x85\xa0\u1680\u2003\u200b\u2028\u3000\ufeff");
  await fc.assert(
    fc.asyncProperty(fc.string({ unit, maxLength: 40 }), async (rest) => {
      const text = `first\n${rest}`;
      writeFileSync(path, text);
      const lines = text.replace(/\n$/, "").split("\n");
      expect(await collect(readLines(path))).toEqual(lines.map((line) => trimWhiteSpace(line).replaceAll("\r", "")));
    }),
    { numRuns: 200 },
  );
});

test("a source opens nothing until it is iterated, and can be iterated again", async () => {
  const paths = [join(scratch(), "late.txt"), file("empty.txt", ""), file("b.txt", "\nc")];
  const source = readLines(paths);
  writeFileSync(paths[0], "a");
  expect(await read(source)).toMatchObject({ samples: ["a", "", "c"], paths });
  expect(await collect(source.as("targets"))).toEqual([{ targets: "a" }, { targets: "" }, { targets: "c" }]);
});

test("parallel files stay aligned over many batches, also when lines are skipped", async () => {
  const numbers = Array.from({ length: 12_000 }, (_, index) => index);
  const side = (width: number, brokenEvery: number) =>
    Buffer.concat(numbers.map((n) => bytes(`${n}é${" ".repeat(width)}`, n % brokenEvery ? "" : 0xff, "\n")));
  const source = readParallelText(file("a", side(100, 1000)), file("b", gzipSync(side(270, 1500))), {
    onError: "skip",
  });
  const kept = numbers.filter((n) => n % 1000 && n % 1500).map((n) => `${n}é`);
  const { samples, dropped } = await read(source);
  expect(samples).toEqual(kept.map((text) => ({ inputs: text, targets: text })));
  expect(dropped).toEqual({ "invalid bytes": 16 });
  expect(await allCells(source)).toEqual(kept.flatMap((text) => [text, text]));
});

test.each(["fail", "skip"] as const)("parallel files of unequal length are refused under %s", async (onError) => {
  const [short, long] = [file("short", "a\nb\n"), file("long", "line\n".repeat(300_000))];
  await expect(collect(readParallelText(short, long, { onError }))).rejects.toThrow(
    `${short}: it has 2 lines, but ${long} has 300,000 lines.`,
  );
  await expect(collect(readParallelText([long, short], [short, long], { onError }))).rejects.toThrow(
    /300,000 lines, but/,
  );
});

test.each([20, 3_000_000])("a line of %i bytes, over the limit, is refused or skipped", async (size) => {
  const source = readLines(file("a", `a\n${"x".repeat(size)}\n0123456789\n${"y".repeat(size)}`));
  await expect(read(source, { maxSampleBytes: 10 })).rejects.toThrow(
    /line 2: the line is longer than the limit of 10 bytes/,
  );
  expect(await read(source, { maxSampleBytes: 10, onError: "skip" })).toMatchObject({
    samples: ["a", "0123456789"],
    dropped: { "over the sample size limit": 2 },
  });
});

test("a file with \\r line ends may be larger than the limit", async () => {
  const { samples } = await read(readLines(file("a", `${"x".repeat(99)}\r`.repeat(30_000))), { maxSampleBytes: 100 });
  expect(samples).toHaveLength(30_000);
});

test("files that cannot be read are named, with the cause", async () => {
  const folder = scratch({ "cut.gz": gzipSync("some text\n".repeat(99)).subarray(0, 25) });
  await expect(collect(readLines(join(folder, "nothing")))).rejects.toThrow(/nothing: there is no such file/);
  await expect(collect(readLines(folder))).rejects.toThrow(/this is a folder/);
  await expect(collect(readLines(join(folder, "cut.gz"), { onError: "skip" }))).rejects.toThrow(
    /cut.gz: the gzip data is damaged/,
  );
  expect(() => readLines(undefined as never)).toThrow(/Expected the path of a file/);
  expect(() => readParallelText(["a", "b"], "c")).toThrow(/2 files of inputs and 1 file of targets/);
});
