// A sentinel is a token that stands for a hidden span: <extra_id_0> for an example's first, <extra_id_1> for its second.
import type { Tokenizer } from "../../../../encoders/core/tokenizer.js";
import { sentinelName } from "../../../problem/objectives/objective.js";

/** The ids of all that the tokenizer has, in their order. */
export function sentinelsOf(tokenizer: Tokenizer): number[] {
  const ids: number[] = [];
  for (;;) {
    const name = sentinelName(ids.length);
    // Some tokenizers put the id of a space before any text.
    const id = tokenizer.encode(name).at(-1);
    if (id === undefined || tokenizer.decode([id]).trim() !== name) return ids;
    ids.push(id);
  }
}
