import fc from "fast-check";
import { expect, test } from "vitest";
import { cutLines } from "../../src/sources/lines/cut-lines.js";

function slowLines(text: string, { trim, keepCarriageReturns }) {
  const lines = text === "" ? [] : text.replace(/\n$/, "").split("\n");
  const shortened = lines.map((line) => (trim ? line.trim() : line.replace(/\r$/, "")));
  return keepCarriageReturns ? shortened : shortened.map((line) => line.replaceAll("\r", ""));
}

test("lines are cut, trimmed and rid of carriage returns as they would be one by one", () => {
  const someText = fc.string({ unit: fc.constantFrom(..."aaab\n\n\r \té\u3000"), maxLength: 60, size: "max" });
  const someRules = fc.record({ trim: fc.boolean(), keepCarriageReturns: fc.boolean() });
  const property = fc.property(someText, someRules, fc.integer({ min: 1, max: 20 }), (text, rules, mostRows) => {
    const bytes = Buffer.from(text);
    const bounds = new Int32Array(2 * mostRows);
    const { rows, end } = cutLines(bytes, rules, mostRows, bounds);
    const lines = Array.from({ length: rows }, (_, row) =>
      bytes.toString("utf8", bounds[2 * row], bounds[2 * row + 1]),
    );
    const expected = slowLines(text, rules);
    expect(lines).toEqual(expected.slice(0, mostRows));
    expect(slowLines(bytes.toString("utf8", end), rules)).toEqual(expected.slice(mostRows));
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});
