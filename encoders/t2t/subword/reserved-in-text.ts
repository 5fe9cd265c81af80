// Finds reserved tokens that a corpus spells and that the subword encoder will never emit.
import type { TokenCounts } from "../../core/token-table.js";
import { decodeUtf8 } from "../../core/utf8.js";
import { tokenize } from "../../core/word-edges.js";

/**
 * Text is cut at word edges before it is looked up, so `<sep>` becomes `<`, `sep` and `>`. The counts have only those
 * pieces. A token is therefore listed if all of its pieces occur, which makes it likely but not certain.
 */
export function reservedTokensInText({ bytes, offsets, counts }: TokenCounts, reserved: readonly string[]): string[] {
  const neverEmitted = reserved.filter((token) => tokenize(token).length > 1);
  if (neverEmitted.length === 0) return [];
  const pieces = Array.from(counts, (_, piece) => decodeUtf8(bytes, offsets[piece], offsets[piece + 1]));
  const distinct = new Set(pieces);
  return neverEmitted.filter((token) => {
    const own = tokenize(token);
    // The outer pieces merge with their neighbours in the text, as `<` does with the space before it.
    return (
      own.slice(1, -1).every((piece) => distinct.has(piece)) &&
      pieces.some((piece) => piece.endsWith(own[0])) &&
      pieces.some((piece) => piece.startsWith(own.at(-1)!))
    );
  });
}
