import fc from "fast-check";
import { expect, test } from "vitest";
import { lineEnds } from "../../src/sources/lines/line-ends.js";

const nearAnEdge = fc
  .tuple(fc.constantFrom(0, 16, 32, 2 ** 16, 2 ** 17), fc.integer({ min: -2, max: 2 }))
  .map(([edge, step]) => Math.max(0, edge + step));

test("finds each line end once, also at the edges of blocks and windows, and none past the end", () => {
  fc.assert(
    fc.property(nearAnEdge, fc.uniqueArray(nearAnEdge), (length, places) => {
      // A call before leaves its bytes behind in the window.
      expect(lineEnds(Buffer.alloc(2 ** 16 + 1, "\n")).length).toBe(2 ** 16 + 1);
      const bytes = Buffer.alloc(length, 0x8a);
      const expected = places.filter((place) => place < length).sort((a, b) => a - b);
      for (const place of expected) bytes[place] = 0x0a;
      expect([...lineEnds(bytes)]).toEqual(expected);
    }),
  );
});
