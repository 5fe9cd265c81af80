import fc from "fast-check";
import { expect, test } from "vitest";
import type { IdLists } from "../../encoders/core/tokenizer.js";
import { PieceJoiner } from "../../src/datagen/text/examples/piece-joiner.js";

function endToEnd(lists: number[][]): IdLists {
  const starts = new Int32Array(lists.length + 1);
  for (const [index, list] of lists.entries()) starts[index + 1] = starts[index] + list.length;
  return { ids: Int32Array.from(lists.flat()), starts };
}

test("a text's ids are those of its pieces in order, whatever was joined before", () => {
  const joiner = new PieceJoiner();
  const somePieces = fc.array(fc.array(fc.nat(), { maxLength: 11 }), { minLength: 1 });
  const someTexts = fc.array(fc.array(fc.nat()), { maxLength: 600, size: "max" });
  const property = fc.property(somePieces, someTexts, (pieces, choices) => {
    const texts = choices.map((text) => text.map((choice) => choice % pieces.length));
    const { ids: stream, starts: cellStarts } = endToEnd(texts);
    const skipped = texts.length >> 1;
    const expected = endToEnd(texts.slice(skipped).map((text) => text.flatMap((piece) => pieces[piece])));
    joiner.setPieces(endToEnd(pieces));
    const { ids, starts } = joiner.join(stream, cellStarts.subarray(skipped));
    expect(starts.join()).toBe(expected.starts.join());
    expect(ids.join()).toBe(expected.ids.join());
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});
