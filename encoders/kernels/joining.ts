// Puts the ids of texts together from those of their pieces. The same loop in JavaScript takes several times as long.
import { Column, Growing, keepReads } from "./memory";

const IDS_AT_ONCE = 8;

const joined = Growing.empty<i32>();

/**
 * Appends the ids of the texts from `first` up to `end`, and notes in `starts[i + 1]` where those of text `i` end.
 * `stream` has the numbers of all texts' pieces, and is used up. It returns the address of the ids of all texts so far.
 */
export function joinPieces(
  stream: Column<i32>,
  textStarts: Column<i32>,
  pieceIds: Column<i32>,
  pieceStarts: Column<i32>,
  first: i32,
  end: i32,
  starts: Column<i32>,
): usize {
  let length = starts[first];
  const last = textStarts[end];
  // This loop is so short that many of its reads, which miss the cache, are under way at once.
  let fetched = 0;
  for (let at = textStarts[first]; at < last; at++) fetched ^= pieceIds[pieceStarts[stream[at]]];
  keepReads(fetched);
  for (let at = textStarts[first]; at < last; at++) {
    const from = pieceStarts[stream[at]];
    const count = pieceStarts[stream[at] + 1] - from;
    const out = inline.always(joined.reserve(length + count + IDS_AT_ONCE));
    // Nearly every piece takes one turn. The next piece overwrites the surplus ids.
    for (let done = 0; done < count; done += IDS_AT_ONCE) {
      const source = changetype<usize>(pieceIds.from(from + done));
      const target = changetype<usize>(out.from(length + done));
      v128.store(target, v128.load(source));
      v128.store(target, v128.load(source, 16), 16);
    }
    length += count;
    stream[at] = length;
  }
  for (let text = first; text < end; text++) {
    const isEmpty = textStarts[text + 1] == textStarts[text];
    starts[text + 1] = isEmpty ? starts[text] : stream[textStarts[text + 1] - 1];
  }
  return changetype<usize>(joined.items);
}
