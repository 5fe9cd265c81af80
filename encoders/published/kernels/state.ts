// What the steps of encoding share: the ids so far, and what they have found out about the present piece.
import { allocate } from "../../kernels/memory";
import { Ints } from "./lists";

/** Where a stretch of text lies. The same bytes may encode differently in each place. A segment is the text between two added tokens. */
export enum Place {
  textStart,
  segmentStart,
  insideSegment,
  /** It is normalized and cut already, and goes straight to the model. */
  word,
}

export const ids = Ints.empty();

@unmanaged
class Findings {
  /** The piece's ids may depend on the text after it. */
  needsNext: bool;
  /** The piece's ids may depend on the score of the text before it. See ./models/running-score.ts. */
  needsScore: bool;
  /** The text needs the unknown token, and the model has none. */
  lacksUnknown: bool;
  spelledSpecialTokens: i32;
}

export const findings = changetype<Findings>(allocate(offsetof<Findings>()));
