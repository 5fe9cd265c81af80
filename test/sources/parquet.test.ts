import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { describeTable, readTable } from "../../src/sources/tables/table.js";
import { collect, scratch } from "../scratch.js";
import { allCells, file, read } from "./helpers.js";

const fixture = (name: string) => fileURLToPath(new URL(`parquet/${name}.parquet`, import.meta.url));
const columns = { inputs: "English", targets: 1 };
const PAIRS = [0, 1, 2, 3, 4].map((n) => ({ inputs: `row ${n} of the café`, targets: `Zeile ${n} 😀` }));

test.each(["none", "snappy", "gzip", "brotli", "zstd", "lz4"])("row groups packed with %s", async (codec) => {
  expect(await read(readTable(fixture(codec), { columns }))).toMatchObject({ samples: PAIRS, paths: [fixture(codec)] });
});

test("a gzipped file with no extension is read, and leaves nothing behind", async () => {
  const tmpDir = scratch();
  const path = file("data", gzipSync(readFileSync(fixture("snappy"))));
  expect((await read(readTable(path, { columns }), { tmpDir })).samples).toEqual(PAIRS);
  expect(readdirSync(tmpDir)).toEqual([]);
});

test.each([
  ["translation.de", "Katze", "Hund"],
  ["big", "9007199254740993", "-1"],
  ["flag", "true", "false"],
  ["single", "0.1", "2.5"],
  ["double", "0.1", "0.3333333333333333"],
  ["price", "12345678901234567890.10", "-0.05"],
  ["day", "2020-02-29", "1969-12-31"],
  ["time", "2020-02-29T01:02:03.000456", "1969-12-31T00:00:00"],
  ["tags.0", "a", "c"],
  ["names.en", "one", "two"],
])("%s becomes text", async (column, ...expected) => {
  expect(await allCells(readTable(fixture("types"), { columns: { column } }))).toEqual(expected);
});

test.each([
  ["gap", /in row 2, "gap" is null/, "missing value"],
  ["raw", /in row 2, "raw" is not valid Unicode/, "invalid bytes"],
  ["time", /in row 1, the row is longer than the limit/, "over the sample size limit"],
])("a broken %s names its row, or is skipped and counted", async (column, message, reason) => {
  const source = readTable(fixture("types"), { columns: { column } });
  await expect(read(source, { maxSampleBytes: 20 })).rejects.toThrow(message);
  const { samples, dropped } = await read(source, { maxSampleBytes: 20, onError: "skip" });
  expect([samples.length, dropped]).toEqual([1, { [reason]: 1 }]);
});

test("the columns come from the schema", async () => {
  expect(await describeTable(fixture("empty"))).toEqual({ format: "parquet", columns: ["english"], hasHeader: true });
  expect(await collect(readTable(fixture("empty"), { columns: { a: 0 } }))).toEqual([]);
  await expect(collect(readTable(fixture("types"), { columns: { a: "translation" } }))).rejects.toThrow(
    /Its columns are "translation.en", "translation.de", "big"/,
  );
});

test("a file that is cut short is refused", async () => {
  const path = file("a.parquet", readFileSync(fixture("none")).subarray(0, 200));
  await expect(collect(readTable(path, { columns }))).rejects.toThrow(`${path}: it cannot be read as Parquet`);
});
