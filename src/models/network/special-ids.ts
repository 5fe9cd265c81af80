import type { Tokenizer } from "../../../encoders/core/tokenizer.js";

/** The ids that have a meaning to training and decoding. Any other id, 0 included, is an ordinary token. */
export interface SpecialIds {
  /** An id that only ever pads. It is left out of the loss and is never generated. GPT-2 has none. */
  padId: number | undefined;
  /** Generating this id ends a text. Without one, a text runs to its length limit. */
  endId: number | undefined;
  /** What a model is given where there is no token: in the padding, and as the history of a text's first id. */
  fillerId: number;
}

export function specialIdsOf(tokenizer: Pick<Tokenizer, "padId" | "eosId" | "framing">): SpecialIds {
  const { start, end } = tokenizer.framing("one");
  // BERT has no end-of-sequence id, but each of its texts ends with [SEP], which serves as one.
  const endId = end.at(-1) ?? tokenizer.eosId;
  // Many tokenizers pad with their end-of-sequence id. A model has to learn that id, so it is not padding to us.
  const hasOtherUse = [...start, ...end, tokenizer.eosId].includes(tokenizer.padId);
  const padId = hasOtherUse ? undefined : tokenizer.padId;
  return { padId, endId, fillerId: padId ?? endId ?? 0 };
}
