// Tensor2Tensor's list of words as a tokenizer.json: a split at white space, and a look-up of each word.
import { VocabularyError } from "../core/errors.js";
import type { ExportedTokenizer, Framing, Tokenizer } from "../core/tokenizer.js";
import { isWhiteSpace } from "../core/white-space.js";
import { anyCharacter } from "./patterns.js";
import { describedFiles, distinctNames, split } from "./tokenizer-json.js";

/** No word has white space, so no text can match a name with this in it. */
const UNREACHABLE = " #";

/** A list that lacks the word which joins two texts still serves for single ones. */
function framingOf(tokenizer: Tokenizer): Framing {
  try {
    return tokenizer.framing("several");
  } catch (error) {
    if (error instanceof VocabularyError) return tokenizer.framing("one");
    throw error;
  }
}

export function exportWords(
  tokenizer: Tokenizer,
  words: readonly string[],
  specialIds: ReadonlyMap<string, number>,
): ExportedTokenizer {
  const names = distinctNames(words, UNREACHABLE);
  const unknownWord = tokenizer.unknownId === undefined ? UNREACHABLE : names[tokenizer.unknownId];
  const { files, limits } = describedFiles(tokenizer, framingOf(tokenizer), {
    names,
    model: { type: "WordLevel", unk_token: unknownWord },
    preTokenizers: [split(`${anyCharacter(isWhiteSpace)}+`, "Removed")],
    specialIds: [...specialIds.values()],
  });
  if (tokenizer.reservesNoIds) {
    limits.push(
      "Padding and the end of a sequence have the ids of the first two words, which skip_special_tokens drops.",
    );
  }
  return { files, limits };
}
