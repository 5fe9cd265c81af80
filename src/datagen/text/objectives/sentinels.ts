// A sentinel is a token that stands for a hidden span: <extra_id_0> for an example's first, <extra_id_1> for its second.
import { VocabularyError } from "../../../../encoders/core/errors.js";
import type { Tokenizer } from "../../../../encoders/core/tokenizer.js";
import { sentinelName } from "../../../problem/objectives/objective.js";

function idOf(token: string, tokenizer: Tokenizer): number | undefined {
  try {
    // Some tokenizers put the id of a space before any text.
    const id = tokenizer.encode(token).at(-1);
    return id !== undefined && tokenizer.decode([id]).trim() === token ? id : undefined;
  } catch (error) {
    // A list of words refuses any other.
    if (error instanceof VocabularyError) return undefined;
    throw error;
  }
}

/** The ids of all that the tokenizer has, in their order. */
export function sentinelsOf(tokenizer: Tokenizer): number[] {
  const ids: number[] = [];
  for (;;) {
    const id = idOf(sentinelName(ids.length), tokenizer);
    if (id === undefined) return ids;
    ids.push(id);
  }
}
