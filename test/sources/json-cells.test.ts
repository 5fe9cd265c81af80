import { writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readTable, type TableOptions } from "../../src/sources/tables/table.js";
import { jsonKey } from "../../src/sources/text-source.js";
import { allCells, cellsByRanges, file, observe } from "./helpers.js";

const fixture = (name: string) => fileURLToPath(new URL(`parquet/${name}`, import.meta.url));
const jsonColumn = (path: string, column: string, options: TableOptions = {}) =>
  allCells(readTable(path, { ...options, columns: { [jsonKey("x")]: column } }));

const VALUES = [
  '" a\\n\\"b\\" "',
  '" é "',
  '"12"',
  "12",
  "1.0",
  "-0",
  "1e400",
  "9007199254740993",
  "true",
  "null",
  "[]",
  '{"a":[18446744073709551617,0.10,"1.0 NaN"],"__proto__":null}',
];
const RECORDS = [...VALUES.map((value) => `{"n": 1, "v": ${value}}`), '{"n": 1}', '{"n": 1, "v": NaN}'];

test.each([
  ["a.jsonl", RECORDS.join("\n"), {}],
  ["a.json", `[${RECORDS.join(",\n")}]`, {}],
  ["a.json", `{"data": [${RECORDS.join(", ")}]}`, {}],
  ["a.json", `{"a": {"b": [${RECORDS.join(",\n")}]}}`, { records: "a.b.*" }],
])("every form of JSON gives values as they are written: %#", async (name, content, options) => {
  expect(await jsonColumn(file(name, content), "v", options)).toEqual([...VALUES, "null", "null"]);
});

test("any value of JSON Lines has one spelling, however it is escaped and spaced", async () => {
  const path = file("a.jsonl", "");
  const escaped = (json: string) => json.replaceAll("é", "\\u00e9").replaceAll("/", "\\/");
  const values = fc.array(fc.oneof(fc.jsonValue({ maxDepth: 2 }), fc.constant("é/")), { minLength: 1 });
  await fc.assert(
    fc.asyncProperty(values, fc.boolean(), async (all, isEscaped) => {
      const lines = all.map((v) => JSON.stringify({ v }, null, 1).replaceAll("\n", " "));
      writeFileSync(path, (isEscaped ? lines.map(escaped) : lines).join("\n"));
      expect(await jsonColumn(path, "v")).toEqual(all.map((value) => JSON.stringify(value)));
    }),
    { numRuns: 50 },
  );
});

test.each(["parquet", "arrow"])("%s gives nested values whole, with their types and digits", async (format) => {
  const column = (name: string) => jsonColumn(fixture(`nested.${format}`), name);
  expect(await column("parts")).toEqual([
    '[{"id":9223372036854775807,"weight":0.1,"price":"12345678901234567890.10","day":"2020-02-29","text":" é\\n\\""},' +
      'null,{"id":null,"weight":2.0,"price":null,"day":null,"text":null}]',
    "[]",
    "null",
  ]);
  expect(await column("meta")).toEqual(['{"n":1,"grid":[[1.5],[]]}', '{"n":null,"grid":null}', "null"]);
  expect(await column("meta.n")).toEqual(["1", "null", "null"]);
  expect(await column("parts.0.id")).toEqual(["9223372036854775807", "null", "null"]);
  expect(await column("counts")).toEqual(['{"a":1152921504606846976}', "{}", "null"]);
  expect(await column("score")).toEqual(["1.0", "null", "null"]);
  await expect(column("far")).rejects.toThrow(/row 2, "far" has an infinite number/);

  const flat = (name: string) => jsonColumn(fixture(`types.${format}`), name);
  expect(await flat("gap")).toEqual(['"here"', "null"]);
  expect(await flat("flag")).toEqual(["true", "false"]);
  expect(await flat("price")).toEqual(['"12345678901234567890.10"', '"-0.05"']);
  await expect(flat("raw")).rejects.toThrow(/row 2, "raw" is not valid Unicode/);
});

test("an infinite number makes a broken row in JSON Lines too", async () => {
  const path = file("a.jsonl", '{"v": [-Infinity]}\n{"v": Infinity}\n{"v": "Infinity"}\n');
  const { result, dropped } = await observe(() => jsonColumn(path, "v"), { onError: "skip" });
  expect([result, dropped]).toEqual([['"Infinity"'], { "infinite number": 2 }]);
});

const TEXTS = Array.from({ length: 1200 }, (_, n) => ` ${n} "é"\n${"word ".repeat(180)}`);

test.each([
  ["a.csv", `text,n\n${TEXTS.map((text, n) => `"${text.replaceAll('"', '""')}",${n}\n`).join("")}`, String],
  ["a.jsonl", TEXTS.map((text, n) => `${JSON.stringify({ text, n })}\n`).join(""), Number],
])("a column of %s comes as text and as JSON at once, also in ranges", async (name, content, typed) => {
  const columns = { text: "text", [jsonKey("text")]: "text", [jsonKey("n")]: "n" };
  const source = readTable(file(name, content), { columns });
  const expected = TEXTS.flatMap((text, n) => [text.trim(), JSON.stringify(text), JSON.stringify(typed(n))]);
  const { result } = await observe(async () => [await allCells(source), await cellsByRanges(source, 200_000)] as const);
  expect(result[0]).toEqual(expected);
  expect(result[1]).toMatchObject({ cells: expected, ranges: expect.toSatisfy((count) => count > 1) });
});
