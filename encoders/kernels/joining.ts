// Puts the ids of texts together from those of their pieces. The same loop in JavaScript takes several times as long.
import { Column, Growing } from "./memory";

const IDS_IN_A_VECTOR = 4;

const joined = Growing.empty<i32>();

/**
 * Appends the ids of the texts from `first` up to `end`, and notes in `starts[i + 1]` where those of text `i` end.
 * `stream` has the numbers of all texts' pieces. It returns the address of the ids of all texts so far.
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
  for (let text = first; text < end; text++) {
    const last = textStarts[text + 1];
    for (let at = textStarts[text]; at < last; at++) {
      const from = pieceStarts[stream[at]];
      const count = pieceStarts[stream[at] + 1] - from;
      const out = inline.always(joined.reserve(length + count + IDS_IN_A_VECTOR));
      // Nearly every piece takes one turn, so the branch is predicted. The next piece overwrites the surplus ids.
      for (let done = 0; done < count; done += IDS_IN_A_VECTOR) {
        const vector = v128.load(changetype<usize>(pieceIds.from(from + done)));
        v128.store(changetype<usize>(out.from(length + done)), vector);
      }
      length += count;
    }
    starts[text + 1] = length;
  }
  return changetype<usize>(joined.items);
}
