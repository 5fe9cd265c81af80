import fc from "fast-check";
import { expect, test } from "vitest";
import { TextRecordWriter } from "../../src/formats/text-record-writer.js";
import { ValueType, readWorkRecord } from "../../src/formats/work-records.js";
import { ByteBuffer } from "../../src/records/byte-buffer.js";

const ids = (maxLength: number) => fc.array(fc.nat(2 ** 16 - 1), { maxLength });
const row = fc.record({ texts: fc.tuple(ids(9), ids(9)), isDropped: fc.boolean() });
const startsOf = (lengths: number[]) => {
  const starts = new Int32Array(lengths.length + 1);
  lengths.forEach((length, at) => (starts[at + 1] = starts[at] + length));
  return starts;
};

test("each row that is kept and short enough gets a record with its framed texts", () => {
  const types = fc.constantFrom(ValueType.UINT16, ValueType.INT32);
  const limits = fc.constantFrom(1, 8, Infinity);
  const rowLists = fc.array(row, { minLength: 1, maxLength: 30 });
  fc.assert(
    fc.property(rowLists, types, ids(2), ids(2), limits, (some, type, start, end, maxLength) => {
      // They are more than the kernel takes in one call.
      const rows = Array.from({ length: 1100 }, (_, at) => some[at % some.length]);
      const cells = rows.flatMap(({ texts }) => texts);
      const out = new ByteBuffer();
      const sizes = new TextRecordWriter(["targets", "inputs"], type, { start, between: [], end }, maxLength).write(
        { ids: Int32Array.from(cells.flat()), starts: startsOf(cells.map(({ length }) => length)) },
        startsOf(rows.map(() => 2)),
        Uint8Array.from(rows, ({ isDropped }) => Number(isDropped)),
        out,
      );
      const places = startsOf([...sizes]);
      const stored = rows.map((_, at) => sizes[at] > 0 && Object.entries(readWorkRecord(out, places[at])));
      const expected = rows.map(({ texts, isDropped }) => {
        const [targets, inputs] = texts.map((text) => ({ kind: "int64", values: [...start, ...text, ...end] }));
        const fits = Math.max(targets.values.length, inputs.values.length) <= maxLength;
        return fits && !isDropped && Object.entries({ inputs, targets });
      });
      expect(JSON.stringify(stored)).toBe(JSON.stringify(expected));
      expect(places.at(-1)).toBe(out.length);
    }),
    { numRuns: 30 },
  );
});
