import fc from "fast-check";
import { expect, test } from "vitest";
import { LineKernel } from "../../src/sources/tables/json/line-kernel.js";
import { cellsOfJson } from "../../src/sources/tables/json/parse.js";

const fieldsOf = (...names: string[]) => names.map((name) => ({ name, keys: name.split(".") }));

/** The cells of one line, or undefined if the kernel leaves it to `JSON.parse`. */
function take(line: string, names: string[]) {
  const { rows, bytes, bounds, oddRows } = new LineKernel(fieldsOf(...names)).take(Buffer.from(line));
  if (rows === 0 || oddRows > 0) return undefined;
  return names.map((_, column) => bytes.toString("utf8", bounds[2 * column], bounds[2 * column + 1]));
}

const ESCAPES = [
  "\\n",
  "\\t",
  "\\r",
  "\\b",
  "\\f",
  "\\/",
  "\\\\",
  '\\"',
  "\\u0000",
  "\\u00E9",
  "\\u20ac",
  "\\ud83d\\ude00",
];
const GOOD = [..."ab é😀\u2028\x7f", "sixteen bytes..!", ...ESCAPES];
const BAD = ["\\ud83d", "\\ude00", "\\u12", "\\u12g4", "\\x", "\\", '"', "\t", "\x00", "\r"];
const LITERALS = ["0", "-0", "12", "1.50", "1e3", "-1.2E+10", "true", "false"];
const NOT_LITERALS = [
  "01",
  "1.",
  ".5",
  "1e",
  "-",
  "+1",
  "tru",
  "falsey",
  "null",
  "NaN",
  "-NaN",
  "-Infinity",
  "1NaN",
  "",
];

const stringOf = (units: string[]) => fc.string({ unit: fc.constantFrom(...units) }).map((text) => `"${text}"`);
const space = fc.constantFrom("", "", " ", "\t \r");
const { value } = fc.letrec<{ value: string }>((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    { arbitrary: stringOf(GOOD), weight: 4 },
    stringOf([...GOOD, ...GOOD, ...BAD]),
    fc.constantFrom(...LITERALS, ...NOT_LITERALS),
    fc.array(tie("value"), { maxLength: 3 }).map((items) => `[${items}]`),
    objectOf(tie("value")),
  ),
}));

function objectOf(inner: fc.Arbitrary<string>) {
  const key = fc.constantFrom("a", "a", "b", "\\u0061", "0", "ab", "é", "\\ud800", "__proto__");
  const entry = fc
    .tuple(space, key, space, inner)
    .map(([gap, key, after, value]) => `${gap}"${key}"${after}:${gap}${value}${after}`);
  return fc.array(entry, { maxLength: 3 }).map((entries) => `{${entries}}`);
}

test("whatever the kernel takes from a line is what JSON.parse gives", () => {
  const damage = fc.option(fc.tuple(fc.nat(), fc.constantFrom("", ...',:"{}[] x')), { freq: 2 });
  const names = fc.constantFrom(["a"], ["a"], ["a", "b"], ["a", "a"], ["a.a"], ["a.0"], ["a.1", "é"], ["__proto__"]);
  let taken = 0;
  fc.assert(
    fc.property(objectOf(value), damage, fc.boolean(), names, (whole, damage, isDamaged, names) => {
      const at = damage && isDamaged ? damage[0] % (whole.length + 1) : undefined;
      const line = (at === undefined ? whole : whole.slice(0, at) + damage![1] + whole.slice(at + 1)).toWellFormed();
      const cells = take(line, names);
      if (!cells) return;
      taken++;
      expect(cells).toEqual(cellsOfJson(line, fieldsOf(...names)));
    }),
    { numRuns: 3000 },
  );
  expect(taken).toBeGreaterThan(50);
});

test("every string and number that JSON allows is taken, and none that it forbids, wanted or not", () => {
  fc.assert(
    fc.property(stringOf(GOOD), fc.json({ maxDepth: 3 }), (text, other) => {
      expect(take(`{"x":${other}, "a" : ${text}}\r`, ["a"])).toEqual([JSON.parse(text)]);
    }),
    { numRuns: 300 },
  );
  for (const literal of LITERALS) expect(take(`{"a":${literal}}`, ["a"])).toEqual([literal]);
  for (const other of [...NOT_LITERALS, ...BAD.map((unit) => `"${unit}"`)]) {
    const line = `{"a":"x","b":${other}}`;
    const cells = cellsOfJson(line, fieldsOf("a"));
    expect(take(line, ["a"]), line).toEqual(Array.isArray(cells) ? cells : undefined);
  }
});

test("a line that is nested too deeply for the kernel is left to JSON.parse", () => {
  expect(take(`{"a":"x","b":${"[".repeat(1e5)}${"]".repeat(1e5)}}`, ["a"])).toBeUndefined();
});
