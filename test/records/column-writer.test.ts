import fc from "fast-check";
import { expect, test } from "vitest";
import { ByteBuffer } from "../../src/records/byte-buffer.js";
import { Codes, ColumnWriter } from "../../src/records/column-writer.js";
import { ExampleWriter, putInt64 } from "../../src/records/example-writer.js";

const ids = fc.array(fc.oneof(fc.nat(200), fc.nat(2 ** 31 - 1)), { maxLength: 9 });
// The long lists take lengths past one and two bytes of varint.
const tokens = fc.oneof(
  { weight: 9, arbitrary: fc.array(fc.nat()) },
  { weight: 1, arbitrary: fc.nat(2500).map((length) => Array(length).fill(length)) },
);
const limit = (most: number) => fc.oneof(fc.constant(2 ** 28), fc.nat(most));

test("records from columns equal those written one by one, and rows over a limit are told apart", () => {
  const [writer, codes] = [new ColumnWriter(), new Codes()];
  const rowsOfTwo = fc.array(fc.tuple(tokens, tokens), { minLength: 1, maxLength: 12 });
  const property = fc.property(
    fc.array(ids, { minLength: 1 }),
    rowsOfTwo,
    fc.constantFrom(1, 1, 90),
    limit(40),
    limit(300),
    (words, some, copies, mostValues, mostBytes) => {
      const rows = Array(copies)
        .fill(some)
        .flat()
        .map((row) => row.map((cell) => cell.slice(0, 2500 / copies).map((token) => token % words.length)));
      codes.clear();
      for (const word of [...words, [1]]) {
        for (const id of word) putInt64(codes.bytes, id);
        codes.close();
      }
      let end = 0;
      const starts = Int32Array.from([[], ...rows.flat()], (cell) => (end += cell.length));
      const shared = { kind: "int64", tokens: Int32Array.from(rows.flat(2)), stride: 2, lastToken: words.length };
      const names = ["ziel", "eingäbe"];
      const out = new ByteBuffer();
      const sizes = writer.write(
        names.map((name, at) => ({ ...shared, name, starts: starts.subarray(at) })),
        codes,
        rows.length,
        { mostValues, mostBytes },
        out,
      );

      const expected = new ByteBuffer();
      const expectedSizes = rows.map((row) => {
        const lists = row.map((cell) => [...cell.flatMap((token) => words[token]), 1]);
        if (lists.some((list) => list.length > mostValues)) return 0;
        const example = Object.fromEntries(names.map((name, at) => [name, { kind: "int64", values: lists[at] }]));
        const { length } = new ExampleWriter().serialize(example);
        if (length > mostBytes) return -length;
        new ExampleWriter().writeRecord(example, expected);
        return length + 16;
      });
      expect([...sizes]).toEqual(expectedSizes);
      expect(Buffer.from(out.contents()).equals(expected.contents())).toBe(true);
    },
  );
  fc.assert(property);
});
