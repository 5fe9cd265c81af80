import { expect, test } from "vitest";
import { readClassFolders } from "../../src/sources/class-folders.js";
import { readLines } from "../../src/sources/lines/lines.js";
import type { ReadOptions } from "../../src/sources/read-options.js";
import { readTable } from "../../src/sources/tables/table.js";
import type { TextSource } from "../../src/sources/text-source.js";
import { collect, scratch } from "../scratch.js";
import { allCells, bytes, cellsByRanges, file, observe, read } from "./helpers.js";

const CODE = ["    return x ", "\tgo()", "end"];
const columns = { a: "a" };
const jsonOf = (texts: string[]) => texts.map((a) => JSON.stringify({ a }));

test.each<[string, (options: ReadOptions) => TextSource<unknown>]>([
  ["lines", (options) => readLines(file("a.txt", CODE.join("\r\n")), options)],
  ["paragraphs", (options) => readLines(file("a.txt", CODE.join("\n\n")), { ...options, unit: "paragraph" })],
  [
    "files",
    (options) =>
      readLines(
        CODE.map((text) => file("a", text)),
        { ...options, unit: "file" },
      ),
  ],
  [
    "CSV",
    (options) => readTable(file("a.csv", `b,a\r\n1,${CODE[0]}\r\n2, "${CODE[1]}" \r\n3,end`), { ...options, columns }),
  ],
  ["JSON Lines", (options) => readTable(file("a.jsonl", jsonOf(CODE).join("\n")), { ...options, columns })],
  ["JSON", (options) => readTable(file("a.json", `[${jsonOf(CODE)}]`), { ...options, columns })],
])("%s are trimmed with a notice, unless the caller says whether to", async (_, open) => {
  const trimmed = CODE.map((text) => text.trim());
  const outcome = (trim?: boolean) => observe(() => allCells(open({ trim })));
  expect(await outcome()).toMatchObject({ result: trimmed, notices: [expect.stringContaining("--trim=false")] });
  expect(await outcome(true)).toMatchObject({ result: trimmed, notices: [] });
  expect(await outcome(false)).toMatchObject({ result: CODE, notices: [] });
});

test("line breaks at the end, and a few spaces among many texts, get no notice", async () => {
  expect((await read(readClassFolders(scratch({ "a/1": "x\n", "a/2": "y\r\n", "b/1": "z\n\n" })))).notices).toEqual([]);
  expect((await read(readLines(file("a", ` a\n b\n \n \n${"c\r\n".repeat(30)}`)))).notices).toEqual([]);
});

test("a carriage return inside a line is kept on request, in order and in ranges", async () => {
  const path = file("a", "one\rtwo\r\n three\r\n");
  for (const [options, expected] of [
    [{}, ["onetwo", "three"]],
    [{ keepCarriageReturns: true }, ["one\rtwo", "three"]],
    [{ trim: false }, ["one\rtwo", " three"]],
  ] as const) {
    expect(await collect(readLines(path, options))).toEqual(expected);
    expect((await cellsByRanges(readLines(path, options), 1))!.cells).toEqual(expected);
    expect(
      await allCells(readTable(file("a.csv", "b,a\n1,one\rtwo\r\n2, three\r\n"), { ...options, columns })),
    ).toEqual(expected);
  }
});

test("a paragraph ends at a blank line or with its file, and may be longer than a block", async () => {
  const long = "word word\n".repeat(120_000);
  const paths = [file("a", "\none\r\n  two\r\n \r\n\r\nthree"), file("b", `${long}\nlast\n`)];
  expect(await collect(readLines(paths, { unit: "paragraph" }))).toEqual(["one\n  two", "three", long.trim(), "last"]);
  expect(() => readLines("a", { unit: "word" as never })).toThrow(/unit must be/);
});

test("a broken line takes its paragraph with it, and so does the size limit", async () => {
  const source = readLines(file("a", bytes("é\n\nx\ny", 0xff, "\nz\n\n12345\n67890\n\n1234\n56789\n")), {
    unit: "paragraph",
  });
  await expect(read(source)).rejects.toThrow(/line 4: the byte 0xFF/);
  expect(await read(source, { onError: "skip", maxSampleBytes: 10 })).toMatchObject({
    samples: ["é", "1234\n56789"],
    dropped: { "invalid bytes": 1, "over the sample size limit": 1 },
  });
});
