import { writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { trimWhiteSpace } from "../../encoders/core/white-space.js";
import { describeTable, readTable } from "../../src/sources/tables/table.js";
import { T2TError } from "../../src/support/errors.js";
import { collect } from "../scratch.js";
import { allCells, bytes, file, read } from "./helpers.js";

const columns = { a: "a" };

test("any records read the same as lines, as an array, and printed one after another", async () => {
  const path = file("data", "");
  const text = fc.string({ unit: fc.constantFrom(...'a1 é😀"\\\n,[]{}') });
  const record = fc.record({ other: fc.jsonValue({ maxDepth: 2 }), a: text, n: fc.integer() });
  await fc.assert(
    fc.asyncProperty(
      fc.array(record, { minLength: 1, maxLength: 5 }),
      fc.constantFrom(0, 2),
      fc.boolean(),
      async (records, indent, isArray) => {
        writeFileSync(
          path,
          (isArray ? [records] : records).map((value) => JSON.stringify(value, null, indent)).join("\n"),
        );
        const expected = records.map(({ a, n }) => ({ a: trimWhiteSpace(a), n: String(n) }));
        expect(await collect(readTable(path, { columns: { a: "a", n: "n" } }))).toEqual(expected);
      },
    ),
    { numRuns: 150 },
  );
});

test("an array is streamed over many chunks", async () => {
  const texts = Array.from({ length: 3000 }, (_, n) => `${n}${'\\"'.repeat(n === 7 ? 6e5 : 200)}`);
  const source = readTable(file("a.json", JSON.stringify(texts.map((a) => ({ a })))), { columns });
  expect((await allCells(source)).join() === texts.join()).toBe(true);
});

test("numbers and booleans keep the text that they were written with", async () => {
  const values = ["12345678901234567890", "1e3", "1.50", "-0", "true"];
  const path = file("a.jsonl", values.map((value) => `{"x":"1 \\\\","a":${value}}\n`).join(""));
  expect(await allCells(readTable(path, { columns }))).toEqual(values);
});

test("dotted names reach nested fields", async () => {
  const path = file("a.json", '{"id":1,"Translation":{"en":"cat","de":"Katze"},"x.y":"dot","turns":[{"text":"hi"}]}\n');
  expect(await describeTable(path)).toEqual({
    format: "jsonl",
    hasHeader: true,
    columns: ["id", "Translation.en", "Translation.de", "x.y", "turns"],
  });
  const source = readTable(path, { columns: { a: "translation.en", b: 2, c: "x.y", d: "turns.0.text" } });
  expect(await collect(source)).toEqual([{ a: "cat", b: "Katze", c: "dot", d: "hi" }]);
  await expect(collect(readTable(path, { columns: { a: "toString" } }))).rejects.toThrow(
    /no column "toString". Its columns are "id", /,
  );
});

test.each(['["a","b"]\n["c","d"]\n', '[["a","b"],\n["c","d"]\n]', '[["a","b"],["c","d"],]'])(
  "records may be arrays: %j",
  async (text) => {
    const path = file("a.json", text);
    expect(await describeTable(path)).toMatchObject({ columns: ["0", "1"], hasHeader: false });
    expect(await allCells(readTable(path, { columns: { a: 0, b: 1 } }))).toEqual(["a", "b", "c", "d"]);
  },
);

test.each(['{"data": [{"a": "x"},\n{"a": "y"}]}', '{"data": [\n{"a": "x"},\n{"a": "y"}\n]}'])(
  "%j is one object, though it has a record on each line",
  async (text) => expect(await allCells(readTable(file("a.json", text), { columns }))).toEqual(["x", "y"]),
);

test("an array of strings is one column, and an empty one has no rows", async () => {
  expect(
    await allCells(readTable([file("a.json", '["a", "b"]\n'), file("b.json", "[ ]")], { columns: { a: 0 } })),
  ).toEqual(["a", "b"]);
});

test.each([
  ['{"a":oops}', /not valid JSON/, "broken JSON"],
  ['{"a":null}', /"a" is null/, "missing value"],
  ['{"b":"x"}', /"a" is missing/, "missing value"],
  ['{"a":["x"]}', /"a" is a list, not text. .* "a.0"/, "not text"],
  ['{"a":"\\ud800"}', /not valid Unicode/, "invalid bytes"],
  [bytes('{"a":"', 0xff, '"}'), /the byte 0xFF/, "invalid bytes"],
  [`{"a":"${"x".repeat(2e6)}"}`, /limit of 100 bytes/, "over the sample size limit"],
])("broken record %# names its line, or is skipped and counted", async (record, message, reason) => {
  for (const content of [
    bytes('{"a":"é"}\n\n', record, '\n{"a":"z"}'),
    bytes('[\r\n{"a":"é"},\r\n', record, ',{"a":"z"}]'),
  ]) {
    const source = readTable(file("a.json", content), { columns });
    await expect(read(source, { maxSampleBytes: 100 })).rejects.toMatchObject({
      line: 3,
      message: expect.stringMatching(message),
    });
    const { samples, dropped } = await read(source, { maxSampleBytes: 100, onError: "skip" });
    expect([samples, dropped]).toEqual([[{ a: "é" }, { a: "z" }], { [reason]: 1 }]);
  }
});

test("a first line that is cut short does not spoil the others", async () => {
  const { samples, dropped } = await read(
    readTable(file("a.jsonl", '{"a":"x\n{"a":"y"}\n'), { columns, onError: "skip" }),
  );
  expect([samples, dropped]).toEqual([[{ a: "y" }], { "broken JSON": 1 }]);
});

test.each([
  ['[{"a":"x"},\n{"a":"y', /line 2: .* never ends/],
  ['[{"a":"x"},\n{"a":"y"}', /line 2: .* ends before the array's/],
  ['[{"a":"x},\n{"a":"y"}]', /line 1: .* not closed on its line/],
  ['[{"a":"x"}]\nmore', /line 2: .* outside the array/],
])("an array that cannot be followed is refused even under skip: %j", async (text, message) => {
  await expect(collect(readTable(file("a.json", text), { columns, onError: "skip" }))).rejects.toThrow(message);
});

test("any bytes give samples or one of our errors, in every text format", async () => {
  const path = file("data", "");
  const piece = fc.constantFrom<string | number>(...'a1,;\t"\\\n\r[]{}: é', '{"a":', "sep=", 0, 0xff);
  const format = fc.constantFrom("csv", "tsv", "json");
  await fc.assert(
    fc.asyncProperty(
      fc.array(piece, { maxLength: 25 }),
      format,
      fc.constantFrom<string | number>("a", 0),
      async (pieces, format, a) => {
        writeFileSync(path, bytes(...pieces));
        await allCells(readTable(path, { columns: { a }, format, onError: "skip" })).catch((error) =>
          expect(error).toBeInstanceOf(T2TError),
        );
      },
    ),
    { numRuns: 600 },
  );
});
