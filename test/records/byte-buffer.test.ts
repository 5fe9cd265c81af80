import fc from "fast-check";
import { expect, test } from "vitest";
import { ByteBuffer } from "../../src/records/byte-buffer.js";

test("runs that are copied a buffer at a time arrive whole and in order, be they short, long or adjoining", () => {
  const source = new ByteBuffer(0);
  source.append(Uint8Array.from({ length: 30_000 }, (_, at) => at % 251));
  const someRun = fc.record({
    start: fc.option(fc.nat(1000), { freq: 2 }),
    size: fc.oneof(fc.nat(20), fc.integer({ min: 250, max: 700 })),
  });
  const someRuns = fc.array(someRun, { maxLength: 40, size: "max" });
  const property = fc.property(someRuns, fc.integer({ min: 1, max: 3000 }), (chosen, limit) => {
    const runs = { starts: new Int32Array(chosen.length), ends: new Int32Array(chosen.length) };
    for (const [run, { start, size }] of chosen.entries()) {
      runs.starts[run] = start ?? runs.ends[run - 1] ?? 0;
      runs.ends[run] = runs.starts[run] + size;
    }
    const out = new ByteBuffer(0);
    const written = [];
    for (let next = 0; next < chosen.length; out.length = 0) {
      next = out.copyRuns(source, runs, next, limit);
      written.push(Buffer.from(out.contents()));
    }
    const expected = chosen.map((_, run) => source.bytes.subarray(runs.starts[run], runs.ends[run]));
    expect(Buffer.concat(written).equals(Buffer.concat(expected))).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
