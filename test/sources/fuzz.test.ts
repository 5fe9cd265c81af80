// Whatever is done to a file, a reader gives rows of valid text or a short error of ours.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { findInputFiles } from "../../src/sources/files/find-files.js";
import { readLines } from "../../src/sources/lines/lines.js";
import { describeTable, readTable } from "../../src/sources/tables/table.js";
import { T2TError } from "../../src/support/errors.js";
import { tar, zip } from "../archives.js";
import { scratch } from "../scratch.js";
import { allCells } from "./helpers.js";
import { workbook } from "./workbooks.js";

const fixture = (name: string) => readFileSync(new URL(`parquet/${name}`, import.meta.url));
const ITEMS = { "a/b.txt": "one one one\n", c: "two\n" };
const NESTED = '{"v":1,"data":[{"t":"é","qas":[{"a":"x\\n","n":-1.5},{"a":"y","n":NaN}]},{"t":"u","qas":[]}]}';

const table =
  (options: { records?: string } = {}) =>
  async (path: string) => {
    const { columns } = await describeTable(path, options);
    const wanted = { first: 0, last: Math.max(0, columns.length - 1) };
    await allCells(readTable(path, { ...options, columns: wanted, label: "last", onError: "skip" }));
  };
const members = async (path: string) => allCells(readLines(await findInputFiles(path)));
const paragraphs = (path: string) => allCells(readLines(path, { unit: "paragraph", trim: false }));

test.each<[string, Uint8Array | string, (path: string) => Promise<unknown>]>([
  ["a.txt", "é one\r\n\r\n two\nthree\n", paragraphs],
  ["a.csv", '"a" "b"\n"1" "x \\"y\\"" "é"\n"2" "z\nw" "v"\n', table()],
  ["b.csv", 'a,b,\n1,"x\n2,y\n3,z\n4,w",\na,b,\n', table()],
  ["a.json", NESTED, table({ records: "data.*.qas.*" })],
  ["b.json", '{"a":{"0":"x","1":"y"},"b":{"0":[1],"1":2}}', table()],
  ["a.jsonl", `${NESTED}\n${NESTED}\n`, table()],
  ["a.zip", zip(ITEMS), members],
  ["b.zip", zip(ITEMS, { zip64: true }), members],
  ["a.tar", tar(ITEMS).subarray(0, 2560), members],
  [
    "a.xlsx",
    workbook(
      {
        One: [
          ["a", "b"],
          ["x", 1],
        ],
      },
      "",
      0,
    ),
    table(),
  ],
  ["stream.arrow", fixture("stream.arrow"), table()],
  ["lz4.arrow", fixture("lz4.arrow"), table()],
  ["types.arrow", fixture("types.arrow"), table()],
  ["none.parquet", fixture("none.parquet"), table()],
  ["types.parquet", fixture("types.parquet"), table()],
  ["nested.parquet", fixture("nested.parquet"), table()],
  ["pages-1.parquet", fixture("pages-1.parquet"), table()],
  ["pages-2.parquet", fixture("pages-2.parquet"), table()],
])("%s", async (name, original, readAll) => {
  const folder = scratch();
  const whole = Buffer.from(original);
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 0x7f, 0xff, ...Buffer.from('",\n\\{}[]')));
  const changes = fc.array(fc.tuple(fc.noBias(fc.nat(whole.length - 1)), byte), { minLength: 1, maxLength: 4 });
  let runs = 0;
  await fc.assert(
    fc.asyncProperty(
      changes,
      fc.option(fc.nat(whole.length), { freq: 2 }),
      fc.boolean(),
      async (changes, end, isCut) => {
        const content = Buffer.from(whole);
        for (const [at, value] of changes) content[at] = value;
        runs++;
        const path = join(folder, `${runs}-${name}`);
        writeFileSync(path, content.subarray(0, isCut ? (end ?? undefined) : undefined));
        await readAll(path).catch((error: Error) => {
          expect(error, error.stack).toBeInstanceOf(T2TError);
          expect(error.message).toMatch(/^\P{Cc}{1,999}$/u);
        });
      },
    ),
    { numRuns: 40 },
  );
});
