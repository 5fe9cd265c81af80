import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { struct, tableFromArrays, tableToIPC, utf8 } from "@uwdata/flechette";
import { expect, test } from "vitest";
import { formatOf } from "../../src/sources/files/find-files.js";
import { readLines } from "../../src/sources/lines/lines.js";
import { describeTable, readTable } from "../../src/sources/tables/table.js";
import { allCells, file, read } from "./helpers.js";

const fixture = (name: string) => fileURLToPath(new URL(`parquet/${name}`, import.meta.url));
const GOOD = `${"good ".repeat(30)}é`;

test.each(["stream.arrow", "lz4.arrow", "zstd.arrow", "classes.parquet"])("%s has its classes' names", async (name) => {
  const path = file("data", readFileSync(fixture(name)));
  const format = name.split(".")[1];
  expect(formatOf(path)).toBe(format);
  const description = await describeTable(path);
  const classNames = { label: ["pos", "neg"] };
  expect(description).toEqual({ format, columns: ["text", "label", "topic"], hasHeader: true, classNames });
  expect(description.firstRows![1]).toEqual(["unknown", "-1", "b"]);

  const columns = { text: 0, label: "Label", topic: "topic" };
  expect(await read(readTable(path, { columns, label: "label" }))).toMatchObject({
    samples: [
      { text: GOOD, label: "pos", topic: "a" },
      { text: "bad", label: "neg", topic: "a" },
      { text: "fine", label: "pos", topic: "b" },
    ],
    dropped: { "no label (-1)": 1 },
  });
  expect(await allCells(readTable(path, { columns: { id: "label" } }))).toEqual(["0", "-1", "1", "0"]);
  await expect(read(readLines(path))).rejects.toThrow(/Read it as a table/);
});

test("a bad byte in a nested text is refused, and not replaced", async () => {
  const bytes = Buffer.from(
    tableToIPC(tableFromArrays({ row: [{ text: "sound" }] }, { types: { row: struct({ text: utf8() }) } }), {}),
  );
  const readText = () => allCells(readTable(file("a.arrow", bytes), { columns: { text: "row.text" } }));
  expect(await readText()).toEqual(["sound"]);
  bytes[bytes.indexOf("sound")] = 0xff;
  await expect(readText()).rejects.toThrow("not valid UTF-8");
});

test.each([NaN, Infinity])("a float that is %d is a missing value, and no text or class", async (missing) => {
  const path = file("a.arrow", tableToIPC(tableFromArrays({ label: Float64Array.of(1, missing) }), {}));
  await expect(allCells(readTable(path, { columns: { label: "label" } }))).rejects.toThrow('"label" is null or NaN');
});

test("every type reads as it does in Parquet", async () => {
  const { columns } = await describeTable(fixture("types.parquet"));
  expect((await describeTable(fixture("types.arrow"))).columns).toEqual(columns);
  for (const column of [...columns, "tags.1", "names.en"]) {
    const readFrom = (name: string) => read(readTable(fixture(name), { columns: { column }, onError: "skip" }));
    const { samples, dropped } = await readFrom("types.parquet");
    const arrow = await readFrom("types.arrow");
    expect([arrow.samples, arrow.dropped], column).toEqual([samples, dropped]);
  }
});

test("a file that is cut short, or has a bad byte in a text, is refused", async () => {
  const columns = { text: "text" };
  const stream = readFileSync(fixture("stream.arrow"));
  await expect(read(readTable(file("a.arrow", stream.subarray(0, -30)), { columns }))).rejects.toThrow(
    /ends too early/,
  );
  stream[stream.indexOf("unknown")] = 0xff;
  await expect(read(readTable(file("a.arrow", stream), { columns }))).rejects.toThrow(
    /in row 2, "text" is not valid Unicode/,
  );
});
